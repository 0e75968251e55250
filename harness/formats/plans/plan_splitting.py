"""Rules for which steps of a text belong together as one plan.

A log may hold several plans, a plan that is cut by other lines, or a search trace. The layout
suggests where a plan ends. If that gives an invalid plan, other divisions are tried.
"""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from harness.formats.plans.plan_steps import Step
from harness.formats.plans.plan_validation import PlanValidator
from harness.problem.instance import START, Instance
from harness.problem.plan import Plan
from harness.support.errors import InvalidPlanError


class Attempt(NamedTuple):
    """Steps that may form a plan, and the result of validating them."""

    steps: list[Step]
    outcome: Plan | InvalidPlanError

    @property
    def is_valid(self) -> bool:
        return isinstance(self.outcome, Plan)


def _split_by_field(steps: list[Step], field: str) -> list[list[Step]]:
    """Split the steps into groups wherever this field of the written step changes."""
    return [[*part] for _, part in groupby(steps, key=lambda step: getattr(step.written, field))]


def _is_one_list(parts: list[list[Step]]) -> bool:
    """Return whether only the first step has another frame, as after `Plan:` or `[`."""
    inner = {part[0].written.frame for part in parts[1:]}
    return len(parts[0]) == 1 and len(inner) == 1 and len(parts[1]) > 1 and not parts[0][0].damage


class _Whereabouts:
    """Where the steps so far, valid or not, have left each plane and person."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.planes: dict[int, Step] = {}  # each plane's last step
        self.people: dict[int | None, int] = {}
        self.arrived: set[int] = set()
        self.last: Step | None = None

    def follow(self, step: Step) -> None:
        """Record the step's move, unless the step is damaged or is only bookkeeping."""
        plane, _, destination, person = step.flight
        if destination < 0:
            return
        self.planes[plane] = self.last = step
        if person is not None:
            self.people[person] = destination
            if destination == self.instance.goal:
                self.arrived.add(person)
            else:
                self.arrived.discard(person)

    @property
    def is_complete(self) -> bool:
        """Return whether every passenger is at the goal."""
        return len(self.arrived) == self.instance.passengers

    def is_contradicted_by(self, step: Step) -> bool:
        """Return whether the step takes from the start a plane or person that is elsewhere."""
        plane, origin, _, person = step.flight
        city = self.planes[plane].flight.destination if plane in self.planes else START
        return origin == START and (city != START or self.people.get(person, START) != START)

    def goes_back_in_time(self, step: Step) -> bool:
        """Return whether the step leaves the start city at an earlier time than a previous step.

        LPG lists steps out of order, but never the steps of one plane. So until the plan is
        complete, the step is compared only with its plane's last step.
        """
        earlier = self.last if self.is_complete else self.planes.get(step.flight.plane)
        if step.flight.origin != START or earlier is None:
            return False
        return step.start is not None and earlier.start is not None and step.start < earlier.start


