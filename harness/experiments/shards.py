"""The parts into which an experiment can be split, and their merging."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from harness.store.directory import Store
from harness.store.experiment import Experiment, Run
from harness.support.errors import InputError, quote
from harness.support.files.records import DamagedError


class Shard(NamedTuple):
    """One of several parts of an experiment, numbered from 1."""

    number: int = 1
    of: int = 1

    @staticmethod
    def parse(text: str) -> "Shard":
        """Parse text of the form K/N, such as 2/4."""
        match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", text, re.ASCII)
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"{quote(text)} is not K/N with K from 1 to N, such as 2/4")
        return Shard(int(match[1]), int(match[2]))


def shard_of(runs: Sequence[Run], shard: Shard) -> list[Run]:
    """Return the runs that belong to a shard, in their original order.

    The runs are sorted by planner and assigned round-robin, so that each shard gets its share of
    the slow planners' runs.
    """
    ordered = sorted(runs, key=lambda run: run.planner.name)
    chosen = set(ordered[shard.number - 1 :: shard.of])
    return [run for run in runs if run in chosen]


def _with_other_settings(one: Experiment, other: Experiment) -> list[str]:
    """Return the planners whose settings differ, as when each machine ran its own trials."""
    ours, theirs = (part.provenance.get("planners", {}) for part in (one, other))
    keys = "model", "strategy", "integers"
    return [
        name
        for name in sorted(ours.keys() & theirs.keys())
        if any(ours[name].get(key) != theirs[name].get(key) for key in keys)
    ]


def merge_shards(parts: Sequence[Store], target: Store) -> None:
    """Copy the runs of one experiment's shards into `target`, with each instance's best front."""
    experiment = parts[0].experiment()
    for part in parts[1:]:
        other = part.experiment()
        for name in _with_other_settings(experiment, other)[:1]:
            raise InputError(
                f"{part.folder} and {parts[0].folder} asked {name} with different settings; state "
                "model, strategy and integers in its file, and run the shards that differ again"
            )
        for key in ("limits", "instances", "planners", "seeds", "parts", "tasks", "attempt"):
            if getattr(other, key) != getattr(experiment, key):
                raise InputError(
                    f"{part.folder} and {parts[0].folder} differ in their {key}, so they are not "
                    "shards of one experiment; `multizeno report` takes several directories"
                )
    for entry in experiment.instances:
        fronts = [part.front(entry) for part in parts]
        with suppress(DamagedError):  # the target may have a better front already
            fronts.insert(0, target.front(entry))
        best = max(fronts, key=lambda front: (front.proved, len(front.points)))
        target.add_instance(entry, parts[0].instance(entry), best)
    target.begin(experiment)
    for run in experiment.runs:
        source = next((part for part in parts if part.has(run)), None)
        if source and not target.has(run):
            target.copy_run(source, run)
