"""Parsed steps, whose names and numbers have been looked up in an instance."""

import re
from fractions import Fraction
from typing import NamedTuple

from harness.formats.plans.plan_lines import (
    BOARDING,
    BOOKKEEPING,
    EMPTY_FLIGHTS,
    LOADED_FLIGHTS,
    WrittenStep,
)
from harness.problem.instance import Instance
from harness.problem.plan import Flight
from harness.support import input_limits
from harness.support.errors import InputError, InvalidPlanError, quote
from harness.support.numbers import Number, exact, parse_number

_TIME_OBJECT = re.compile(r"time\d+_*")  # the last arguments of a flight in the classical model


class Step(NamedTuple):
    """One action of a plan, with its plane, cities and person as numbers.

    `action` is fly, carry, board, debark, bookkeeping or damaged. A `carry` is a flight that takes
    whoever has boarded. A board or a debark is stored as a flight from a city to the same city.
    """

    number: int
    line: int
    action: str
    flight: Flight = Flight(0, -1, -1)
    start: Number | None = None
    bracket: Number | None = None
    written: WrittenStep = WrittenStep(0, ())
    damage: str = ""
    position: int = 0  # among all the steps of its text

    @property
    def is_flight(self) -> bool:
        return self.action in ("fly", "carry")

    def error(self, cause: str, unfinished: bool = False) -> InvalidPlanError:
        return InvalidPlanError(f"step {self.number} (line {self.line}): {cause}", unfinished)


class StepReader:
    """A parser of written steps, which knows the names and the time scale of one instance."""

    def __init__(self, instance: Instance, time_scale: int, has_boarding: bool) -> None:
        self.instance, self.time_scale, self.has_boarding = instance, time_scale, has_boarding
        self.cities = {name.lower(): number for number, name in enumerate(instance.cities)}
        self.cities |= {name: number for number, name in enumerate(instance.pddl_names)}

    def read(self, written: WrittenStep, position: int) -> Step:
        """Parse a written step.

        A step that cannot be parsed is returned as damaged, with the reason in `damage`.
        """
        try:
            if not written.words:
                raise InputError(f"cannot read {quote(written.text)}")
            action, flight = self._action(*written.words)
            times = self._time(written.start), self._time(written.bracket)
        except InputError as error:
            return Step(
                0, written.line, "damaged", written=written, damage=str(error), position=position
            )
        return Step(0, written.line, action, flight, *times, written, position=position)

    def _time(self, text: str | None) -> Number | None:
        """Parse a written time, and convert it back to the instance's time scale."""
        if text is None:
            return None
        value = parse_number(text, input_limits.MAGNITUDE**3)
        return value if self.time_scale == 1 else exact(Fraction(value, self.time_scale))

    def _action(self, name: str, *arguments: str) -> tuple[str, Flight]:
        """Parse an action's name and arguments, and return its kind (see `Step`) and its flight."""
        if name in BOOKKEEPING:
            return "bookkeeping", Flight(0, -1, -1)
        if name not in (*LOADED_FLIGHTS, *EMPTY_FLIGHTS, *BOARDING):
            raise InputError(f"unknown action {quote(name)}; the actions are fly and fly-empty")
        is_loaded = name in LOADED_FLIGHTS and not (self.has_boarding and len(arguments) == 3)
        count = 4 if is_loaded else 3
        # These two actions have an extra argument: the next person in line.
        extra = 1 if name in ("fly-from-start", "fly-direct") else 0
        surplus = arguments[count + extra :]
        if len(arguments) < count or not all(map(_TIME_OBJECT.fullmatch, surplus)):
            raise InputError(f"{name} takes {count} arguments, not {len(arguments)}")
        if name in BOARDING:
            city = self._city(arguments[2])
            return name, Flight(self._plane(arguments[1]), city, city, self._person(arguments[0]))
        route = self._city(arguments[1]), self._city(arguments[2])
        plane = self._plane(arguments[0])
        person = self._person(arguments[3]) if is_loaded else None
        flight = Flight(plane, *route, person)
        if name in LOADED_FLIGHTS and not is_loaded:
            return "carry", flight
        return "fly", flight

    def _city(self, word: str) -> int:
        if word not in self.cities:
            raise InputError(f"there is no city {quote(word)}")
        return self.cities[word]

    def _plane(self, word: str) -> int:
        return _index_of(word, "plane", self.instance.planes)

    def _person(self, word: str) -> int:
        return _index_of(word, "person", self.instance.passengers)


def _index_of(word: str, kind: str, count: int) -> int:
    """Return the zero-based index of a name such as `plane3`, which must be among `count` names."""
    match = re.fullmatch(rf"{kind}([1-9][0-9]{{0,8}})", word)
    if not match or int(match[1]) > count:
        raise InputError(f"there is no {kind} {quote(word)}; they are {kind}1 to {kind}{count}")
    return int(match[1]) - 1
