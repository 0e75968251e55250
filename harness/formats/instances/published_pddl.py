"""The reader for MultiZeno problems in PDDL.

It accepts the published problems, with their quirks, and the problems that multizeno writes.
"""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator

from harness.formats.instances.pddl_lists import PddlList, parse_lists
from harness.problem.instance import Edge, Instance, sorted_flights
from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.numbers import Number, format_number, parse_number

_PUBLISHED_WORD = {
    "plane": "aircraft",
    "plane-at": "at",
    "person-at": "at",
    "connected": "path",
    "flight-time": "timeterre",
    "landing-cost": "citythreat",
}
RISK_NOTE = "; objective: risk"
_SECTIONS = (":domain", ":requirements", ":objects", ":init", ":goal", ":metric")
_METRIC_WORD = re.compile(r":metric|and|minimize|total-(time|cost)|risk|[+*]|[\d.]+")
# How our temporal model states a deadline or a budget. A bound is no part of the instance.
_BOUND_FACT = re.compile(r"in-time|at [\d.]+ not in-time|= spent 0")
_BOUND_GOAL = re.compile(r" <= spent [\d.]+")
_TYPES = ("aircraft", "person", "city")
_ARITY = {"at": 2, "path": 2, "libre": 1, "aircraft": 1, "person": 1, "city": 1}
_ARITY |= {"= timeterre": 2, "= citythreat": 1, "= total-cost": 0, "= risk": 0}


log = logging.getLogger(__name__)


class NoObjectiveError(InputError):
    """The error for a problem that may mean either cost or risk."""


def is_pddl(text: str) -> bool:
    """Return whether the text begins with a parenthesis, after any comments and blank lines."""
    lines = (line.lstrip() for line in text.split("\n"))
    return next((line for line in lines if line and line[0] != ";"), "").startswith("(")


def parse_problem(text: str, source: str, name: str, objective: str | None = None) -> Instance:
    """Build the instance that a PDDL problem describes.

    `objective` is the caller's choice. If it is None, the objective is inferred from the text.
    """
    return _Problem(text, source).instance(name, objective)


