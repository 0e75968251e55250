"""The planners that a results directory holds from earlier commands."""

import logging
from collections.abc import Container, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from harness.store.directory import Store
from harness.store.experiment import Experiment

log = logging.getLogger(__name__)


class _Part(Store):
    """Some planners of one experiment, which may be an earlier one, in a results directory."""

    def __init__(self, folder: Path, experiment: Experiment, names: Container[str]) -> None:
        super().__init__(folder)
        planners = tuple(planner for planner in experiment.planners if planner.name in names)
        self._experiment = replace(experiment, planners=planners)

    def experiment(self) -> Experiment:
        return self._experiment


def _latest_experiments(store: Store) -> dict[str, Experiment]:
    """Return the latest experiment of each planner that only earlier commands ran here."""
    found: dict[str, Experiment] = {}
    for experiment in store.history():
        for run in experiment.runs:
            if run.planner.name not in found and store.has(run):
                found[run.planner.name] = experiment
    current = {planner.name for planner in store.experiment().planners}
    return {name: experiment for name, experiment in found.items() if name not in current}


def parts_with(store: Store, patterns: Sequence[str]) -> list[Store]:
    """Return the experiments of a directory in which the planners that match were last run."""

    def matches(name: str) -> bool:
        return any(name == pattern or fnmatch(name, pattern) for pattern in patterns)

    earlier = _latest_experiments(store)
    if not patterns and earlier:
        names = ", ".join(earlier)
        log.warning("%s also holds earlier runs of %s; --planner shows them", store.folder, names)
    parts = [_Part(store.folder, earlier[name], [name]) for name in filter(matches, earlier)]
    if not parts:
        return [store]
    latest = store.experiment()
    chosen = [planner.name for planner in latest.planners if matches(planner.name)]
    return [*parts, _Part(store.folder, latest, chosen)] if chosen else [*parts]
