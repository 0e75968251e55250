"""This module finds the plans in a file or a log, and validates each plan."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import count, groupby
from typing import NamedTuple

from harness.formats.plans.plan_boarding import with_passengers
from harness.formats.plans.plan_lines import BOARDING, lines_with_actions, step_blocks
from harness.formats.plans.plan_steps import Step, StepReader
from harness.formats.plans.plan_times import are_times, check_times
from harness.problem.instance import START, Instance
from harness.problem.plan import Plan, StepError, replay
from harness.support import input_limits
from harness.support.errors import InvalidPlanError, quote

# A stored plan begins with one of these notes if the planner's model scaled or left out time.
TIME_SCALE_NOTE = "; multizeno time scale: "
NO_TIME_NOTE = "; multizeno model without time"
NO_STEP = "no step found, such as (fly plane1 city0 city1 person1)"


class JudgedPlan(NamedTuple):
    """This record holds a valid plan or the error of an invalid plan, and the plan's last line."""

    outcome: Plan | InvalidPlanError
    last_line: int


class _Attempt(NamedTuple):
    """This record holds steps that may form a plan, and the result of validating them."""

    steps: list[Step]
    outcome: Plan | InvalidPlanError

    @property
    def is_valid(self) -> bool:
        return isinstance(self.outcome, Plan)


class PlanReading(NamedTuple):
    """This record holds a text's plans, and the lines that name an action but are in no plan."""

    plans: list[JudgedPlan]
    unused_lines: list[int]


def judge_plans(instance: Instance, text: str, interrupted: bool = False) -> list[JudgedPlan]:
    """Read and replay each plan in the text.

    A text with no plan gives one invalid outcome. `interrupted` says that the last plan may have
    been cut off.
    """
    nothing = JudgedPlan(InvalidPlanError(NO_STEP, unfinished=True), 1)
    return read_plans(instance, text, interrupted).plans or [nothing]


def read_plans(
    instance: Instance, text: str, interrupted: bool = False, is_scratch: bool = False
) -> PlanReading:
    """Read and replay each plan in the text, and list the action lines that are in no plan.

    `is_scratch` says that the text may not be meant as a plan. Steps that do not look like an
    attempt at a plan are then only counted as unused.
    """
    blocks = list(step_blocks(text))
    if sum(map(len, blocks)) > input_limits.PLAN_STEPS:  # perhaps a long trace beside the plans
        blocks = [*filter(None, ([step for step in block if step.is_listed] for block in blocks))]
    if sum(map(len, blocks)) > input_limits.PLAN_STEPS:
        error = InvalidPlanError(f"more than the limit of {input_limits.PLAN_STEPS} steps")
        return PlanReading([] if is_scratch else [JudgedPlan(error, 1)], lines_with_actions(text))
    judge = _Judge(instance, text, interrupted)
    has_boarding = any(step.words[:1] == BOARDING[:1] for block in blocks for step in block)
    reader = StepReader(instance, judge.time_scale, has_boarding)
    positions = count()
    steps = [[reader.read(step, next(positions)) for step in block] for block in blocks]
    attempts = [
        attempt
        for attempt in judge.attempts_in(steps)
        if attempt.is_valid or _is_meant_as_a_plan(attempt.steps, is_scratch)
    ]
    used = {step.line for attempt in attempts for step in attempt.steps}
    # One line may hold both a plan and steps that belong to no plan.
    placed = {step.position for attempt in attempts for step in attempt.steps}
    left_over = {step.line for block in steps for step in block if step.position not in placed}
    unused = [line for line in lines_with_actions(text) if line not in used or line in left_over]
    return PlanReading([JudgedPlan(outcome, part[-1].line) for part, outcome in attempts], unused)


def describe_unused(text: str, lines: list[int]) -> str:
    """Say how many lines name an action but are in no plan, and quote the first of them."""
    first = quote(text.split("\n", lines[0])[lines[0] - 1].strip())
    if len(lines) == 1:
        return f"1 line names an action but is in no plan: line {lines[0]}, {first}"
    counted = f"{len(lines)} lines name an action but are in no plan"
    return f"{counted}; the first is line {lines[0]}, {first}"


def _split_by_field(steps: list[Step], field: str) -> list[list[Step]]:
    """Split the steps into groups wherever this field of the written step changes."""
    return [[*part] for _, part in groupby(steps, key=lambda step: getattr(step.written, field))]


def _is_meant_as_a_plan(steps: list[Step], is_scratch: bool) -> bool:
    """Return whether steps that fail validation are an invalid plan, and not a search trace.

    In a plan, nearly every flight starts where its plane last landed. In a trace, few flights do.
    """
    if not is_scratch and any(not step.written.frame for step in steps):
        return True
    if 2 * sum(step.written.is_listed for step in steps) <= len(steps):
        return False
    cities: dict[int, int] = {}
    breaks = 0
    for plane, origin, destination, _ in (step.flight for step in steps if not step.damage):
        breaks += origin != cities.get(plane, START)
        cities[plane] = destination
    return len(steps) > 1 and bool(cities) and breaks <= (len(steps) + 2) // 3


