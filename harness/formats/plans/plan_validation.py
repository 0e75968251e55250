"""Checks of one plan's steps: their times, their passengers and their flights."""

import re
from dataclasses import replace

from harness.formats.plans.plan_steps import Step
from harness.formats.plans.plan_times import are_times, check_times
from harness.problem.instance import START, Instance
from harness.problem.plan import Plan, StepError, replay

# A stored plan begins with one of these notes if the planner's model scaled or left out time.
TIME_SCALE_NOTE = "; multizeno time scale: "
NO_TIME_NOTE = "; multizeno model without time"


def _has_times(steps: list[Step]) -> bool:
    """Return whether the numbers before steps that have a frame can be start times.

    A number that never changes, with no duration beside it, identifies a process or a plan.
    """
    starts = {step.start for step in steps}
    has_durations = any(step.bracket is not None for step in steps)
    return has_durations or (None not in starts and len(starts) > 1)


class PlanValidator:
    """The replay of one text's plans, which follows the note at the top of that text."""

    def __init__(self, instance: Instance, text: str, default_note: str = "") -> None:
        self.instance = instance
        note = text if text.startswith((TIME_SCALE_NOTE, NO_TIME_NOTE)) else default_note
        scale = re.match(rf"{TIME_SCALE_NOTE}(10{{0,40}})\n", note)
        self.time_scale = int(scale[1]) if scale else 1
        self.has_time = not note.startswith(NO_TIME_NOTE)
        self.last_line = text.rstrip().count("\n") + 1

    def validate(self, steps: list[Step]) -> Plan:
        """Validate the steps and return their plan, or raise InvalidPlanError."""
        instance = self.instance
        for step in steps:
            if step.damage:
                is_cut_off = not step.written.words and step.line == self.last_line
                raise step.error(step.damage, unfinished=is_cut_off)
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
            steps = _with_passengers(instance, steps)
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


def _with_passengers(instance: Instance, steps: list[Step]) -> list[Step]:
    """Return the steps, with each flight naming the person who has boarded its plane.

    Some plans have separate steps for boarding and leaving a plane, as the current version of
    ZenoSolver writes them. Raise InvalidPlanError if a step is impossible, or if a person is still
    in a plane at the end.
    """
    names = instance.pddl_names
    aboard: dict[int, int] = {}
    planes: dict[int, int] = {}
    people: dict[int | None, int | None] = {}  # None while in a plane
    named = []
    for step in steps:
        plane, origin, destination, person = step.flight
        if (city := planes.get(plane, START)) != origin:
            raise step.error(f"plane{plane + 1} is in {names[city]}, not {names[origin]}")
        planes[plane] = destination
        if step.action == "carry":
            step = step._replace(flight=step.flight._replace(passenger=aboard.get(plane)))
        elif step.action == "debark" and person is not None:
            if aboard.pop(plane, None) != person:
                raise step.error(f"person{person + 1} is not in plane{plane + 1}")
            people[person] = origin
        elif plane in aboard:
            raise step.error(f"plane{plane + 1} already holds person{aboard[plane] + 1}")
        elif person is not None:
            if people.get(person, START) != origin:
                raise step.error(f"person{person + 1} is not waiting in {names[origin]}")
            people[person] = destination if step.is_flight else None
            if not step.is_flight:
                aboard[plane] = person
        named.append(step)
    for plane, person in aboard.items():
        raise steps[-1].error(f"person{person + 1} is still in plane{plane + 1}", unfinished=True)
    return named
