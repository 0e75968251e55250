"""A user's results beside the reference results that are shipped for the same suite."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.notes import cut_planners, why_cutting_misleads
from harness.scoring.comparison.results import Results, total
from harness.store.calls import CallLog
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, Run
from harness.store.pack import Pack
from harness.store.record import RunRecord
from harness.suites.shipped import ROOT
from harness.support.errors import InputError, quote
from harness.support.text import plural

Value = TypeVar("Value")
MARK = " (ref)"  # ends the name of a reference planner, in every table and figure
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
    shortest = min(store.experiment().limits.time for store in stores)
    users = load_results(stores, mixed, time=time or shortest)
    experiment, place = users.experiments[0], stores[0].folder
    if not (files := reference_files(experiment.suite)):
        suites = ", ".join(sorted({path.parent.name for path in _FOLDER.glob("*/*.zip")}))
        raise InputError(
            f"{place}: no reference results are shipped for the suite {quote(experiment.suite)}; "
            f"they are shipped for {suites}"
        )
    packs = [_ReferencePack(path, set(users.instances)) for path in files]
    reference = packs[0].experiment()
    for entry in users.instances:
        tasks = experiment.tasks.get(entry.name), reference.tasks.get(entry.name)
        if entry not in reference.instances or (tasks[0] and tasks[0] != tasks[1]):
            raise InputError(f"{place}: {quote(entry.name)} is not as in the shipped suite")
    at_equal_time = replace(experiment.limits, time=reference.limits.time)
    if at_equal_time.differ_beyond_clock(reference.limits) and not mixed:
        raise InputError(
            f"{place}: its limits ({experiment.limits}) differ from the reference results' in more "
            f"than the time. The limits that match are: {reference.limits}. Run the suite with "
            "those limits, or give --mixed, which goes on with a note in every table"
        )
    return load_results([*stores, *packs], mixed, time=time or min(shortest, reference.limits.time))


def places_among_reference(store: Store, users: Results) -> list[str]:
    """Return a line for each of the user's planners, on where it stands among the reference.

    There are no lines if the suite has no reference results, or if the runs do not compare.
    """
    if users.missing or not reference_files(users.experiments[0].suite):
        return []
    try:
        results = with_reference([store], mixed=False)
    except InputError:
        return []
    if any(why_cutting_misleads(results, planner) for planner in cut_planners(results)):
        return []
    scores = {
        planner: total(results.rows_of(planner, *results.instances)) for planner in results.planners
    }
    rivals = [planner for planner in results.planners if planner in results.references]
    best = max(rivals, key=scores.__getitem__)
    lines = []
    for planner in filter(results.ranked.__contains__, results.own_planners):
        ahead = sum(scores[rival] > scores[planner] + 1e-9 for rival in rivals)
        own = f"read at {results.read_at:g} s, its Score is {scores[planner]:.2f}, and "
        own = own if planner in cut_planners(results) else ""
        lines.append(
            f"{planner.name}: {own}{ahead} of {plural(len(rivals), 'reference result')} "
            f"{'is' if ahead == 1 else 'are'} better "
            + (f"at {results.read_at:g} s " if best in cut_planners(results) else "")
            + f"(best: {best.name.removesuffix(MARK)}, {scores[best]:.2f})"
        )
    return lines
