"""The file that holds a planner's earlier results.

A baseline records what a planner once achieved, in a file that is small enough to commit.
"""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from harness.problem.models import MODELS
from harness.problem.plan import Point
from harness.problem.strategies import STRATEGIES, Setting
from harness.problem.task import TaskTrack
from harness.suites.limits import LARGEST_SEED, STORED_DEFAULTS, Limits, read_limits
from harness.suites.suite import Suite, read_track
from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.files.documents import FORMAT_VERSION, Node, read_document
from harness.support.files.own_files import has_mark, in_the_way
from harness.support.numbers import Number, format_number, parse_number, to_json
from harness.support.text import write_text

KEYS = ("format", "suite", "planner", "limits", "seeds", "instances", "tasks", "speed", "setting")
DECIMALS = 6
log = logging.getLogger(__name__)


class InstanceBaseline(NamedTuple):
    """A planner's earlier results on one instance, or on one task."""

    fingerprint: str
    proved: bool
    solved: int  # the number of solved runs
    scores: tuple[float, ...]  # each seed's hv_ratio, or its quality on a task
    hits: tuple[Number, ...]  # the makespans of the true points that some run found
    # Each seed's points if the front is not proved, because a later check may have a better front.
    points: tuple[tuple[Point, ...], ...] = ()
    failed_calls: int = 0  # in all the runs


@dataclass(frozen=True)
class Baseline:
    """A planner's earlier results on a suite, with the settings that produced them."""

    suite: str
    planner: str
    limits: Limits
    seeds: tuple[int, ...]
    instances: dict[str, InstanceBaseline]
    track: TaskTrack | None = None
    speed: float | None = None  # of the machine that wrote the baseline
    setting: Setting | None = None  # None for a built-in planner, and if it was not recorded

    def of(self, name: str) -> InstanceBaseline | None:
        """Return the entry for an instance or task, ignoring case if no name matches exactly."""
        alike = (item for key, item in self.instances.items() if key.casefold() == name.casefold())
        return self.instances.get(name) or next(alike, None)

    def instance_name(self, name: str) -> str:
        """Return the instance of an entry. A task's name is its instance's, and then its bound."""
        return name.rpartition(", ")[0] if self.track else name

    def updated_by(self, part: "Baseline") -> "Baseline":
        """Return this baseline with the entries of the instances in `part` replaced."""
        renewed = {part.instance_name(name).casefold() for name in part.instances}
        kept = {
            name: entry
            for name, entry in self.instances.items()
            if self.instance_name(name).casefold() not in renewed
        }
        return replace(self, instances=kept | part.instances) if kept else part


def measure(track: TaskTrack | None) -> str:
    """Return the name of the score that the gate compares on this track."""
    return "quality" if track else "hv_ratio"


def write_baseline(path: Path, baseline: Baseline) -> None:
    """Write a baseline as YAML, with the instances sorted by name."""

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
        *([f"tasks: {baseline.track}"] if baseline.track else []),
        *([f"speed: {baseline.speed}"] if baseline.speed else []),
        *([f"setting: {json.dumps(baseline.setting.as_document())}"] if baseline.setting else []),
        "instances:",
    ]
    for name, entry in sorted(baseline.instances.items()):
        scores = ", ".join(f"{value:.{DECIMALS}f}" for value in entry.scores)
        lines += [
            f"  {text(name)}:",
            f"    fingerprint: {text(entry.fingerprint)}",
            f"    proved: {json.dumps(entry.proved)}",
            f"    solved: {entry.solved}",
            f"    failed_calls: {entry.failed_calls}",
            f"    {measure(baseline.track)}: [{scores}]",
            f"    hits: [{', '.join(map(format_number, entry.hits))}]",
        ]
        if entry.points:
            lines.append("    points:")
        for points in entry.points:
            lines.append(f"      - [{', '.join(map(to_json, points))}]")
    write_text(path, "\n".join(lines) + "\n")


def read_baseline(path: Path) -> Baseline:
    """Read a baseline file, and check its fields."""
    if not path.exists():
        raise InputError(f"{path}: there is no such baseline; --update writes one")
    fields = read_document(path).fields(KEYS, KEYS[:-3])
    track = read_track(fields["tasks"]) if "tasks" in fields else None
    seeds = tuple(item.whole(0, LARGEST_SEED) for item in fields["seeds"].one_or_more())
    instances = {
        name: _instance_baseline(node, len(seeds), measure(track))
        for name, node in fields["instances"].mapping().items()
    }
    return Baseline(
        fields["suite"].name(),
        fields["planner"].name(),
        read_limits(fields["limits"], STORED_DEFAULTS),
        seeds,
        instances,
        track,
        float(fields["speed"].number()) if "speed" in fields else None,
        _setting(fields["setting"]) if "setting" in fields else None,
    )