class PlanSplitter:
    """The division of one text's steps into plans, each of which is validated."""

    def __init__(self, validator: PlanValidator, interrupted: bool) -> None:
        self.validator, self.instance = validator, validator.instance
        self.interrupted = interrupted

    def attempts_in(self, blocks: list[list[Step]]) -> list[Attempt]:
        """Find the plans among steps that may be surrounded by different kinds of text.

        Steps with the same frame are read together, so that a trace never spoils a plan beside it.
        The steps that are then in no valid plan are tried again all together, because prose may
        introduce each step of one plan with different words.
        """
        by_frame, attempts = defaultdict(list), []
        for block in (part for whole in blocks for part in _split_by_field(whole, "is_listed")):
            parts = _split_by_field(block, "frame")
            if parts[1:] and all(step.written.is_listed for step in block):
                whole = self._split(block)
                if all(attempt.is_valid for attempt in whole) or _is_one_list(parts):
                    attempts += whole
                    continue
            for part in parts:
                by_frame[part[0].written.frame].append(part)
        attempts += (attempt for parts in by_frame.values() for attempt in self.plans_in(parts))
        if any(by_frame) and len(by_frame) + len(attempts) > 2:
            attempts = self._with_second_chance(attempts, blocks)
        return sorted(attempts, key=lambda attempt: min(step.position for step in attempt.steps))

    def _with_second_chance(
        self, attempts: list[Attempt], blocks: list[list[Step]]
    ) -> list[Attempt]:
        """Look for valid plans among the steps of the invalid attempts, ignoring their frames."""
        failed = {step.position for old in attempts if not old.is_valid for step in old.steps}
        rest = [[step for step in block if step.position in failed] for block in blocks]
        found = [new for new in self.plans_in([*filter(None, rest)]) if new.is_valid]
        taken = {step.position for new in found for step in new.steps}
        kept = [old for old in attempts if not all(step.position in taken for step in old.steps)]
        return found + kept

    def plans_in(self, blocks: list[list[Step]]) -> list[Attempt]:
        """Divide blocks of steps into plans, and validate each plan.

        Usually a block is one plan. But a block may hold several plans, and a gap between blocks
        may be only layout.
        """
        attempts = [attempt for block in blocks for attempt in self._split(block)]
        if len(blocks) <= 1 or all(attempt.is_valid for attempt in attempts):
            return attempts
        whole = self._judge([step for block in blocks for step in block])
        return [whole] if whole.is_valid else self._rejoin(attempts)

    def _split(self, block: list[Step]) -> list[Attempt]:
        """Split consecutive steps into separate plans, and return each plan with its verdict.

        A new plan begins where time goes backwards, or where a step contradicts a finished plan.
        The steps stay together if they are one valid plan, or if no part is valid.
        """
        if (whole := self._judge(block)).is_valid:
            return [whole]
        parts: list[list[Step]] = [[]]
        seen, clock_turned = _Whereabouts(self.instance), False
        for step in block:
            turns = seen.goes_back_in_time(step)
            if turns or (seen.is_complete and seen.is_contradicted_by(step)):
                parts.append([])
                seen, clock_turned = _Whereabouts(self.instance), turns
            parts[-1].append(step)
            seen.follow(step)
        attempts = [*map(self._judge, parts)] if parts[1:] else [whole]
        # A stray step after the goal is a fault of that plan, not the beginning of another.
        is_stray = not (seen.is_complete or clock_turned or self.interrupted)
        if is_stray and parts[1:]:
            attempts[-2:] = [self._judge(parts[-2] + parts[-1])]
        return attempts if any(attempt.is_valid for attempt in attempts) else [whole]

    def _rejoin(self, attempts: list[Attempt]) -> list[Attempt]:
        """Join the parts of plans that a blank line or a log line has cut in two."""
        groups: list[list[Attempt]] = []
        seen = _Whereabouts(self.instance)
        for attempt in attempts:
            first = next((step for step in attempt.steps if step.flight.origin >= 0), None)
            begins = first is not None and (
                seen.is_contradicted_by(first)
                or seen.goes_back_in_time(first)
                or (seen.is_complete and first.flight.origin == START)
            )
            is_apart = seen.is_complete and any(step.damage for step in attempt.steps)
            if not groups or attempt.is_valid or begins or is_apart:
                groups.append([])
                seen = _Whereabouts(self.instance)
            groups[-1].append(attempt)
            for step in attempt.steps:
                seen.follow(step)
        return [attempt for group in groups for attempt in self._joined(group)]

    def _joined(self, group: list[Attempt]) -> list[Attempt]:
        """Merge the attempts into one, unless that would make a valid first attempt invalid."""
        if len(group) == 1:
            return group
        joined = self._judge([step for attempt in group for step in attempt.steps])
        return group if group[0].is_valid and not joined.is_valid else [joined]

    def _judge(self, steps: list[Step]) -> Attempt:
        """Number the steps from 1, and return them with their plan or their error."""
        steps = [step._replace(number=number) for number, step in enumerate(steps, start=1)]
        try:
            return Attempt(steps, self.validator.validate(steps))
        except InvalidPlanError as error:
            return Attempt(steps, error)