class _Problem:
    """The objects and facts of a PDDL problem, from which its instance is built."""

    def __init__(self, text: str, source: str) -> None:
        self.source, self.planes_in_goal = source, 0
        self.says_risk = RISK_NOTE in text.lower()
        self.sections: dict[str, PddlList] = {}
        self.types: dict[str, str] = {}
        self.facts: dict[str, dict[tuple[str, ...], tuple[Number, int]]] = {k: {} for k in _ARITY}
        define = parse_lists(text, source)
        kind = define[1].head if len(define) > 1 and isinstance(define[1], PddlList) else ""
        if define.head != "define" or kind != "problem":
            cause = "this is a PDDL domain" if kind == "domain" else "no (define (problem ...) ...)"
            raise self.error(define.line, f"{cause}; a MultiZeno problem is needed")
        for section in define[2:]:
            if isinstance(section, str) or section.head in self.sections:
                raise self.error(define.line, "a section is repeated, or stray text lies between")
            if section.head not in _SECTIONS:
                raise self.error(section.line, f"{quote(section.head)} is not part of MultiZeno")
            self.sections[section.head] = section
        for needed in (":objects", ":init", ":goal"):
            if needed not in self.sections:
                raise self.error(define.line, f"the section {needed} is missing")
        self._read_objects(self.sections[":objects"])
        for fact in self.sections[":init"][1:]:
            self._read_fact(fact, self.sections[":init"].line)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.source}: line {line}: {cause}")

    def _read_objects(self, section: PddlList) -> None:
        words, pending = section.words(), []
        next(words)
        for word in words:
            if word != "-":
                pending.append(word)
                self.types.setdefault(word, "")
                continue
            kind = next(words, "")
            kind = _PUBLISHED_WORD.get(kind, kind)
            if kind not in (*_TYPES, "object"):
                raise self.error(section.line, f"the type {quote(kind)} is not part of MultiZeno")
            while pending:
                self._set_type(pending.pop(), "" if kind == "object" else kind, section.line)

    def _set_type(self, name: str, kind: str, line: int) -> None:
        if self.types[name] not in ("", kind):
            raise self.error(line, f"{quote(name)} is both {self.types[name]} and {kind}")
        self.types[name] = kind

    def _read_fact(self, fact: PddlList | str, line: int) -> None:
        """Check a fact of `:init`, and store its value and line under its published name."""
        if isinstance(fact, str):
            raise self.error(line, f"stray text {quote(fact)} in :init")
        words = list(fact.words())
        if _BOUND_FACT.fullmatch(" ".join(words)):
            return
        numeric = fact.head == "=" and len(words) > 2
        if numeric:
            word, *arguments = words[1:-1]
            key = "= " + _PUBLISHED_WORD.get(word, word)
        else:
            word, *arguments = words or [""]
            key = _PUBLISHED_WORD.get(word, word)
        if _ARITY.get(key) != len(arguments):
            raise self.error(fact.line, f"{quote(' '.join(words))} is not a fact of MultiZeno")
        for argument in arguments:
            if argument not in self.types:
                raise self.error(fact.line, f"{quote(argument)} is not among the objects")
        try:
            value = parse_number(words[-1]) if numeric else 1
        except InputError as error:
            raise self.error(fact.line, str(error)) from None
        if key in _TYPES:
            self._set_type(arguments[0], key, fact.line)
        if self.facts[key].setdefault(tuple(arguments), (value, fact.line))[0] != value:
            raise self.error(fact.line, f"({word} {' '.join(arguments)}) has two values")

    def _objects_of_type(self, kind: str, most: int) -> list[str]:
        """Return the objects of one type, and check that there are between 1 and `most`."""
        names = [name for name, found in self.types.items() if found == kind]
        if not 0 < len(names) <= most:
            cause = f"{len(names)} objects of type {kind}; MultiZeno needs 1 to the limit of {most}"
            raise self.error(self.sections[":objects"].line, cause)
        return names

    def _used_cities(self) -> set[str]:
        """Return the objects that have a flight or a landing cost."""
        cities: set[str] = set()
        for key in "path", "= timeterre", "= citythreat":
            for arguments in self.facts[key]:
                cities.update(arguments)
        return cities

    def _infer_types(self) -> None:
        """Mark each object that still has no type as a city, an aircraft or a person.

        The type follows from the facts that mention the object, or from a name such as `plane1`. If
        neither tells the type, an error is raised.
        """
        places = self._used_cities()
        for name in [name for name, kind in self.types.items() if not kind]:
            if name in places or re.fullmatch(r"city\d+", name):
                self.types[name] = "city"
            elif (name,) in self.facts["libre"] or re.fullmatch(r"plane\d+", name):
                self.types[name] = "aircraft"
            elif re.fullmatch(r"person\d+", name):
                self.types[name] = "person"
            else:
                cause = f"{quote(name)} has no type; is it an aircraft, a person or a city?"
                raise self.error(self.sections[":objects"].line, cause)

    def instance(self, name: str, objective: str | None) -> Instance:
        """Build the instance, or raise InputError if the problem is not MultiZenoTravel."""
        self._infer_types()
        planes = self._objects_of_type("aircraft", input_limits.PLANES)
        people = self._objects_of_type("person", input_limits.PASSENGERS)
        every_city = self._objects_of_type("city", input_limits.CITIES + 2)
        start, goal = self._start(planes, people), self._goal(people, planes)
        if start == goal or not {start, goal} <= set(every_city):
            raise self.error(self.sections[":goal"].line, "the goal must be another city")
        # A city with no cost and no flight is declared but unused, so it is left out.
        central = self._used_cities() - {start, goal}
        cities = (start, *(city for city in every_city if city in central), goal)
        costs = tuple(self._cost(city, city in (start, goal)) for city in cities)
        flights = sorted_flights(self._flights({city: at for at, city in enumerate(cities)}))
        instance = Instance(
            len(people), len(planes), cities, costs, flights, self._objective(objective), name
        )
        if not instance.goal_is_reachable():
            raise self.error(self.sections[":init"].line, f"the goal {goal} cannot be reached")
        self._compare_goals(instance)
        return instance

    def _start(self, planes: list[str], people: list[str]) -> str:
        """Return the start city, where every plane and every person must begin."""
        line = self.sections[":init"].line
        places = {city for _, city in self.facts["at"]}
        if len(places) > 1:
            cause = f"people and planes are in several cities ({', '.join(sorted(places)[:5])})"
            raise self.error(line, f"{cause}; MultiZeno has one start city")
        if lost := sorted({*planes, *people} - {mover for mover, _ in self.facts["at"]}):
            raise self.error(line, f"{lost[0]} is in no city")
        for plane in planes:
            if self.facts["libre"] and (plane,) not in self.facts["libre"]:
                raise self.error(line, f"{plane} is not free (libre) at the start")
        return places.pop()

    def _goal(self, people: list[str], planes: list[str]) -> str:
        """Return the goal city, and record how many planes the goal also places there."""
        section = self.sections[":goal"]
        stated = _BOUND_GOAL.sub("", " ".join(section.words())).split()
        words = [_PUBLISHED_WORD.get(word, word) for word in stated if word != "and"][1:]
        movers = set(words[1::3])
        if len(words) % 3 or set(words[0::3]) != {"at"} or movers - set(planes) != set(people):
            cause = "the goal must place every person, and besides only planes"
            raise self.error(section.line, cause)
        targets = list(zip(words[1::3], words[2::3], strict=True))
        goal, *others = {city for mover, city in targets if mover not in planes}
        if others:
            cause = "people must reach several cities; MultiZeno has one goal"
            raise self.error(section.line, cause)
        for mover, city in targets:
            if city != goal:
                cause = f"{mover} must end in {city}, away from the people"
                raise self.error(section.line, f"{cause}, so the front is not the same as ours")
        self.planes_in_goal = len(movers) - len(people)
        return goal

    def _compare_goals(self, instance: Instance) -> None:
        """Reject a goal that places so many planes that the front would differ from ours.

        In some optimal plan, every plane that flies ends at the goal, and at most t planes fly.
        """
        if self.planes_in_goal > instance.passengers and instance.objective == "cost":
            raise self.error(
                self.sections[":goal"].line,
                f"{self.planes_in_goal} planes must reach the goal, so some must cross empty, "
                f"and the front is not the same as ours; "
                f"it is that of {self.planes_in_goal} passengers",
            )
        if self.planes_in_goal:
            log.info(
                "%s: its goal also places the planes. The front is the same; "
                "plans are not held to that",
                self.source,
            )

    def _cost(self, city: str, is_hub: bool) -> Number:
        """Return a city's landing cost, which must be 0 for a hub (the start or the goal)."""
        cost, line = self.facts["= citythreat"].get((city,), (None, self.sections[":init"].line))
        if cost is None and not is_hub:
            raise self.error(line, f"{city} has no landing cost (citythreat)")
        if cost and is_hub:
            raise self.error(line, f"landing in {city} has a cost, but the start and goal are free")
        return cost or 0

    def _flights(self, numbers: dict[str, int]) -> Iterator[Edge]:
        """Yield the flights, and check that each has the same duration in both directions."""
        durations = self.facts["= timeterre"]
        routes = self.facts["path"] or durations
        if len(routes) > 2 * input_limits.FLIGHTS:
            raise self.error(self.sections[":init"].line, "more flights than the limit")
        for (one, other), (_, line) in routes.items():
            if one not in numbers or other not in numbers:
                raise self.error(line, f"{one} and {other} are not both cities")
            if (other, one) not in routes:
                raise self.error(line, f"the flight from {one} to {other} is one-way")
            if (one, other) not in durations or (other, one) not in durations:
                raise self.error(line, f"the flight between {one} and {other} lacks a duration")
            (out, line), (back, _) = durations[one, other], durations[other, one]
            if out != back:
                times = f"{format_number(out)} out and {format_number(back)} back"
                raise self.error(line, f"different durations between {one} and {other}: {times}")
            if one != other:
                yield numbers[one], numbers[other], out

    def _objective(self, chosen: str | None) -> str:
        """Check the metric, and return the chosen objective or else the one the file implies."""
        for value, line in (*self.facts["= total-cost"].values(), *self.facts["= risk"].values()):
            if value:
                raise self.error(line, "a plan's cost must start at 0")
        if metric := self.sections.get(":metric"):
            for word in metric.words():
                if not _METRIC_WORD.fullmatch(word):
                    raise self.error(metric.line, f"{quote(word)} in the metric is not MultiZeno's")
        if self.facts["= risk"] or self.says_risk:
            return chosen or "risk"
        has_budget = "spent" in self.sections[":init"].words()
        if not (chosen or has_budget or (metric and "total-cost" in metric.words())):
            raise NoObjectiveError(
                f"{self.source}: has no metric that says whether it means cost or risk; give "
                "--objective cost or --objective risk"
            )
        return chosen or "cost"
