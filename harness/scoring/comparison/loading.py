"""The reading of results directories and packs: setting them side by side, and scoring them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from harness.problem.front import Front, non_dominated
from harness.problem.task import Task
from harness.scoring.comparison.equal_work import at_equal_work
from harness.scoring.comparison.machines import machine_speed
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.suites.limits import STANDARD
from harness.support.errors import InputError, quote
from harness.support.files.documents import Document

_Key = tuple[InstanceEntry, int, Task | None]  # tells one planner's runs apart
Parts = Sequence[tuple[Store, Experiment]]


@dataclass
class _Contestant:
    """One row of the ranking: a planner's runs from one directory, or from several that agree."""

    entry: PlannerEntry
    experiment: Experiment
    home: str
    is_reference: bool
    expected: dict[_Key, Run] = field(default_factory=dict)
    rows: dict[_Key, ScoredRun] = field(default_factory=dict)

    def goes_with(self, other: _Contestant) -> bool:
        """Return whether the other's runs are the very same, other shards or other instances."""
        shared = self.rows.keys() & other.rows.keys()
        pairs = [(self.rows[key].record, other.rows[key].record) for key in shared]
        are_same = all((a.wall_time, a.incumbents) == (b.wall_time, b.incumbents) for a, b in pairs)
        are_apart = {key[0] for key in self.expected}.isdisjoint(key[0] for key in other.expected)
        is_one_experiment = bool(shared) or self.experiment == other.experiment
        return self.entry == other.entry and are_same and (is_one_experiment or are_apart)


def load_results(
    stores: Sequence[Store], mixed: bool = False, time: float | None = None
) -> Results:
    """Read the results directories, set them side by side at equal work, and score every run.

    `mixed` allows directories with different limits or instances. With `time`, each run counts
    only what it had at that time.
    """
    parts = [(store, store.experiment()) for store in stores]
    _refuse_other_tracks_and_times(parts, time)
    entries = _instance_labels(parts)
    fronts: dict[str, Front] = {}
    contestants: list[_Contestant] = []
    homes = _homes(stores)
    for (store, experiment), labels, home in zip(parts, entries, homes, strict=True):
        for entry, label in labels.items():
            if label.name not in fronts or not fronts[label.name].proved:
                fronts[label.name] = _merge_fronts(store.front(entry), fronts.get(label.name))
        for new in _contestants_of(store, experiment, labels, home):
            known = next((old for old in contestants if old.goes_with(new)), None)
            if known:
                known.expected, known.rows = known.expected | new.expected, new.rows | known.rows
            else:
                contestants.append(new)
    remarks = _remarks_on_merging(contestants, mixed, time)
    names = Counter(one.entry.name for one in contestants)
    labelled = {
        one.entry._replace(
            name=one.entry.name + f" ({one.home})" * (names[one.entry.name] > 1)
        ): one
        for one in sorted(contestants, key=lambda one: one.entry.domain_specific)
    }
    instances = tuple(dict.fromkeys(label for labels in entries for label in labels.values()))
    places = {entry: at for at, entry in enumerate(instances)}
    found = [
        one.rows[key]._replace(run=run._replace(planner=label))
        for label, one in labelled.items()
        for key, run in one.expected.items()
        if key in one.rows
    ]
    rows, best = _scored(sorted(found, key=lambda row: places[row.run.instance]), fronts)
    missing = (
        run._replace(planner=label)
        for label, one in labelled.items()
        for key, run in one.expected.items()
        if key not in one.rows
    )
    results = Results(
        experiments=tuple(experiment for _, experiment in parts),
        planners=tuple(labelled),
        instances=instances,
        fronts=best,
        rows=rows,
        whole_rows=rows,
        missing=tuple(missing),
        remarks=tuple(remarks),
        definitions={label.name: _definition(one) for label, one in labelled.items()},
        all_planners=tuple(label.name for label in labelled),
        display_names=_display_names(labelled),
        sources={label.name: one.experiment for label, one in labelled.items()},
        skipped={name: why for _, one in parts for name, why in one.provenance["skipped"].items()},
        references=frozenset(label for label, one in labelled.items() if one.is_reference),
        time=time,
    )
    return at_equal_work(results)


def scored_runs(store: Store, experiment: Experiment, runs: Sequence[Run]) -> tuple[ScoredRun, ...]:
    """Score some stored runs of an experiment, which the directory's index need not list."""
    rows = [ScoredRun(run, store.record(run), store, experiment.limits, None) for run in runs]
    return _scored(rows, {entry.name: store.front(entry) for entry in experiment.instances})[0]


def _scored(
    rows: Sequence[ScoredRun], fronts: dict[str, Front]
) -> tuple[tuple[ScoredRun, ...], dict[str, Front]]:
    """Score the runs, and return them with the best front known for each instance.

    A front that is not proved is first extended with the points that the runs found.
    """
    best = dict(fronts)
    for row in rows:
        name = row.run.instance.name
        row.record.refuse_impossible(fronts[name], row.store.folder / row.run.folder)
        if not best[name].proved:
            best[name] = _merge_fronts(best[name], Front(row.record.points, False))
    names = (row.run.instance.name for row in rows)
    return tuple(map(lambda row, name: row.scored(fronts[name], best[name]), rows, names)), best


def _merge_fronts(front: Front, other: Front | None) -> Front:
    """Return `front` if it is proved, and otherwise merge the other front's points into it."""
    if front.proved or other is None:
        return front
    return replace(front, points=non_dominated([*front.points, *other.points]))


