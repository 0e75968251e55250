"""Flight graphs built from the OpenFlights tables, `airports.dat` and `routes.dat`."""

import csv
import logging
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from harness.formats.instances.formulas import Formula
from harness.problem.instance import START, Instance, hops_from, sorted_flights
from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.files.documents import Node
from harness.support.numbers import DECIMAL, Number, looks_like_number, parse_number
from harness.support.text import read_text

_REQUIRED = ("airports", "routes", "start", "goal")
KEYS = (*_REQUIRED, "include", "busiest", "unit", "costs", "longest_path", "one_way")
EARTH_RADIUS_KM = 6371
# The paper's inverse mean distance, at the scale of the figures that it prints.
PAPER_COST = "round(2e7 / (from_start + to_goal))"
_KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344, "nmi": 1.852}

Position = tuple[float, float]
log = logging.getLogger(__name__)


def haversine(one: Position, other: Position) -> float:
    """Return the great-circle distance in kilometres, by the haversine formula."""
    latitude, longitude, other_latitude, other_longitude = map(math.radians, (*one, *other))
    north = math.sin((other_latitude - latitude) / 2) ** 2
    east = math.sin((other_longitude - longitude) / 2) ** 2
    chord = math.sqrt(north + math.cos(latitude) * math.cos(other_latitude) * east)
    return 2 * EARTH_RADIUS_KM * math.asin(min(1, chord))


def airport_graph(node: Node, folder: Path) -> Instance:
    """Build the instance that a family's `openflights` key describes.

    The instance has one passenger and one plane.
    """
    fields = node.fields(KEYS, _REQUIRED)
    if ("include" in fields) == ("busiest" in fields):
        raise node.error("give either `include`, a list of airports, or `busiest`, their number")
    positions, codes = read_airports(folder / fields["airports"].text().strip())
    routes = read_routes(folder / fields["routes"].text().strip(), codes)

    def airport(item: Node) -> str:
        if (code := item.name().upper()) not in codes:
            raise item.error(f"{fields['airports'].text()} has no airport {quote(code)}")
        return codes[code]

    start, goal = airport(fields["start"]), airport(fields["goal"])
    if start == goal:
        raise fields["goal"].error("is the same airport as the start")
    if "include" in fields:
        chosen = {airport(item) for item in fields["include"].items()}
    else:
        chosen = set(_busiest(routes, start, goal, fields["busiest"].whole(2, input_limits.CITIES)))
    if len(chosen) > input_limits.CITIES:
        raise fields["include"].error(f"more than the limit of {input_limits.CITIES} cities")
    both_ways = "one_way" not in fields or fields["one_way"].choice(("drop", "keep")) == "drop"
    pairs = [pair for pair in routes if not both_ways or pair[::-1] in routes]
    cities = (start, *sorted(chosen - {start, goal}), goal)
    longest = None
    if "longest_path" in fields:
        longest = fields["longest_path"].whole(2, input_limits.CITIES)
    unit = fields["unit"].parse(_parse_unit) if "unit" in fields else 1

    flown = _on_paths(cities, pairs, longest)
    if not flown:
        raise node.error(f"the goal {goal} cannot be reached from {start} through these airports")
    used = {city for pair in flown for city in pair}
    numbers = {city: at for at, city in enumerate(city for city in cities if city in used)}
    flights = sorted_flights(
        (numbers[a], numbers[b], max(1, round(haversine(positions[a], positions[b]) / unit)))
        for a, b in flown
    )
    cost = _cost_rule(fields.get("costs", replace(node, value="paper")), airport)
    costs = [
        cost(city, *(haversine(positions[city], positions[hub]) for hub in (start, goal)))
        for city in list(numbers)[1:-1]
    ]
    return Instance(1, 1, tuple(numbers), (0, *costs, 0), flights)


