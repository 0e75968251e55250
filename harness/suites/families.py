"""The instances that a family of a suite file stands for.

A key may list several values. The family has an instance for each combination of the values (their
Cartesian product).
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

from harness.formats.instances.formulas import Formula
from harness.formats.instances.instance_file import central_flights, city_values, instance_from
from harness.formats.instances.instance_loader import load_instance
from harness.formats.instances.openflights import airport_graph
from harness.formats.instances.published_pddl import NoObjectiveError
from harness.problem.instance import OBJECTIVES, Edge, Instance, clique
from harness.support import input_limits
from harness.support.files.documents import Node
from harness.support.files.file_patterns import matching_files
from harness.support.numbers import Number, looks_like_number
from harness.support.text import digest

_FLEET = ("passengers", "planes")
_COMMON = ("name", "display_name", *_FLEET, "objective")
_COLUMNS = ("costs", "from_start", "to_goal")
# The key that marks each kind of family, with the other keys that it takes.
_KINDS = {
    "files": ("files",),
    "openflights": ("openflights",),
    "flights": ("start", "goal", "flights", "costs"),
    "from_start": ("cities", "seed", "between", *_COLUMNS),
}
KEYS = (*_COMMON, *dict.fromkeys(key for keys in _KINDS.values() for key in keys))
DRAW_KEYS = ("random", "sort", "seed")


class SuiteSizeLimit:
    """The number of instances and flights that a suite may still have.

    Call `spend` before building the instances, so that a suite that is too large is refused early.
    """

    def __init__(self) -> None:
        self.instances, self.flights = input_limits.SUITE_INSTANCES, input_limits.SUITE_FLIGHTS

    def spend(self, node: Node, instances: int, flights: int) -> None:
        """Subtract instances and flights, and raise an error at `node` if a limit is exceeded."""
        self.instances -= instances
        self.flights -= flights
        if self.instances < 0:
            raise node.error(
                f"more than the limit of {input_limits.SUITE_INSTANCES} instances in a suite"
            )
        if self.flights < 0:
            raise node.error(
                f"more than the limit of {input_limits.SUITE_FLIGHTS} flights in a suite"
            )


def expand_family(
    node: Node, folder: Path, size_limit: SuiteSizeLimit
) -> tuple[str, list[Instance]]:
    """Return the name and the instances of a family.

    Paths in the family are relative to `folder`.
    """
    fields = node.fields(KEYS, ["name"])
    kind = next((kind for kind in _KINDS if kind in fields), "from_start")
    for key in fields.keys() - {*_COMMON, *_KINDS[kind]}:
        raise fields[key].error(f"does not apply to a family with `{kind}`")
    node.fields(KEYS, {"files": (), "from_start": (*_FLEET, "costs", kind)}.get(kind, _FLEET))
    name = fields["name"].name()
    passengers = _counts(fields.get("passengers"), input_limits.PASSENGERS)
    planes = _counts(fields.get("planes"), input_limits.PLANES)
    objectives = fields["objective"].one_or_more() if "objective" in fields else []
    copies = len(passengers) * len(planes) * max(1, len(objectives))

    if kind == "from_start":
        graphs = list(_cliques(node, fields, size_limit, copies))
    else:
        graphs = []
        for graph in _given_graphs(kind, fields, folder, name):
            size_limit.spend(node, copies, copies * len(graph.flights))
            graphs.append((graph, ""))
    instances = []
    chosen = dict.fromkeys(item.choice(OBJECTIVES) for item in objectives) or [None]
    for (graph, ending), people, fleet, objective in product(graphs, passengers, planes, chosen):
        parts = [graph.name, people and f"t{people}", fleet and f"p{fleet}", ending]
        instance = replace(
            graph,
            passengers=people or graph.passengers,
            planes=fleet or graph.planes,
            objective=objective or graph.objective,
            name="-".join(filter(None, [*parts, objective == "risk" and "risk"])),
        )
        instances.append(instance)
    return name, instances


def _counts(node: Node | None, most: int, least: int = 1) -> list[int | None]:
    """Return the distinct whole numbers that a key lists, or `[None]` if the key is absent."""
    if node is None:
        return [None]
    return list(dict.fromkeys(item.whole(least, most) for item in node.one_or_more()))


def _given_graphs(
    kind: str, fields: dict[str, Node], folder: Path, name: str
) -> Iterator[Instance]:
    """Yield the graphs of a family that has the key `openflights`, `flights` or `files`.

    Where the family sets the passengers, planes or objective, the graph holds a placeholder that
    the caller replaces.
    """
    if kind == "openflights":
        yield replace(airport_graph(fields[kind], folder), name=name)
    elif kind == "flights":
        node_of_one = replace(fields["name"], value="1")
        keys = {key: fields[key] for key in _KINDS[kind] if key in fields}
        yield instance_from(
            replace(node_of_one, key="", value=keys | dict.fromkeys(_FLEET, node_of_one)), name
        )
    else:
        paths = matching_files(fields[kind], folder)
        stems = Counter(path.stem for path in paths)
        fleet = {key: 1 for key in _FLEET if key in fields}
        objective = "cost" if "objective" in fields else None
        for path in paths:
            try:
                instance = load_instance(path, objective=objective, **fleet)
            except NoObjectiveError:  # a family's objective is the cost by default
                instance = load_instance(path, objective="cost", **fleet)
            if instance.name == path.stem and stems[path.stem] > 1:
                instance = replace(instance, name=f"{path.parent.name}-{path.name}")
            yield instance


def _alternatives(node: Node) -> list[Node]:
    """Return the alternatives that a key gives for a column, which has one value for each city.

    A list of numbers is a single column. In a list of formulas, lists or random draws, each item is
    an alternative.
    """
    items = node.one_or_more()
    is_column = any(isinstance(item.value, str) and looks_like_number(item.value) for item in items)
    return [node] if is_column else items


def _cliques(
    family: Node, fields: dict[str, Node], size_limit: SuiteSizeLimit, copies: int
) -> Iterator[tuple[Instance, str]]:
    """Yield each clique of a family, together with the suffix for the names of its instances.

    The name of the clique itself ends with its number of cities. `copies` is the number of
    instances that the caller builds from each clique.
    """
    choices = {key: _alternatives(fields[key]) for key in _COLUMNS if key in fields}
    listed = [node for nodes in choices.values() for node in nodes if isinstance(node.value, list)]
    if "cities" not in fields and not listed:
        raise family.error("the key 'cities' is missing")
    sizes = [
        size or len(listed[0].items())
        for size in _counts(fields.get("cities"), input_limits.CITIES)
    ]
    seeds = _counts(fields.get("seed"), input_limits.MAGNITUDE, least=0)
    between = fields.get("between")
    copies *= len(seeds) * math.prod(map(len, choices.values()))
    for size in sizes:
        central = 0 if between is None else size * (size - 1) // 2
        central = len(between.items()) if between and isinstance(between.value, list) else central
        if central > input_limits.FLIGHTS:
            raise family.error(f"more than the limit of {input_limits.FLIGHTS} flights")
        size_limit.spend(family, copies, copies * (2 * size + central))
    combined = product(*(range(len(nodes)) for nodes in choices.values()))
    for size, seed, picks in product(sizes, seeds, combined):
        picked = dict(zip(choices, picks, strict=True))
        costs, from_start, *to_goal = (
            _column(choices[key][pick], key, size, seed) for key, pick in picked.items()
        )
        flights = _flights_between(between, size, seed) if between else []
        name = f"{fields['name'].name()}-n{size}"
        ending = [f"{key[0]}{pick + 1}" for key, pick in picked.items() if len(choices[key]) > 1]
        ending += [] if seed is None else [f"s{seed}"]
        graph = clique(1, 1, costs, from_start, next(iter(to_goal), None), flights, name=name)
        yield graph, "-".join(ending)


def _column(node: Node, key: str, size: int, seed: int | None) -> list[Number]:
    """Return one value for each central city, from a list, a random draw or a formula."""
    if isinstance(node.value, list):
        return city_values(node, size)
    if isinstance(node.value, dict):
        return _random_values(node, key, size, seed)
    formula = node.parse(Formula)
    return node.parse(lambda _: [formula.value(i=i, n=size) for i in range(1, size + 1)])


def _flights_between(node: Node, size: int, seed: int | None) -> list[Edge]:
    """Return the flights between central cities, from a list, a random draw or a formula."""
    if isinstance(node.value, list):
        return central_flights(node, size)
    pairs = list(combinations(range(1, size + 1), 2))
    if isinstance(node.value, dict):
        times = _random_values(node, "between", len(pairs), seed)
    else:
        formula = node.parse(Formula)
        times = node.parse(lambda _: [formula.value(i=i, j=j, n=size) for i, j in pairs])
    return [(i, j, time) for (i, j), time in zip(pairs, times, strict=True)]


def _random_values(node: Node, key: str, count: int, seed: int | None) -> list[Number]:
    """Return `count` pseudo-random whole numbers in the range that the node gives.

    The numbers come from a hash, because a library's generator may change between releases.
    """
    fields = node.fields(DRAW_KEYS, ["random"])
    ends = [item.whole(0, input_limits.MAGNITUDE) for item in fields["random"].items()]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise fields["random"].error("expected [least, most]")
    draw_seed = fields["seed"].whole(0, input_limits.MAGNITUDE) if "seed" in fields else None
    stream = " ".join(str(part) for part in (seed, draw_seed) if part is not None) or "0"
    hashes = (int(digest(f"{key} {stream} {at}"), 16) for at in range(count))
    values: list[Number] = [ends[0] + value % (ends[1] - ends[0] + 1) for value in hashes]
    if "sort" in fields:
        values.sort(reverse=fields["sort"].choice(("ascending", "descending")) == "descending")
    return values
