"""A suite's instances, planners, seeds and limits, and the checksum that freezes it."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from harness.problem.front import Front, describe
from harness.problem.instance import Instance
from harness.problem.task import BOUNDS, TaskTrack
from harness.suites.families import KEYS as FAMILY_KEYS
from harness.suites.families import SuiteSizeLimit, expand_family
from harness.suites.limits import LARGEST_SEED, Limits, limits_from_text, read_limits
from harness.suites.shipped import locate, shipped
from harness.support import input_limits
from harness.support.errors import HarnessError, InputError, expect, quote
from harness.support.files.documents import Node, document_of, read_document
from harness.support.numbers import parse_seconds, parse_whole
from harness.support.options import given_option, matching
from harness.support.text import digest, printable

KEYS = (
    "name",
    "description",
    "limits",
    "seeds",
    "planners",
    "families",
    "front_time",
    "tasks",
    "checksum",
    "format",
)
TASK_KEYS = ("bound", "count")
FRONT_TIME = 600.0
log = logging.getLogger(__name__)
Source = str | os.PathLike[str] | Mapping[str, object]


class Case(NamedTuple):
    """An instance with the name of its family."""

    family: str
    instance: Instance


@dataclass(frozen=True)
class Suite:
    """Instances, and the settings for running them."""

    name: str
    path: Path
    cases: tuple[Case, ...]
    planners: tuple[Path, ...]
    seeds: tuple[int, ...]
    limits: Limits
    front_time: float  # the solver's time limit for each instance, in seconds
    planners_were_chosen: bool = False  # the caller chose them, so none may be skipped
    track: TaskTrack | None = None
    display_names: dict[str, str] = field(default_factory=dict)  # of families
    checksum: str = ""
    all_cases: tuple[Case, ...] = ()  # before any were left out
    states_seeds: bool = False  # its file or the caller does
    given_limits: dict[str, str] = field(default_factory=dict)  # by the caller

    @property
    def is_whole(self) -> bool:
        return len(self.cases) == len(self.all_cases)

    def check_fronts(self, fronts: Sequence[Front]) -> None:
        """Raise an error if the fronts do not match the suite's checksum.

        Nothing is checked if the suite has no checksum or some instances are left out. If a front
        is not proved, a warning replaces the check.
        """
        if not (self.checksum and self.is_whole):
            return
        if not all(front.proved for front in fronts):
            log.warning("%s: its checksum is not checked, since a front is not proved", self.path)
        elif not self.checksum.endswith(found := of_fronts(fronts)):
            raise HarnessError(
                f"{self.path}: the fronts have the digest {found}, which is not the second half "
                "of its checksum; if that is as `multizeno generate` printed it, a front is wrong"
            )


def read_suite(source: Source, with_planners: bool = True) -> Suite:
    """Read a shipped suite, a file or a dictionary, and expand its families into instances."""
    expect("suite", source, str | os.PathLike | Mapping, "a name, a file or a dictionary")
    if isinstance(source, Mapping):
        path, document = Path("suite"), document_of(source, "suite")
    else:
        document = read_document(path := locate("suite", source))
    fields = document.fields(KEYS, ["families"])
    cases = _cases(fields["families"], path.parent)
    checksum = fields["checksum"].parse(parse_checksum) if "checksum" in fields else ""
    if checksum and not checksum.startswith(of_instances(cases)):
        raise fields["checksum"].error("the instances have changed; if that is meant, remove it")
    families = (node.fields(FAMILY_KEYS) for node in fields["families"].one_or_more())
    listed = fields.get("planners") if with_planners else None
    words = listed.one_or_more() if listed and listed.value else []
    return Suite(
        fields["name"].name() if "name" in fields else printable(path.stem),
        path,
        cases,
        tuple(item.parse(lambda word: locate("planner", word, path.parent)) for item in words),
        _seeds(fields["seeds"]) if "seeds" in fields else (1,),
        read_limits(fields["limits"]) if "limits" in fields else Limits(),
        fields["front_time"].parse(parse_seconds) if "front_time" in fields else FRONT_TIME,
        track=read_track(fields["tasks"]) if "tasks" in fields else None,
        display_names={
            family_fields["name"].name(): family_fields["display_name"].name()
            for family_fields in families
            if "display_name" in family_fields
        },
        checksum=checksum,
        all_cases=cases,
        states_seeds="seeds" in fields,
    )


def is_a_suite(path: Path) -> bool:
    """Return whether the path names a shipped suite or a suite's file, and not an instance."""
    if not path.is_file():
        return str(path) in shipped("suite")
    with suppress(InputError):
        return "families" in map(str.lower, read_document(path).mapping())
    return False


