"""A user's results beside the reference results that are shipped for the same suite."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import MARK, Results
from harness.scoring.comparison.scored_run import total
from harness.scoring.comparison.verdicts import compare_pair
from harness.store.calls import CallLog
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, Run
from harness.store.pack import Pack
from harness.store.record import RunRecord
from harness.suites.shipped import ROOT
from harness.support.errors import InputError, quote
from harness.support.text import listed

Value = TypeVar("Value")
_PLACES = {"behind": "behind", "level": "level with", "ahead": "ahead of"}
_FOLDER = ROOT / "references"


def _marked(by_planner: dict[str, Value]) -> dict[str, Value]:
    return {name + MARK: value for name, value in by_planner.items()}


class _ReferencePack(Pack):
    """A shipped pack, with marked names, and with only the instances that the user has run."""

    is_reference = True

    def __init__(self, path: Path, instances: Collection[InstanceEntry]) -> None:
        super().__init__(path)
        self.instances = instances

    @cached_property
    def _narrowed(self) -> Experiment:
        whole = self._experiment
        shown = whole.display_names.get("planner", {})
        provenance = whole.provenance.copy()
        provenance["suite_size"] = len(whole.instances)
        provenance["planners"] = _marked(provenance.get("planners", {}))
        provenance["methods"] = _marked(provenance.get("methods", {}))
        provenance["tuned"] = _marked(provenance.get("tuned", {}))
        return replace(
            whole,
            planners=tuple(entry._replace(name=entry.name + MARK) for entry in whole.planners),
            instances=tuple(entry for entry in whole.instances if entry in self.instances),
            provenance=provenance,
            display_names={"planner": {name + MARK: shown[name] + MARK for name in shown}},
        )

    @cached_property
    def _stored_runs(self) -> dict[str, Run]:
        """Return the run that the pack stores for each run with a marked name, by its folder."""
        stored = (run for run in self._experiment.runs if run.instance in self.instances)
        return {run.folder: source for run, source in zip(self._narrowed.runs, stored, strict=True)}

    def experiment(self) -> Experiment:
        return self._narrowed

    def has(self, run: Run) -> bool:
        return super().has(self._stored_runs[run.folder])

    def record(self, run: Run) -> RunRecord:
        return super().record(self._stored_runs[run.folder])

    def calls(self, run: Run) -> CallLog | None:
        return super().calls(self._stored_runs[run.folder])


def reference_files(suite: str) -> list[Path]:
    """Return the shipped packs of a suite. Each pack holds one planner."""
    return [path for path in sorted(_FOLDER.glob("*/*.zip")) if path.parent.name == suite]


def with_reference(stores: Sequence[Store], mixed: bool, time: float | None = None) -> Results:
    """Load the user's results together with the reference results of their suite.

    Unless `time` is given, all runs are read at the shortest of their limits.
    """
    by_suite = defaultdict(list)
    for store in stores:
        by_suite[store.experiment().suite].append(store)
    packs = [pack for own in by_suite.values() for pack in _packs_beside(own, mixed)]
    return load_results([*stores, *packs], mixed, time)


def _packs_beside(stores: Sequence[Store], mixed: bool) -> list[_ReferencePack]:
    """Return the reference results for directories of one suite, on their instances."""
    experiments = [store.experiment() for store in stores]
    if not (files := reference_files(experiments[0].suite)):
        suites = ", ".join(sorted({path.parent.name for path in _FOLDER.glob("*/*.zip")}))
        raise InputError(
            f"{stores[0].folder}: no reference results are shipped for the suite "
            f"{quote(experiments[0].suite)}; they are shipped for {suites}"
        )
    instances = {entry for experiment in experiments for entry in experiment.instances}
    packs = [_ReferencePack(path, instances) for path in files]
    reference = packs[0].experiment()
    for store, experiment in zip(stores, experiments, strict=True):
        for entry in experiment.instances:
            tasks = experiment.tasks.get(entry.name), reference.tasks.get(entry.name)
            if entry not in reference.instances or (tasks[0] and tasks[0] != tasks[1]):
                raise InputError(
                    f"{store.folder}: {quote(entry.name)} is not as in the shipped suite"
                )
        at_equal_time = replace(experiment.limits, time=reference.limits.time)
        if at_equal_time.differ_beyond_clock(reference.limits) and not mixed:
            raise InputError(
                f"{store.folder}: its limits ({experiment.limits}) differ from the reference "
                f"results' in more than the time. The limits that match are: {reference.limits}. "
                "Run the suite with those, or give --mixed, which goes on with a note"
            )
    return packs


def places_among_reference(store: Store, users: Results) -> list[str]:
    """Return a line for each of the user's general planners, on its place among the reference.

    There are no lines if the suite has no reference results, or if its limits or instances differ.
    """
    if users.missing or not reference_files(users.experiments[0].suite):
        return []
    try:
        results = with_reference([store], mixed=False)
    except InputError:
        return []
    general = [planner for planner in results.ranked if not planner.domain_specific]
    rivals = [planner for planner in general if planner in results.references]
    best = max(rivals, key=lambda planner: total(results.rows_of(planner, *results.instances)))
    lines = []
    for planner in (planner for planner in general if planner not in results.references):
        pairs = {rival: compare_pair(results, planner, rival) for rival in rivals}
        verdicts = Counter(pair.verdict for pair in pairs.values())
        parts = [f"{words} {verdicts[key]}" for key, words in _PLACES.items() if verdicts[key]]
        if parts:
            place = f"{listed(parts)} of the {len(rivals)} general reference planners"
            against_best = pairs[best].sentence(lambda one: one.name)
            lines.append(f"{planner.name}: at equal work, it is {place}. {against_best}")
        elif cause := results.left_whole.get(planner):
            lines.append(f"{planner.name} gets no place among the reference planners: {cause}.")
    return lines
