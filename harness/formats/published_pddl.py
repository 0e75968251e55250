"""MultiZeno problems in PDDL: the published ones, with their quirks, and those we write."""

from __future__ import annotations

import re
from collections.abc import Iterator

from harness.formats.points_file import ReadPoint
from harness.problem.instance import Edge, Instance, sorted_flights
from harness.problem.plan import Point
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
_TYPES = ("aircraft", "person", "city")
_ARITY = {"at": 2, "path": 2, "libre": 1, "aircraft": 1, "person": 1, "city": 1}
_ARITY |= {"= timeterre": 2, "= citythreat": 1, "= total-cost": 0, "= risk": 0}
_MOST_LISTS = 6 * input_limits.FLIGHTS + 10 * input_limits.PASSENGERS


class _List(list["_List | str"]):
    __slots__ = ("line",)
    line: int

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""

    def words(self) -> Iterator[str]:
        for item in self:
            yield from [item] if isinstance(item, str) else item.words()


def is_pddl(text: str) -> bool:
    lines = (line.lstrip() for line in text.split("\n"))
    return next((line for line in lines if line and line[0] != ";"), "").startswith("(")


def parse_problem(text: str, source: str, name: str) -> Instance:
    return _Problem(text, source).instance(name)


def commented_front(text: str, source: str) -> list[ReadPoint]:
    """The front in a problem's comments: rows of two numbers, or `Makespan =` and `Cost =`."""
    points = []
    makespan, listing, dominated = None, False, False
    for number, line in enumerate(text.lower().split("\n"), start=1):
        comment = line.strip().lstrip("; \t") if line.lstrip().startswith(";") else ""
        try:
            if "pareto" in comment or re.search(r"(?<![-\w])dominated", comment):
                listing, dominated = "pareto" in comment, "pareto" not in comment
            elif named := re.fullmatch(r"(makespan|cost|risk)\s*=\s*(\S+)", comment):
                value = parse_number(named[2])
                if named[1] != "makespan" and makespan is not None and not dominated:
                    points.append(ReadPoint(Point(makespan, value), number))
                makespan = value if named[1] == "makespan" else None
            elif listing and re.fullmatch(r"[-+\d.e]*\d\s+[-+\d.e]*\d", comment):
                points.append(ReadPoint(Point(*map(parse_number, comment.split())), number))
        except InputError as error:
            raise InputError(f"{source}: line {number}: {error}") from None
    return points


