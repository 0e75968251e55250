"""A tiny multi-objective planner: for each city that joins start and goal, shuttle through it.

Usage: shuttle.py PROBLEM PLAN. It writes PLAN.1, PLAN.2 and so on.
"""

import re
import sys
from pathlib import Path


def shuttle(route: list[str], planes: list[str], people: list[str]) -> list[str]:
    """Times may be left out: a plan counts at its earliest schedule."""
    start, stop, goal = route
    steps = []
    for number, person in enumerate(people):
        plane = planes[number % len(planes)]
        if number >= len(planes):
            steps += [f"(fly-empty {plane} {goal} {stop})", f"(fly-empty {plane} {stop} {start})"]
        steps += [f"(fly {plane} {start} {stop} {person})", f"(fly {plane} {stop} {goal} {person})"]
    return steps


def main(problem: str, plan: str) -> None:
    facts, _, goals = Path(problem).read_text().partition("(:goal")
    planes = re.findall(r"\(plane-at (\S+) ", facts)
    people = re.findall(r"\(person-at (\S+) ", facts)
    start, goal = (re.findall(r"\(person-at \S+ ([^)]+)", part)[0] for part in (facts, goals))
    flights = re.findall(r"\(connected (\S+) ([^)]+)", facts)
    stops = [stop for origin, stop in flights if origin == start and (stop, goal) in flights]
    for number, stop in enumerate(stops, start=1):
        steps = shuttle([start, stop, goal], planes, people)
        Path(f"{plan}.{number}").write_text("\n".join(steps) + "\n")
    print(f"wrote {len(stops)} plans")


if __name__ == "__main__":
    main(*sys.argv[1:])
