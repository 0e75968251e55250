"""The plans in a file or a log, and the lines that name an action but are in no plan."""

from collections.abc import Callable
from functools import cache
from itertools import count
from typing import NamedTuple

from harness.formats.plans.plan_lines import (
    BOARDING,
    WrittenStep,
    join_broken_steps,
    lines_with_actions,
    step_blocks,
)
from harness.formats.plans.plan_splitting import PlanSplitter
from harness.formats.plans.plan_steps import Step, StepReader
from harness.formats.plans.plan_validation import PlanValidator
from harness.problem.instance import START, Instance
from harness.problem.plan import Flight, Plan, replay
from harness.support import input_limits
from harness.support.errors import InvalidPlanError, quote

NO_STEP = "no step found, such as (fly plane1 city0 city1 person1)"


class JudgedPlan(NamedTuple):
    """A valid plan or the error of an invalid plan, and the plan's last line."""

    outcome: Plan | InvalidPlanError
    last_line: int


class PlanReading(NamedTuple):
    """A text's plans, and the lines that name an action but are in no plan."""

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
    instance: Instance,
    text: str,
    interrupted: bool = False,
    is_scratch: bool = False,
    note: str = "",
) -> PlanReading:
    """Read and replay each plan in the text, and list the action lines that are in no plan.

    `is_scratch` says that the text may not be meant as a plan. Steps that do not look like an
    attempt at a plan are then only counted as unused. `note` says how to read the times, if the
    text has no such note.
    """
    text = join_broken_steps(text)
    blocks = list(step_blocks(text))
    if sum(map(len, blocks)) > input_limits.PLAN_STEPS:  # perhaps a long trace beside the plans
        blocks = [*filter(None, ([step for step in block if step.is_listed] for block in blocks))]
    if sum(map(len, blocks)) > input_limits.PLAN_STEPS:
        error = InvalidPlanError(f"more than the limit of {input_limits.PLAN_STEPS} steps")
        return PlanReading([] if is_scratch else [JudgedPlan(error, 1)], lines_with_actions(text))
    validator = PlanValidator(instance, text, note)
    has_boarding = any(step.words[:1] == BOARDING[:1] for block in blocks for step in block)
    reader = StepReader(instance, validator.time_scale, has_boarding)
    positions = count()
    steps = [[reader.read(step, next(positions)) for step in block] for block in blocks]
    attempts = [
        attempt
        for attempt in PlanSplitter(validator, interrupted).attempts_in(steps)
        if attempt.is_valid or _is_meant_as_a_plan(attempt.steps, is_scratch)
    ]
    used = {step.line for attempt in attempts for step in attempt.steps}
    # One line may hold both a plan and steps that belong to no plan.
    placed = {step.position for attempt in attempts for step in attempt.steps}
    left_over = {step.line for block in steps for step in block if step.position not in placed}
    unused = [line for line in lines_with_actions(text) if line not in used or line in left_over]
    return PlanReading([JudgedPlan(outcome, part[-1].line) for part, outcome in attempts], unused)


def written_plan_reader(instance: Instance) -> Callable[[str], Plan]:
    """Return a fast reader of the plans in a pack: one flight on each line, without times.

    The reader raises InvalidPlanError. It parses each distinct line only once.
    """
    reader = StepReader(instance, time_scale=1, has_boarding=False)

    @cache
    def flight_on(line: str) -> Flight:
        step = reader.read(WrittenStep(0, tuple(line.strip("()").split()), text=line), 0)
        if step.action != "fly":
            raise InvalidPlanError(step.damage or f"{quote(line)} is no flight")
        return step.flight

    def read(text: str) -> Plan:
        lines = (line for line in text.splitlines() if not line.startswith(";"))
        return replay(instance, map(flight_on, lines))

    return read


def describe_unused(text: str, lines: list[int]) -> str:
    """Say how many lines name an action but are in no plan, and quote the first of them."""
    first = quote(text.split("\n", lines[0])[lines[0] - 1].strip())
    if len(lines) == 1:
        return f"1 line names an action but is in no plan: line {lines[0]}, {first}"
    counted = f"{len(lines)} lines name an action but are in no plan"
    return f"{counted}; the first is line {lines[0]}, {first}"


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