def _setting(node: Node) -> Setting:
    fields = node.fields(Setting._fields, Setting._fields)
    model, strategy = fields["model"].choice(MODELS), fields["strategy"].choice(STRATEGIES)
    return Setting(MODELS[model], STRATEGIES[strategy], fields["integers"].boolean())


def _instance_baseline(node: Node, runs: int, score: str) -> InstanceBaseline:
    keys = "fingerprint", "proved", "solved", score, "hits", "points", "failed_calls"
    fields = node.fields(keys, keys[:-2])
    ratios = tuple(float(item.number()) for item in fields[score].items())
    if len(ratios) != runs or max(ratios) > 1:
        raise fields[score].error(f"expected a value from 0 to 1 for each seed ({runs} in all)")
    hits = tuple(item.parse(_parse_objective_value) for item in fields["hits"].items())
    proved = fields["proved"].boolean()
    points: tuple[tuple[Point, ...], ...] = ()
    if not proved:
        if "points" not in fields or len(fields["points"].items()) != runs:
            raise node.error("is not proved, so it needs `points` for each seed")
        points = tuple(tuple(map(_point, run.items())) for run in fields["points"].items())
    fingerprint = fields["fingerprint"].name().lower()
    solved = fields["solved"].whole(0, runs)
    failed_calls = fields["failed_calls"].whole(0, 10**9) if "failed_calls" in fields else 0
    return InstanceBaseline(fingerprint, proved, solved, ratios, hits, points, failed_calls)


def _point(node: Node) -> Point:
    if len(node.items()) != 2:
        raise node.error("a point is written [makespan, cost]")
    return Point(*(item.parse(_parse_objective_value) for item in node.items()))


def _parse_objective_value(text: str) -> Number:
    """Parse a plan's makespan or cost, which may be larger than any number in an instance."""
    return parse_number(text, input_limits.MAGNITUDE**2)


def refuse_other_suite(path: Path, baseline: Baseline, suite: Suite, whole: bool) -> None:
    """Raise an error if the baseline has other limits, tasks or instances than the suite.

    `whole` says that the check is meant to cover every instance of the baseline.
    """
    causes = []
    if baseline.limits.differ_beyond_clock(suite.limits):
        causes.append(f"it has other limits ({baseline.limits}, not {suite.limits})")
    if baseline.track != suite.track:
        causes.append(f"it has other tasks ({baseline.track or 'none'})")
    stored = {
        baseline.instance_name(name): entry.fingerprint
        for name, entry in baseline.instances.items()
    }
    folded = {name.casefold(): fingerprint for name, fingerprint in stored.items()}
    for _, entry in suite.cases:
        if not (fingerprint := stored.get(entry.name) or folded.get(entry.name.casefold())):
            causes.append(f"it has no instance {quote(entry.name)}")
        elif fingerprint != entry.fingerprint:
            causes.append(f"the instance {quote(entry.name)} has changed since it was written")
    names = {entry.name.casefold() for _, entry in suite.cases}
    causes += [
        f"the suite has no instance {quote(name)}"
        for name in stored
        if whole and name.casefold() not in names
    ]
    if causes:
        raise InputError(
            f"{path}: is a baseline for another check: {causes[0]}; --update writes a new one"
        )


def baseline_to_replace(path: Path, whole: bool) -> Baseline | None:
    """Return the baseline that `--update` will replace, if there is one that can be read."""
    if not path.is_file():
        return None
    try:
        return read_baseline(path)
    except InputError as error:
        if not has_mark(path, "# Written by `multizeno check"):
            raise in_the_way(path) from None
        if not whole:
            raise
        log.warning("%s; it is replaced without a comparison", error)
        return None


def refuse_unlike_part(path: Path, old: Baseline, suite: Suite) -> None:
    """Raise an error if an update of some instances would not fit the entries that stay."""
    differences = {
        f"limits ({old.limits})": old.limits.differ_beyond_clock(suite.limits),
        f"seeds {list(old.seeds)}": old.seeds != suite.seeds,
        f"tasks ({old.track or 'none'})": old.track != suite.track,
    }
    for setting in filter(differences.get, differences):
        raise InputError(
            f"{path}: has other {setting}, which the instances that are not run would keep; "
            "use the same, or update the whole suite"
        )