def _cases(families: Node, folder: Path) -> tuple[Case, ...]:
    """Expand all the families, and give each instance a unique name.

    If two families have an instance of the same name, each family's name is added as a prefix.
    """
    size_limit = SuiteSizeLimit()
    expanded = [(node, *expand_family(node, folder, size_limit)) for node in families.one_or_more()]
    owners = defaultdict(set)
    for _, family, instances in expanded:
        for instance in instances:
            owners[instance.name].add(family)
    cases: dict[str, tuple[Case, int]] = {}
    for node, family, instances in expanded:
        for instance in instances:
            name = f"{family}-{instance.name}" if len(owners[instance.name]) > 1 else instance.name
            if name in cases:
                cause = f"the family on line {cases[name][1]} has an instance of that name too"
                raise node.error(f"{quote(name)} is repeated: {cause}")
            cases[name] = Case(family, replace(instance, name=name)), node.line
    return tuple(case for case, _ in cases.values())


def read_track(node: Node) -> TaskTrack:
    """Read the `tasks` key, which gives the kind of bound and the number of tasks."""
    fields = node.fields(TASK_KEYS, TASK_KEYS)
    return TaskTrack(fields["bound"].choice(BOUNDS), fields["count"].whole(2, input_limits.TASKS))


def _seeds(node: Node) -> tuple[int, ...]:
    """Read the `seeds` key, which is either a list of seeds or a number of seeds."""
    if not isinstance(node.value, list):
        return node.parse(first_seeds)
    if len(node.value) > input_limits.SEEDS:
        raise node.error(f"more than the limit of {input_limits.SEEDS} seeds")
    seeds = tuple(item.whole(0, LARGEST_SEED) for item in node.one_or_more())
    if len(set(seeds)) < len(seeds):
        raise node.error("a seed is repeated")
    return seeds


def first_seeds(count: str) -> tuple[int, ...]:
    """Return the seeds from 1 to `count`."""
    return tuple(range(1, parse_whole(count, 1, input_limits.SEEDS) + 1))


def load_suite(
    source: Source | Suite,
    planners: Sequence[str | os.PathLike[str]] = (),
    seeds: int | str | Sequence[int | str] | None = None,
    instances: Sequence[str] = (),
    front_time: float | str | None = None,
    families: Sequence[str] = (),
    **limits: float | str | None,
) -> Suite:
    """Read a suite, and replace its settings with the settings that the caller gives."""
    suite = source if isinstance(source, Suite) else read_suite(source, with_planners=not planners)
    given = {key: str(value) for key, value in limits.items() if value is not None}
    suite = replace(suite, limits=limits_from_text(given, suite.limits), given_limits=given)
    if planners:
        paths = tuple(locate("planner", word) for word in planners)
        suite = replace(suite, planners=paths, planners_were_chosen=True)
    if seeds is not None and (isinstance(seeds, str) or not isinstance(seeds, Iterable)):
        suite = replace(suite, seeds=given_option("seeds", seeds, first_seeds), states_seeds=True)
    elif seeds is not None and (seeds := list(seeds)):
        numbers = (
            given_option("seed", seed, lambda text: parse_whole(text, 0, LARGEST_SEED))
            for seed in seeds
        )
        suite = replace(suite, seeds=tuple(dict.fromkeys(numbers)), states_seeds=True)
    if front_time is not None:
        suite = replace(suite, front_time=given_option("front time", front_time, parse_seconds))
    return narrowed(suite, instances, families)


def narrowed(suite: Suite, instances: Sequence[str], families: Sequence[str]) -> Suite:
    """Return the suite with only the instances and families that match, if any are named."""
    chosen = set(matching("instance", instances, (case.instance.name for case in suite.cases)))
    groups = matching("family", families, (case.family for case in suite.cases))
    cases = tuple(
        case for case in suite.cases if case.instance.name in chosen and case.family in groups
    )
    if not cases:
        raise InputError("no instance is both among those named and in those families")
    return replace(suite, cases=cases)


def parse_checksum(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{16}-[0-9a-f]{16}", text):
        raise InputError(f"{quote(text)} is not a checksum; `multizeno generate` prints one")
    return text


def shipped_checksums() -> list[str]:
    """Return the checksums of the shipped suites that are frozen."""
    suites = (read_document(path).fields(KEYS) for path in shipped("suite").values())
    return [fields["checksum"].parse(parse_checksum) for fields in suites if "checksum" in fields]


def of_instances(cases: Iterable[tuple[str, Instance]]) -> str:
    """Return the first half of a checksum, from pairs of a family name and an instance."""
    lines = (f"{family} {instance.name} {instance.fingerprint}" for family, instance in cases)
    return digest("\n".join(lines))


def of_fronts(fronts: Iterable[Front]) -> str:
    """Return the second half of a checksum, from the points of the fronts."""
    return digest("\n".join(" ".join(map(describe, front.points)) for front in fronts))
