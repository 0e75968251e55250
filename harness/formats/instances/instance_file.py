"""The reader for instances in YAML or JSON, in the clique form or in the graph form."""

from collections.abc import Callable
from dataclasses import replace

from harness.problem.instance import OBJECTIVES, Edge, Instance, clique, sorted_flights
from harness.support import input_limits
from harness.support.errors import quote, suggest
from harness.support.files.documents import Node, parse_name
from harness.support.numbers import Number, format_number

_REQUIRED = ("passengers", "planes")
_CLIQUE_KEYS = ("from_start", "to_goal", "between")
_GRAPH_KEYS = ("start", "goal", "flights")
KEYS = (*_REQUIRED, "costs", "objective", "name", "format", *_CLIQUE_KEYS, *_GRAPH_KEYS)


def instance_from(document: Node, name: str) -> Instance:
    """Build the instance that a document describes.

    `name` is used only if the document gives no name.
    """
    fields = document.fields(KEYS, _REQUIRED)
    is_graph = any(key in fields for key in _GRAPH_KEYS)
    for key in _CLIQUE_KEYS:
        if is_graph and key in fields:
            raise fields[key].error("cannot be mixed with start, goal and flights; use one form")
    required = _GRAPH_KEYS if is_graph else ("costs", "from_start")
    document.fields(KEYS, required)
    passengers = fields["passengers"].whole(1, input_limits.PASSENGERS)
    planes = fields["planes"].whole(1, input_limits.PLANES)
    build = _graph if is_graph else _clique
    return replace(
        build(fields, passengers, planes),
        objective=fields["objective"].choice(OBJECTIVES) if "objective" in fields else "cost",
        name=fields["name"].name() if "name" in fields else name,
    )


def city_values(node: Node, count: int | None = None) -> list[Number]:
    """Read a list with one number for each central city."""
    items = node.items()
    if not items:
        raise node.error("the list is empty, so the goal cannot be reached")
    if len(items) > input_limits.CITIES:
        raise node.error(f"{len(items)} cities are more than the limit of {input_limits.CITIES}")
    if count is not None and len(items) != count:
        raise node.error(f"has {len(items)} values, but there are {count} central cities")
    return [item.number() for item in items]


def central_flights(node: Node, count: int) -> list[Edge]:
    """Read a list of flights between central cities, which are numbered from 1 to `count`."""

    def city(item: Node) -> int:
        number = item.whole(0, input_limits.MAGNITUDE)
        if not 1 <= number <= count:
            raise item.error(f"there is no central city {number}; they run from 1 to {count}")
        return number

    return _flights(node, city)


def _clique(fields: dict[str, Node], passengers: int, planes: int) -> Instance:
    """Build an instance from the clique form, which has lists of costs and durations."""
    costs = city_values(fields["costs"])
    from_start = city_values(fields["from_start"], len(costs))
    to_goal = city_values(fields["to_goal"], len(costs)) if "to_goal" in fields else None
    between = central_flights(fields["between"], len(costs)) if "between" in fields else []
    return clique(passengers, planes, costs, from_start, to_goal, between)


def _graph(fields: dict[str, Node], passengers: int, planes: int) -> Instance:
    """Build an instance from the graph form, which has named cities and a list of flights."""
    start, goal = fields["start"].name(), fields["goal"].name()
    if start == goal:
        raise fields["goal"].error("is the same city as the start")
    central: dict[str, Number] = {}
    costs = fields["costs"].mapping() if "costs" in fields else {}
    for key, node in costs.items():
        name = replace(node, value=key).parse(parse_name)
        if name not in (start, goal):
            central[name] = node.number()
        elif node.number() != 0:
            raise node.error("landing at the start and at the goal is free; remove this cost")
    if len(central) > input_limits.CITIES:
        raise fields["costs"].error(f"more than the limit of {input_limits.CITIES} cities")
    cities = (start, *central, goal)
    flights = sorted_flights(_flights(fields["flights"], _city_finder(cities)))
    instance = Instance(passengers, planes, cities, (0, *central.values(), 0), flights)
    if not instance.goal_is_reachable():
        cause = f"the goal {quote(goal)} cannot be reached from the start {quote(start)}"
        raise fields["flights"].error(f"{cause}: it is unreachable by these flights")
    return instance


def _city_finder(cities: tuple[str, ...]) -> Callable[[Node], int]:
    """Build a function that returns a city's number from its name.

    If no name matches exactly, a single name that differs only in case is accepted.
    """
    numbers = {name: number for number, name in enumerate(cities)}

    def city(item: Node) -> int:
        name = item.name()
        if name not in numbers:
            alike = [at for at, known in enumerate(cities) if known.casefold() == name.casefold()]
            if len(alike) != 1:
                cause = f"the city {quote(name)} is not the start, the goal or a key of costs"
                raise item.error(f"{cause}; {suggest(name, cities)}")
            numbers[name] = alike[0]
        return numbers[name]

    return city


def _flights(node: Node, city: Callable[[Node], int]) -> list[Edge]:
    """Read a list of [city, city, duration] entries, merging repeats of the same flight."""
    if len(node.items()) > input_limits.FLIGHTS:
        raise node.error(f"more than the limit of {input_limits.FLIGHTS} flights")
    durations: dict[tuple[int, int], Number] = {}
    for flight in node.items():
        if not isinstance(flight.value, list) or len(flight.value) != 3:
            raise flight.error("a flight is written [city, city, duration]")
        first, second, time = flight.value
        one, other = sorted((city(first), city(second)))
        if one == other:
            raise flight.error(f"a flight from {quote(first.text())} to itself")
        duration = time.number()
        known = durations.setdefault((one, other), duration)
        if known != duration:
            ends = f"{quote(first.text())} and {quote(second.text())}"
            both = f"{format_number(known)} and {format_number(duration)}"
            raise flight.error(f"the flight between {ends} has two durations, {both}")
    return [(one, other, duration) for (one, other), duration in durations.items()]