def _is_one_list(parts: list[list[Step]]) -> bool:
    """Return whether only the first step has another frame, as after `Plan:` or `[`."""
    inner = {part[0].written.frame for part in parts[1:]}
    return len(parts[0]) == 1 and len(inner) == 1 and len(parts[1]) > 1 and not parts[0][0].damage


def _has_times(steps: list[Step]) -> bool:
    """Return whether the numbers before steps that have a frame can be start times.

    A number that never changes, with no duration beside it, identifies a process or a plan.
    """
    starts = {step.start for step in steps}
    has_durations = any(step.bracket is not None for step in steps)
    return has_durations or (None not in starts and len(starts) > 1)


class _Whereabouts:
    """This class tracks where the steps have left each plane and person, valid or not."""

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
            (self.arrived.add if destination == self.instance.goal else self.arrived.discard)(
                person
            )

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


class _Judge:
    """This class divides the steps of one text into plans, and validates each plan."""

    def __init__(self, instance: Instance, text: str, interrupted: bool) -> None:
        self.instance, self.interrupted = instance, interrupted
        note = re.match(rf"{TIME_SCALE_NOTE}(10{{0,40}})\n", text)
        self.time_scale = int(note[1]) if note else 1
        self.has_time = not text.startswith(NO_TIME_NOTE)
        self.last_line = text.rstrip().count("\n") + 1

    def attempts_in(self, blocks: list[list[Step]]) -> list[_Attempt]:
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
        self, attempts: list[_Attempt], blocks: list[list[Step]]
    ) -> list[_Attempt]:
        """Look for valid plans among the steps of the invalid attempts, ignoring their frames."""
        failed = {step.position for old in attempts if not old.is_valid for step in old.steps}
        rest = [[step for step in block if step.position in failed] for block in blocks]
        found = [new for new in self.plans_in([*filter(None, rest)]) if new.is_valid]
        taken = {step.position for new in found for step in new.steps}
        return found + [
            old for old in attempts if not all(step.position in taken for step in old.steps)
        ]

    def plans_in(self, blocks: list[list[Step]]) -> list[_Attempt]:
        """Divide blocks of steps into plans, and validate each plan.

        Usually a block is one plan. But a block may hold several plans, and a gap between blocks
        may be only layout.
        """
        attempts = [attempt for block in blocks for attempt in self._split(block)]
        if len(blocks) <= 1 or all(attempt.is_valid for attempt in attempts):
            return attempts
        whole = self._judge([step for block in blocks for step in block])
        return [whole] if whole.is_valid else self._rejoin(attempts)

    def _split(self, block: list[Step]) -> list[_Attempt]:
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

    def _rejoin(self, attempts: list[_Attempt]) -> list[_Attempt]:
        """Join the parts of plans that a blank line or a log line has cut in two."""
        groups: list[list[_Attempt]] = []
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

    def _joined(self, group: list[_Attempt]) -> list[_Attempt]:
        """Merge the attempts into one, unless that would make a valid first attempt invalid."""
        if len(group) == 1:
            return group
        joined = self._judge([step for attempt in group for step in attempt.steps])
        return group if group[0].is_valid and not joined.is_valid else [joined]

    def _judge(self, steps: list[Step]) -> _Attempt:
        """Number the steps from 1, and return them with their plan or their error."""
        steps = [step._replace(number=number) for number, step in enumerate(steps, start=1)]
        try:
            return _Attempt(steps, self._replay(steps))
        except InvalidPlanError as error:
            return _Attempt(steps, error)

    def _replay(self, steps: list[Step]) -> Plan:
        """Validate the steps and return their plan, or raise InvalidPlanError."""
        instance = self.instance
        for step in steps:
            if step.damage:
                raise step.error(
                    step.damage, not step.written.words and step.line == self.last_line
                )
        if any(step.written.frame for step in steps) and not _has_times(steps):
            steps = [step._replace(start=None) for step in steps]
        untimed = [step for step in steps if step.start is None]
        if untimed and len(untimed) < len(steps):
            raise untimed[0].error("has no start time, but other steps have one")
        if not steps[0].written.is_numbered or all(isinstance(s.start, int) for s in steps):
            steps = sorted(steps, key=lambda step: step.start or 0)
        is_timed = self.has_time and are_times(instance, steps)
        steps = [step for step in steps if step.action != "bookkeeping"]
        if any(step.action != "fly" for step in steps):
            steps = with_passengers(instance, steps)
        times = check_times(instance, steps, self.time_scale) if is_timed and steps else None
        steps = [step for step in steps if step.is_flight]
        try:
            plan = replay(instance, (step.flight for step in steps))
        except StepError as error:
            raise steps[error.position].error(error.cause) from None
        if not times:
            return plan
        return replace(
            plan,
            written_makespan=times.makespan,
            makespan_with_waits=max(times.without_separations, plan.point.makespan),
            separation=times.widest_separation,
        )