class _Problem:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.says_risk = RISK_NOTE in text.lower()
        self.sections: dict[str, _List] = {}
        self.types: dict[str, str] = {}
        self.facts: dict[str, dict[tuple[str, ...], tuple[Number, int]]] = {k: {} for k in _ARITY}
        define = self._parse(text)
        kind = define[1].head if len(define) > 1 and isinstance(define[1], _List) else ""
        if define.head != "define" or kind != "problem":
            cause = "this is a PDDL domain" if kind == "domain" else "no (define (problem ...) ...)"
            raise self.error(define.line, f"{cause}; a MultiZeno problem is needed")
        for section in define[2:]:
            if isinstance(section, str) or section.head in self.sections:
                raise self.error(define.line, "a section is repeated, or stray text lies between")
            if section.head not in (
                ":domain",
                ":requirements",
                ":objects",
                ":init",
                ":goal",
                ":metric",
            ):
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

    def _parse(self, text: str) -> _List:
        stack, count, number = [_List()], 0, 1
        for number, line in enumerate(text.lower().split("\n"), start=1):
            for token in line.partition(";")[0].replace("(", " ( ").replace(")", " ) ").split():
                if token == "(":
                    if len(stack) > input_limits.NESTING or (count := count + 1) > _MOST_LISTS:
                        raise self.error(number, "nested too deep, or more facts than the limit")
                    stack[-1].append(opened := _List())
                    opened.line = number
                    stack.append(opened)
                elif len(stack) == 1:
                    raise self.error(number, f"{quote(token)} stands outside the problem")
                elif token == ")":
                    stack.pop()
                else:
                    stack[-1].append(token)
        if len(stack) > 2:  # some published files lack the very last parenthesis
            raise self.error(stack[-1].line, "this parenthesis is never closed")
        if len(stack[0]) != 1 or isinstance(stack[0][0], str):
            raise self.error(number, "a file must hold exactly one problem")
        return stack[0][0]

    def _read_objects(self, section: _List) -> None:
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

    def _read_fact(self, fact: _List | str, line: int) -> None:
        if isinstance(fact, str):
            raise self.error(line, f"stray text {quote(fact)} in :init")
        words = list(fact.words())
        numeric = fact.head == "=" and len(words) > 2
        word, *arguments = words[1:-1] if numeric else words or [""]
        key = "= " * numeric + _PUBLISHED_WORD.get(word, word)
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

    def _named(self, kind: str, most: int) -> list[str]:
        names = [name for name, found in self.types.items() if found == kind]
        if not 0 < len(names) <= most:
            cause = f"{len(names)} objects of type {kind}; MultiZeno needs 1 to the limit of {most}"
            raise self.error(self.sections[":objects"].line, cause)
        return names

    def _infer_types(self) -> None:
        """For objects that neither a type nor a fact such as (city city0) declares."""
        places = {
            city for key in ("path", "= timeterre") for pair in self.facts[key] for city in pair
        }
        for name in [name for name, kind in self.types.items() if not kind]:
            if name in places:
                self.types[name] = "city"
            elif (name,) in self.facts["libre"] or re.fullmatch(r"plane\d+", name):
                self.types[name] = "aircraft"
            elif re.fullmatch(r"person\d+", name):
                self.types[name] = "person"
            else:
                cause = f"{quote(name)} has no type; is it an aircraft, a person or a city?"
                raise self.error(self.sections[":objects"].line, cause)

    def instance(self, name: str) -> Instance:
        self._infer_types()
        planes = self._named("aircraft", input_limits.PLANES)
        people = self._named("person", input_limits.PASSENGERS)
        every_city = self._named("city", input_limits.CITIES + 2)
        start, goal = self._start(planes, people), self._goal(people)
        if start == goal or not {start, goal} <= set(every_city):
            raise self.error(self.sections[":goal"].line, "the goal must be another city")
        cities = (start, *(city for city in every_city if city not in (start, goal)), goal)
        costs = tuple(self._cost(city, city in (start, goal)) for city in cities)
        flights = sorted_flights(self._flights({city: at for at, city in enumerate(cities)}))
        instance = Instance(
            len(people), len(planes), cities, costs, flights, self._objective(), name
        )
        if not instance.goal_is_reachable():
            raise self.error(self.sections[":init"].line, f"the goal {goal} cannot be reached")
        return instance

    def _start(self, planes: list[str], people: list[str]) -> str:
        line = self.sections[":init"].line
        places = {city for _, city in self.facts["at"]}
        if len(places) > 1:
            cause = f"people and planes are in several cities ({', '.join(sorted(places)[:5])})"
            raise self.error(line, f"{cause}; MultiZeno has one start city")
        if lost := sorted({*planes, *people} - {mover for mover, _ in self.facts["at"]}):
            raise self.error(line, f"{lost[0]} is in no city")
        for plane in planes if self.facts["libre"] else ():
            if (plane,) not in self.facts["libre"]:
                raise self.error(line, f"{plane} is not free (libre) at the start")
        return places.pop()

    def _goal(self, people: list[str]) -> str:
        section = self.sections[":goal"]
        words = [_PUBLISHED_WORD.get(word, word) for word in section.words() if word != "and"][1:]
        if len(words) % 3 or set(words[0::3]) != {"at"} or set(words[1::3]) != set(people):
            raise self.error(section.line, "the goal must place every person, and nothing else")
        if len(set(words[2::3])) > 1:
            raise self.error(
                section.line, "people must reach several cities; MultiZeno has one goal"
            )
        return words[2]

    def _cost(self, city: str, is_hub: bool) -> Number:
        cost, line = self.facts["= citythreat"].get((city,), (None, self.sections[":init"].line))
        if cost is None and not is_hub:
            raise self.error(line, f"{city} has no landing cost (citythreat)")
        if cost and is_hub:
            raise self.error(line, f"landing in {city} has a cost, but the start and goal are free")
        return cost or 0

    def _flights(self, numbers: dict[str, int]) -> Iterator[Edge]:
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

    def _objective(self) -> str:
        for value, line in (*self.facts["= total-cost"].values(), *self.facts["= risk"].values()):
            if value:
                raise self.error(line, "a plan's cost must start at 0")
        if metric := self.sections.get(":metric"):
            for word in metric.words():
                if not re.fullmatch(
                    r":metric|and|minimize|total-(time|cost)|risk|[+*]|[\d.]+", word
                ):
                    raise self.error(metric.line, f"{quote(word)} in the metric is not MultiZeno's")
        return "risk" if self.facts["= risk"] or self.says_risk else "cost"
