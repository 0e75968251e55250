"""Finding the plans in a file or a log, and judging each."""

import re
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from harness.formats.plan_boarding import with_passengers
from harness.formats.plan_lines import BOARDING, step_blocks
from harness.formats.plan_steps import Step, StepReader
from harness.formats.plan_times import are_times, check_times
from harness.problem.instance import START, Instance
from harness.problem.plan import Plan, StepError, replay
from harness.support import input_limits
from harness.support.errors import InvalidPlanError

# A stored plan begins with one of these where the planner's task was not the instance as it is.
TIME_SCALE_NOTE = "; multizeno time scale: "
NO_TIME_NOTE = "; multizeno model without time"


class JudgedPlan(NamedTuple):
    outcome: Plan | InvalidPlanError
    last_line: int


class _Attempt(NamedTuple):
    steps: list[Step]
    outcome: Plan | InvalidPlanError

    @property
    def is_valid(self) -> bool:
        return isinstance(self.outcome, Plan)


def judge_plans(instance: Instance, text: str, interrupted: bool = False) -> list[JudgedPlan]:
    """Read and replay each plan. `interrupted` if the last one may have been cut off."""
    blocks = list(islice(step_blocks(text), input_limits.PLAN_STEPS + 1))
    if not blocks:
        cause = "no step found, such as (fly plane1 city0 city1 person1)"
        return [JudgedPlan(InvalidPlanError(cause, unfinished=True), 1)]
    if sum(map(len, blocks)) > input_limits.PLAN_STEPS:
        cause = f"more than the limit of {input_limits.PLAN_STEPS} steps"
        return [JudgedPlan(InvalidPlanError(cause), 1)]
    judge = _Judge(instance, text, interrupted)
    has_boarding = any(step.words[:1] == BOARDING[:1] for block in blocks for step in block)
    reader = StepReader(instance, judge.time_scale, has_boarding)
    attempts = judge.plans_in([[*map(reader.read, block)] for block in blocks])
    return [JudgedPlan(outcome, steps[-1].line) for steps, outcome in attempts]


class _Whereabouts:
    """Where the steps so far have left everyone, whether or not they could be flown."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.planes: dict[int, Step] = {}  # each one's last step
        self.people: dict[int | None, int] = {}
        self.arrived: set[int] = set()
        self.last: Step | None = None

    def follow(self, step: Step) -> None:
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
        return len(self.arrived) == self.instance.passengers

    def contradict(self, step: Step) -> bool:
        """Whether the step takes from the start someone who has left it."""
        plane, origin, _, person = step.flight
        city = self.planes[plane].flight.destination if plane in self.planes else START
        return origin == START and (city != START or self.people.get(person, START) != START)

    def turn_back_the_clock(self, step: Step) -> bool:
        """LPG lists steps out of order, but never those of one plane."""
        earlier = self.last if self.is_complete else self.planes.get(step.flight.plane)
        if step.flight.origin != START or earlier is None:
            return False
        return step.start is not None and earlier.start is not None and step.start < earlier.start


class _Judge:
    def __init__(self, instance: Instance, text: str, interrupted: bool) -> None:
        self.instance, self.interrupted = instance, interrupted
        note = re.match(rf"{TIME_SCALE_NOTE}(10{{0,40}})\n", text)
        self.time_scale = int(note[1]) if note else 1
        self.has_time = not text.startswith(NO_TIME_NOTE)
        self.last_line = text.rstrip().count("\n") + 1

    def plans_in(self, blocks: list[list[Step]]) -> list[_Attempt]:
        """Mostly a block is a plan. But it may be several, or a gap may be only layout."""
        attempts = [attempt for block in blocks for attempt in self._split(block)]
        if len(blocks) == 1 or all(attempt.is_valid for attempt in attempts):
            return attempts
        whole = self._judge([step for block in blocks for step in block])
        return [whole] if whole.is_valid else self._rejoin(attempts)

    def _split(self, block: list[Step]) -> list[_Attempt]:
        """Plans that follow each other with no gap."""
        if (whole := self._judge(block)).is_valid:
            return [whole]
        parts: list[list[Step]] = [[]]
        seen, clock_turned = _Whereabouts(self.instance), False
        for step in block:
            turns = seen.turn_back_the_clock(step)
            if turns or (seen.is_complete and seen.contradict(step)):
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
        """Plans that a blank line or a line of the log has cut in two."""
        groups: list[list[_Attempt]] = []
        seen = _Whereabouts(self.instance)
        for attempt in attempts:
            first = next((step for step in attempt.steps if step.flight.origin >= 0), None)
            begins = first is not None and (
                seen.contradict(first)
                or seen.turn_back_the_clock(first)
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
        if len(group) == 1:
            return group
        joined = self._judge([step for attempt in group for step in attempt.steps])
        return group if group[0].is_valid and not joined.is_valid else [joined]

    def _judge(self, steps: list[Step]) -> _Attempt:
        steps = [step._replace(number=number) for number, step in enumerate(steps, start=1)]
        try:
            return _Attempt(steps, self._replay(steps))
        except InvalidPlanError as error:
            return _Attempt(steps, error)

    def _replay(self, steps: list[Step]) -> Plan:
        instance = self.instance
        for step in steps:
            if step.damage:
                raise step.error(
                    step.damage, not step.written.words and step.line == self.last_line
                )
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
