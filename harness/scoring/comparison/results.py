"""The scored runs of several planners, with what is known about the planners and the instances."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import permutations, product

from harness.problem.front import Front
from harness.problem.models import MODELS, Model
from harness.problem.plan import Point
from harness.problem.strategies import SINGLE, STRATEGIES, Strategy
from harness.problem.task import TaskTrack
from harness.scoring.comparison.scored_run import ScoredRun
from harness.scoring.indicators import Scorer
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry, Run
from harness.store.privacy import Privacy
from harness.store.record import RunRecord, no_call_worked
from harness.suites.limits import Limits
from harness.suites.shipped import SECOND_NAMES
from harness.support.errors import InputError, quote, suggest
from harness.support.files.documents import Document
from harness.support.options import matching

MARK = " (ref)"  # ends the name of a reference planner, in every table and figure


@dataclass(frozen=True, eq=False)
class Results:
    """All the data from which tables, figures and the gate's verdict are made."""

    experiments: tuple[Experiment, ...]
    planners: tuple[PlannerEntry, ...]
    instances: tuple[InstanceEntry, ...]
    fronts: Mapping[str, Front]  # where not proved, with the planners' improvements
    rows: tuple[ScoredRun, ...]
    missing: tuple[Run, ...]
    remarks: tuple[str, ...]
    definitions: Mapping[str, Document]  # each planner's file, and the versions of its method
    all_planners: tuple[str, ...]  # including the planners that are not shown
    display_names: Mapping[tuple[str, str], str]  # by kind and name
    sources: Mapping[str, Experiment] = field(default_factory=dict)  # by planner, as stored
    skipped: Mapping[str, str] = field(default_factory=dict)  # why each planner was not run
    references: frozenset[PlannerEntry] = frozenset()  # their results are shipped with multizeno
    whole_rows: tuple[ScoredRun, ...] = ()  # the runs before any was read early
    time: float | None = None  # at which the user wants all runs read
    left_whole: Mapping[PlannerEntry, str] = field(default_factory=dict)  # with the reason

    def limits_of(self, planner: PlannerEntry) -> list[Limits]:
        """Return the limits at which the planner's runs are scored; each suite has its own."""
        rows = self.rows_of(planner, *self.instances)
        found = [replace(row.limits, time=round(row.time_limit, 6)) for row in rows]
        return [*dict.fromkeys(found)] or [self.sources[planner.name].limits]

    @cached_property
    def is_like_for_like(self) -> bool:
        """Return whether all the planners had the same limits, the same work and one sweep."""
        limits = defaultdict(set)
        for row in self.rows:
            time = round(row.time_limit, 6)
            limits[row.run.instance].add(replace(row.limits, time=time, clock=""))
        has_equal_limits = all(len(found) == 1 for found in limits.values())
        return has_equal_limits and not self.left_whole and not self.with_older_sweeps

    def sweep_version(self, planner: PlannerEntry) -> int | None:
        """Return the version of the sweep that asked the planner, or None if no sweep did."""
        if self.track or not self.strategy(planner).is_sweep:
            return None
        version = str(self.definitions[planner.name]["method"].get("strategies", ""))
        return int(version) if version.isdigit() else 1

    @cached_property
    def with_older_sweeps(self) -> list[PlannerEntry]:
        """Return the planners that an older sweep asked than another planner here."""
        versions = {one: version for one in self.planners if (version := self.sweep_version(one))}
        return [one for one in versions if versions[one] < max(versions.values())]

    @cached_property
    def common(self) -> Results:
        """Return the results on the instances that every ranked planner has run."""
        asked = defaultdict(set)
        for run in (*(row.run for row in self.rows), *self.missing):
            asked[run.instance].add(run.task)

        def has(planner: PlannerEntry, entry: InstanceEntry) -> bool:
            return {row.run.task for row in self.rows_of(planner, entry)} == asked[entry]

        started = [one for one in self.ranked if self.rows_of(one, *self.instances)]
        kept = [entry for entry in self.instances if all(has(one, entry) for one in started)]
        return self if len(kept) == len(self.instances) else self.narrowed(self.planners, kept)

    def published(self) -> Results:
        """Return the results with nothing private in any of their texts."""
        privacy = Privacy(self.definitions.values(), (row.record.origin for row in self.rows))
        return replace(
            self,
            rows=tuple(
                row._replace(record=privacy.of_record(row.record), privacy=privacy)
                for row in self.rows
            ),
            definitions={
                name: privacy.of_definition(one) for name, one in self.definitions.items()
            },
            skipped=privacy.cleaned(dict(self.skipped)),
        )

    @property
    def own_planners(self) -> tuple[PlannerEntry, ...]:
        """Return the planners that the reader asks about: all but the reference results, if any."""
        own = tuple(planner for planner in self.planners if planner not in self.references)
        return own or self.planners

    @property
    def floor(self) -> PlannerEntry | None:
        """Return the planner that shows what no search at all achieves, if it is shown."""
        builtins = {self.definitions[p.name].get("builtin"): p for p in reversed(self.planners)}
        return builtins.get("shuttle")

    @property
    def suite_size(self) -> int:
        """Return how many instances the suite has, whether or not they were run or are shown."""
        sizes: dict[str, int] = defaultdict(int)
        for part in self.experiments:
            size = part.provenance.get("suite_size", len(part.instances))
            sizes[part.suite] = max(sizes[part.suite], size)
        return max(len(self.instances), sum(sizes.values()))

    def seeds_of(self, planner: PlannerEntry) -> tuple[int, ...]:
        """Return the seeds of the planner's runs that are shown, or else the planned ones."""
        seeds = {row.run.seed for row in self.rows_of(planner, *self.instances)}
        return tuple(sorted(seeds or self.sources[planner.name].seeds))

    def takes_a_seed(self, planner: PlannerEntry) -> bool:
        """Return whether the run's seed can change the planner's search; true if unknown."""
        definition = self.definitions[planner.name]
        program = str(definition.get("engine") or definition.get("builtin")).lower()
        if program == "kairos":  # it accepts a seed, but gives the same plans with every seed
            return False
        is_told = "{seed}" in str(definition).lower()
        return is_told or program in ("lpg", "nsga2") or "strategy" not in definition

    @cached_property
    def broken(self) -> tuple[PlannerEntry, ...]:
        """Return the planners of which no call worked. That is a fault, and not a score of 0."""
        return tuple(one for one in self.planners if no_call_worked(self.records_of(one)))

    @cached_property
    def ranked(self) -> tuple[PlannerEntry, ...]:
        return tuple(planner for planner in self.planners if planner not in self.broken)

    def is_imported(self, planner: PlannerEntry) -> bool:
        return bool(self.definitions[planner.name].get("imported"))

    def records_of(self, planner: PlannerEntry) -> list[RunRecord]:
        return [row.record for row in self.rows_of(planner, *self.instances)]

    def processors_of(self, planner: PlannerEntry) -> list[str]:
        return sorted({record.origin["processor"] for record in self.records_of(planner)})

    def shown(self, kind: str, name: str) -> str:
        """Return the display name of a planner or a family, for use in a paper."""
        return self.display_names.get((kind, name), name)

    def renamed(self, names: Mapping[str, str]) -> Results:
        """Return a copy with these display names, and refuse an unknown planner or family."""
        known = {"planner": self.all_planners, "family": [*self.families]}
        for name in names.keys() - {*known["planner"], *known["family"]}:
            cause = suggest(name, [*known["planner"], *known["family"]])
            raise InputError(f"--display-name: {quote(name)} is no planner or family; {cause}")
        given = {(kind, name): names[name] for kind in known for name in names.keys() & known[kind]}
        return replace(self, display_names={**self.display_names, **given})

    @cached_property
    def families(self) -> dict[str, list[InstanceEntry]]:
        families = defaultdict(list)
        for entry in self.instances:
            families[entry.family].append(entry)
        return dict(families)

    @property
    def track(self) -> TaskTrack | None:
        return self.experiments[0].track

    @cached_property
    def has_seeds(self) -> bool:
        """Return whether some planner has more than one seed, so that scores can have a spread."""
        return any(self.seeds_of(planner)[1:] for planner in self.planners)

    def model(self, planner: PlannerEntry) -> Model | None:
        """Return the model of the planner's PDDL, or None if it got none or none is recorded."""
        name = self.definitions[planner.name].get("model")
        return MODELS[name] if name and not planner.domain_specific else None

    def strategy(self, planner: PlannerEntry) -> Strategy:
        return STRATEGIES[self.definitions[planner.name].get("strategy", SINGLE.name)]

    def ceiling(self, planner: PlannerEntry, entry: InstanceEntry) -> float | None:
        """Return the hv_ratio that optimal answers to the strategy's requests reach, if known."""
        model, reach = self.model(planner), self.strategy(planner).reach
        if not (reach and model and model.has_makespan):
            return None
        if entry.objective == "risk":
            return 1.0  # no strategy weighs a risk
        return _reached_share(self.fronts[entry.name].points, reach)

    @cached_property
    def _cells(self) -> dict[tuple[str, str], list[ScoredRun]]:
        """Group the runs by the names of their planner and their instance."""
        cells = defaultdict(list)
        for row in self.rows:
            cells[row.run.planner.name, row.run.instance.name].append(row)
        return cells

    def rows_of(self, planner: PlannerEntry, *instances: InstanceEntry) -> list[ScoredRun]:
        return [
            row for entry in instances for row in self._cells.get((planner.name, entry.name), ())
        ]

    @property
    def title(self) -> str:
        return ", ".join(dict.fromkeys(experiment.suite for experiment in self.experiments))

    def only(
        self, planners: Sequence[str], families: Sequence[str], instances: Sequence[str]
    ) -> Results:
        """Return the results of the chosen planners, families and instances only.

        The planners come in the order in which they are requested.
        """
        by_name = {planner.name: planner for planner in self.planners}
        for pair in SECOND_NAMES.items():
            for one, other in permutations(name + MARK for name in pair):
                if one in by_name and other in planners:
                    by_name.setdefault(other, by_name[one])
        asked = matching("planner", planners, by_name)
        chosen = [*dict.fromkeys(by_name[name] for name in asked)]
        groups = matching("family", families, (entry.family for entry in self.instances))
        names = set(matching("instance", instances, (entry.name for entry in self.instances)))
        entries = [
            entry for entry in self.instances if entry.family in groups and entry.name in names
        ]
        if not entries:
            raise InputError("no instance is both among those named and in those families")
        return self.narrowed(chosen, entries)

    def narrowed(
        self, planners: Sequence[PlannerEntry], entries: Sequence[InstanceEntry]
    ) -> Results:
        kept = set(product(planners, entries))
        return replace(
            self,
            planners=tuple(planners),
            instances=tuple(entries),
            rows=tuple(row for row in self.rows if row.run[:2] in kept),
            whole_rows=tuple(row for row in self.whole_rows if row.run[:2] in kept),
            missing=tuple(run for run in self.missing if run[:2] in kept),
        )


@lru_cache(maxsize=4096)
def _reached_share(
    front: tuple[Point, ...], reach: Callable[[Sequence[Point]], Sequence[Point]]
) -> float:
    reached = reach(front)
    return 1.0 if len(reached) == len(front) else Scorer(front).hv_ratio(reached)
