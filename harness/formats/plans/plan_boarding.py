"""This module handles plans that have separate steps for boarding and leaving a plane.

The current version of ZenoSolver writes such plans.
"""

from harness.formats.plans.plan_steps import Step
from harness.problem.instance import START, Instance


def with_passengers(instance: Instance, steps: list[Step]) -> list[Step]:
    """Return the steps, with each flight naming the person who has boarded its plane.

    Raise InvalidPlanError if a step is impossible, or if a person is still in a plane at the end.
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
            aboard |= {} if step.is_flight else {plane: person}
        named.append(step)
    for plane, person in aboard.items():
        raise steps[-1].error(f"person{person + 1} is still in plane{plane + 1}", unfinished=True)
    return named
