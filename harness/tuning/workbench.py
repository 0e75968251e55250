"""Runs of a planner's variants on chosen instances, stored so that tuning can resume."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.experiments.preparation import prepare
from harness.problem.models import Model
from harness.problem.strategies import Strategy
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import ScoredRun
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.suite import Suite
from harness.support.progress import Display
from harness.workflow import RunOptions, opened, run_missing, solve


class Setting(NamedTuple):
    """A model, a strategy, and whether the planner is given whole numbers."""

    model: Model
    strategy: Strategy
    integers: bool

    @property
    def name(self) -> str:
        return f"{self.model}-{self.strategy}" + ("-integers" if self.integers else "")

    def applied_to(self, planner: Planner) -> Planner:
        """Return a copy of the planner that uses this setting and is named after it."""
        encoding = replace(planner.encoding, model=self.model, integers=self.integers)
        return replace(
            planner, name=self.name, strategy=self.strategy, encoding=encoding, tuned=None
        )


class InstanceAndSeed(NamedTuple):
    """A block, in the sense of statistics: settings are compared on the same blocks."""

    instance: str
    seed: int


@dataclass(frozen=True)
class Workbench:
    """The runs of one planner's settings, kept in one results directory."""

    planner: Planner
    store: Store
    jobs: int | None
    display: Display
    done: set[Run] = field(default_factory=set)  # the runs that this workbench has returned

    def run(
        self, suite: Suite, settings: Sequence[Setting], blocks: Collection[InstanceAndSeed]
    ) -> dict[Setting, list[ScoredRun]]:
        """Do the runs that are not stored yet, and return each setting's runs on these blocks."""
        names = {block.instance for block in blocks}
        cases = tuple(case for case in suite.cases if case.instance.name in names)
        seeds = tuple(sorted({block.seed for block in blocks}))
        suite = replace(suite, cases=cases, seeds=seeds, planners_were_chosen=True, checksum="")
        setup = prepare(suite, given=[setting.applied_to(self.planner) for setting in settings])
        options = RunOptions(jobs=self.jobs, display=self.display, retry_crashed=True)
        with opened(self.store, suite, options):
            setup = solve(setup, suite, self.store, options)
            runs = [run for run in setup.experiment.runs if (run.name, run.seed) in blocks]
            run_missing(setup, self.store, [run for run in runs if run not in self.done], options)
            rows = [row for row in load_results([self.store]).rows if row.run in runs]
        self.done.update(row.run for row in rows)
        return {
            setting: [row for row in rows if row.run.planner.name == setting.name]
            for setting in settings
        }