def _contestants_of(
    store: Store, experiment: Experiment, labels: Mapping[InstanceEntry, InstanceEntry], home: str
) -> list[_Contestant]:
    records = {run: store.record(run) for run in experiment.runs if store.has(run)}
    speed = machine_speed(records.values())
    found = {
        one: _Contestant(one, experiment, home, store.is_reference) for one in experiment.planners
    }
    for stored in experiment.runs:
        run = stored._replace(instance=labels[stored.instance])
        key = run.instance, run.seed, run.task
        found[run.planner].expected[key] = run
        if stored in records:
            row = ScoredRun(run, records[stored], store, experiment.limits, speed)
            found[run.planner].rows[key] = row
    return [*found.values()]


def _homes(stores: Sequence[Store]) -> list[str]:
    """Return a different short name for each directory."""
    names = [store.folder.resolve().name for store in stores]
    return [name + f" {at}" * (names.count(name) > 1) for at, name in enumerate(names, start=1)]


def _instance_labels(parts: Parts) -> list[dict[InstanceEntry, InstanceEntry]]:
    """Return the entry under which each instance of each directory is shown.

    Where two suites mean different runs by one name, the suites' names go before the names.
    """
    meanings, first = defaultdict(set), dict[tuple[str, str], tuple[InstanceEntry, Store]]()
    for store, experiment in parts:
        for entry in experiment.instances:
            meanings[entry.name].add((experiment.suite, entry.fingerprint, experiment.limits))
            known, other = first.setdefault((experiment.suite, entry.name), (entry, store))
            if known.fingerprint != entry.fingerprint:
                both = f"{other.folder} and {store.folder}"
                raise InputError(f"{both} have different instances named {quote(entry.name)}")
    suites = [{meaning[0] for meaning in found} for found in meanings.values()]
    kinds = [{meaning[1:] for meaning in found} for found in meanings.values()]
    is_clash = any(
        len(one) > 1 and len(other) > 1 for one, other in zip(suites, kinds, strict=True)
    )
    shown: dict[str, InstanceEntry] = {}

    def label(suite: str, entry: InstanceEntry) -> InstanceEntry:
        if is_clash:
            entry = entry._replace(name=f"{suite}/{entry.name}", family=f"{suite}/{entry.family}")
        return shown.setdefault(entry.name, entry)

    return [{entry: label(one.suite, entry) for entry in one.instances} for _, one in parts]


def _display_names(labelled: Mapping[PlannerEntry, _Contestant]) -> dict[tuple[str, str], str]:
    """Collect the display names. Two versions of a planner keep the suffixes that part them."""
    names: dict[tuple[str, str], str] = {}
    for label, one in labelled.items():
        shown = one.experiment.display_names
        names |= {("family", family): text for family, text in shown.get("family", {}).items()}
        if name := shown.get("planner", {}).get(one.entry.name):
            names["planner", label.name] = name + label.name.removeprefix(one.entry.name)
    return names


def _definition(contestant: _Contestant) -> Document:
    """Return a planner's recorded definition, with its tuning and its method's versions."""
    provenance, name = contestant.experiment.provenance, contestant.entry.name
    definition: Document = {**provenance.get("planners", {}).get(name, {})}
    if tuned := provenance.get("tuned", {}).get(name):
        definition["tuned"] = tuned
    definition["method"] = provenance.get("methods", {}).get(name, {})
    return definition


def _refuse_other_tracks_and_times(parts: Parts, time: float | None) -> None:
    first, base = parts[0]
    for store, experiment in parts:
        if time and time > experiment.limits.time:
            had = f"its runs had {experiment.limits.time:g} s"
            raise InputError(f"{store.folder}: {had}, so they cannot be read at {time:g} s")
        if experiment.track != base.track:
            tracks = (f"tasks {one.track}" if one.track else "fronts" for one in (base, experiment))
            both = f"{first.folder} and {store.folder}"
            raise InputError(f"{both} are of different tracks: {' and '.join(tracks)}")


def _remarks_on_merging(
    contestants: Sequence[_Contestant], mixed: bool, time: float | None
) -> list[str]:
    """Check that the directories are comparable, and return the remarks that every table needs.

    Different limits on one instance, or different instances, are an error unless `mixed` is true.
    """
    is_read_at_one_time = time or any(one.is_reference for one in contestants)
    differences, remarks, first = {}, {}, dict[InstanceEntry, ScoredRun]()
    for row in (row for one in contestants for row in one.rows.values()):
        other = first.setdefault(row.run.instance, row)
        limits = replace(row.limits, time=other.limits.time) if is_read_at_one_time else row.limits
        if limits.differ_beyond_clock(other.limits):
            both = f"{other.store.folder} and {row.store.folder}"
            differences[f"different limits ({other.limits}; {row.limits})"] = both
        elif len(clocks := sorted({limits.clock, other.limits.clock})) > 1:
            speed = " of the standard speed" if STANDARD in clocks else ""
            both = f"the {clocks[0]} clock and the {clocks[1]} clock"
            remarks[
                f"Merged from results under {both}, which agree only on an idle machine{speed}."
            ] = 1
    everything = {key[0].name for one in contestants for key in one.expected}
    for home in dict.fromkeys(one.home for one in contestants):
        own = {key[0].name for one in contestants if one.home == home for key in one.expected}
        for name in sorted(everything - own)[:1]:
            differences[f"different instances ({quote(name)} is not in all)"] = f"{home} and others"
    for difference, both in differences.items():
        if not mixed:
            raise InputError(
                f"{both} have {difference}; --mixed merges them, with a note in every table"
            )
        remarks[f"Merged from results with {difference}."] = 1
    return [*remarks]