def _rows(path: Path, width: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the upper-case cells of each row with at least `width` cells."""
    text = read_text(path)
    delimiter = max(",;\t", key=text[:10_000].count)
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            reader = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
            row = next(reader, [])
        except csv.Error as error:
            raise InputError(f"{path}: line {number}: {error}") from None
        cells = ["" if cell.strip().upper() == "\\N" else cell.strip().upper() for cell in row]
        if len(cells) >= width:
            yield number, cells
        elif any(cells) and len(cells) > 1 and not line.lstrip().startswith(("#", "sep=")):
            raise InputError(f"{path}: line {number}: has {len(cells)} fields, not {width} or more")


def read_airports(path: Path) -> tuple[dict[str, Position], dict[str, str]]:
    """Return each airport's position by its name, and the name for each IATA or ICAO code.

    An airport's name is its IATA code if it has one, and otherwise its ICAO code.
    """
    positions: dict[str, Position] = {}
    codes: dict[str, str] = {}
    for number, row in _rows(path, 8):
        name, degrees = row[4] or row[5], [cell.replace(",", ".") for cell in row[6:8]]
        if not all(degrees) or not any(map(looks_like_number, [row[0], *degrees])):
            continue  # an airport with no position, or a header
        latitude, longitude = (
            float(cell) if re.fullmatch(DECIMAL, cell) else math.nan for cell in degrees
        )
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            cause = f"{quote(' '.join(row[6:8]))} is not a latitude and a longitude"
            raise InputError(f"{path}: line {number}: {cause}")
        if name and name not in positions:
            positions[name] = latitude, longitude
            codes |= {code: name for code in row[4:6] if code and code not in codes}
    if not positions:
        raise InputError(f"{path}: has no airport with a code and a position; is it airports.dat?")
    return positions, codes


def read_routes(path: Path, codes: dict[str, str]) -> Counter[tuple[str, str]]:
    """Count the airlines that fly non-stop between each ordered pair of airports."""
    routes: Counter[tuple[str, str]] = Counter()
    unknown = 0
    for _, row in _rows(path, 5):
        if row[2] not in codes or row[4] not in codes:
            unknown += 1
        elif codes[row[2]] != codes[row[4]] and row[7:8] in ([], [""], ["0"], ["0.0"]):
            routes[codes[row[2]], codes[row[4]]] += 1
    if not routes:
        raise InputError(f"{path}: has no route between known airports; is it routes.dat?")
    if unknown:
        log.info("%s: left out %d routes with an unknown airport", path, unknown)
    return routes


def _busiest(routes: Counter[tuple[str, str]], start: str, goal: str, count: int) -> list[str]:
    """Return the `count - 2` airports with the most routes, other than the start and the goal."""
    traffic: Counter[str] = Counter()
    for (origin, destination), airlines in routes.items():
        traffic[origin] += airlines
        traffic[destination] += airlines
    others = sorted(traffic.keys() - {start, goal}, key=lambda code: (-traffic[code], code))
    return others[: count - 2]


def _on_paths(
    cities: tuple[str, ...], pairs: list[tuple[str, str]], longest: int | None
) -> list[tuple[str, str]]:
    """Return the flights on some walk from the start to the goal with at most `longest` cities."""
    numbers = {city: at for at, city in enumerate(cities)}
    neighbours: list[set[int]] = [set() for _ in cities]
    for one, other in pairs:
        if one in numbers and other in numbers:
            neighbours[numbers[one]].add(numbers[other])
            neighbours[numbers[other]].add(numbers[one])
    goal = len(cities) - 1
    west, east = hops_from(neighbours, START, goal), hops_from(neighbours, goal, START)
    return [
        (cities[one], cities[other])
        for one in west.keys() - {goal}
        for other in neighbours[one] & east.keys() - {START}
        if longest is None or west[one] + east[other] + 2 <= longest
    ]


def _parse_unit(text: str) -> float:
    """Return the length in kilometres of a unit such as `mi` or `100km`."""
    match = re.fullmatch(rf"({DECIMAL})?\s*([a-z]+)", text.strip().lower()[:100])
    if not match or match[2] not in _KILOMETRES or not parse_number(match[1] or "1") >= 0.001:
        raise InputError(f"{quote(text)} is not a distance; write km, mi, nmi or such as 100km")
    return float(match[1] or 1) * _KILOMETRES[match[2]]


def _cost_rule(node: Node, airport: Callable[[Node], str]) -> Callable[[str, float, float], Number]:
    """Build the function that gives an airport's landing cost, from a table or a formula.

    The function takes the airport's name and its distances from the start and to the goal.
    """

    def listed(city: str, from_start: float, to_goal: float) -> Number:
        if city not in table:
            raise node.error(f"the airport {city} has no cost here")
        return table[city]

    def computed(city: str, from_start: float, to_goal: float) -> Number:
        return node.parse(lambda _: formula.value(from_start=from_start, to_goal=to_goal))

    if isinstance(node.value, dict):
        table = {
            airport(replace(item, value=key)): item.number() for key, item in node.value.items()
        }
        return listed
    formula: Formula = node.parse(
        lambda text: Formula(PAPER_COST if text.lower() == "paper" else text)
    )
    return computed
