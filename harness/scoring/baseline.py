"""A baseline: what a planner achieved once, as a small file to commit."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from harness.problem import bounds
from harness.problem.documents import FORMAT_VERSION, Node, read_document
from harness.problem.errors import InputError, quote
from harness.problem.numbers import Number, format_number, parse_number, to_json
from harness.problem.plan import Point
from harness.problem.text import write_text
from harness.running.experiment import Experiment
from harness.running.limits import Limits, read_limits
from harness.running.suite import LARGEST_SEED

KEYS = ("format", "suite", "planner", "limits", "seeds", "instances")
DECIMALS = 6


class Achieved(NamedTuple):
    """On one instance."""

    fingerprint: str
    proved: bool
    solved: int  # runs
    hv_ratio: tuple[float, ...]  # for each seed
    hits: tuple[Number, ...]  # the makespans of the true points that some run found
    # Each seed's, where the front is not proved: the next check may have a better front.
    points: tuple[tuple[Point, ...], ...] = ()

    @property
    def solved_ratios(self) -> list[float]:
        """A run with no plan is a loss of coverage. It says nothing of how quality varies."""
        return sorted(self.hv_ratio)[len(self.hv_ratio) - self.solved :]


@dataclass(frozen=True)
class Baseline:
    suite: str
    planner: str
    limits: Limits
    seeds: tuple[int, ...]
    instances: dict[str, Achieved]

    def of(self, name: str) -> Achieved | None:
        alike = (item for key, item in self.instances.items() if key.casefold() == name.casefold())
        return self.instances.get(name) or next(alike, None)


def write_baseline(path: Path, baseline: Baseline) -> None:
    def text(name: str) -> str:
        return json.dumps(name, ensure_ascii=False)

    limits = ", ".join(f"{key}: {value}" for key, value in baseline.limits.as_text().items())
    lines = [
        "# Written by `multizeno check --update`. hits are the makespans of the true points found.",
        f"format: {FORMAT_VERSION}",
        f"suite: {text(baseline.suite)}",
        f"planner: {text(baseline.planner)}",
        f"limits: {{{limits}}}",
        f"seeds: {list(baseline.seeds)}",
        "instances:",
    ]
    for name, achieved in sorted(baseline.instances.items()):
        lines += [
            f"  {text(name)}:",
            f"    fingerprint: {text(achieved.fingerprint)}",
            f"    proved: {json.dumps(achieved.proved)}",
            f"    solved: {achieved.solved}",
            f"    hv_ratio: [{', '.join(f'{value:.{DECIMALS}f}' for value in achieved.hv_ratio)}]",
            f"    hits: [{', '.join(map(format_number, achieved.hits))}]",
        ]
        lines += ["    points:"] * bool(achieved.points)
        for points in achieved.points:
            lines.append(f"      - [{', '.join(map(to_json, points))}]")
    write_text(path, "\n".join(lines) + "\n")


def read_baseline(path: Path) -> Baseline:
    if not path.exists():
        raise InputError(f"{path}: there is no such baseline; --update writes one")
    fields = read_document(path).fields(KEYS, KEYS)
    seeds = tuple(item.whole(0, LARGEST_SEED) for item in fields["seeds"].one_or_more())
    instances = {
        name: _achieved(node, len(seeds)) for name, node in fields["instances"].mapping().items()
    }
    return Baseline(
        fields["suite"].name(),
        fields["planner"].name(),
        read_limits(fields["limits"]),
        seeds,
        instances,
    )


def _achieved(node: Node, runs: int) -> Achieved:
    fields = node.fields(Achieved._fields, Achieved._fields[:-1])
    ratios = tuple(float(item.number()) for item in fields["hv_ratio"].items())
    if len(ratios) != runs or max(ratios) > 1:
        raise fields["hv_ratio"].error(f"expected a value from 0 to 1 for each of the {runs} seeds")
    hits = tuple(item.parse(_total) for item in fields["hits"].items())
    proved = fields["proved"].boolean()
    points: tuple[tuple[Point, ...], ...] = ()
    if not proved:
        if "points" not in fields or len(fields["points"].items()) != runs:
            raise node.error(f"is not proved, so it needs `points` for each of the {runs} seeds")
        points = tuple(tuple(map(_point, own.items())) for own in fields["points"].items())
    fingerprint = fields["fingerprint"].name().lower()
    return Achieved(fingerprint, proved, fields["solved"].whole(0, runs), ratios, hits, points)


def _point(node: Node) -> Point:
    if len(node.items()) != 2:
        raise node.error("a point is written [makespan, cost]")
    return Point(*(item.parse(_total) for item in node.items()))


def _total(text: str) -> Number:
    return parse_number(text, bounds.MAGNITUDE**2)


def refuse_unlike(path: Path, baseline: Baseline, experiment: Experiment, whole: bool) -> None:
    """`whole` if the experiment is meant to cover every instance of the baseline."""
    names = {entry.name.casefold() for entry in experiment.instances}
    causes = [f"it has other limits ({baseline.limits}, not {experiment.limits})"] * (
        baseline.limits != experiment.limits
    )
    for entry in experiment.instances:
        if not (achieved := baseline.of(entry.name)):
            causes.append(f"it has no instance {quote(entry.name)}")
        elif achieved.fingerprint != entry.fingerprint:
            causes.append(f"the instance {quote(entry.name)} has changed since it was written")
    causes += [
        f"the suite has no instance {quote(name)}"
        for name in baseline.instances
        if whole and name.casefold() not in names
    ]
    if causes:
        raise InputError(
            f"{path}: is a baseline for another check: {causes[0]}; --update writes a new one"
        )
