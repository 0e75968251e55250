"""This module runs variants of a planner on chosen instances, and stores the runs for resuming."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.experiments.local import run_here
from harness.experiments.preparation import prepare
from harness.experiments.resuming import store_fronts, stored_records
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import ScoredRun
from harness.store.directory import Store
from harness.suites.suite import Suite
from harness.support.progress import Display


class Setting(NamedTuple):
    """A setting fixes the model, the strategy, and whether the planner is given whole numbers."""

    model: str
    strategy: str
    integers: bool

    @property
    def name(self) -> str:
        return f"{self.model}-{self.strategy}" + ("-integers" if self.integers else "")

    def applied_to(self, planner: Planner) -> Planner:
        """Return a copy of the planner that uses this setting and is named after it."""
        encoding = replace(planner.encoding, model=self.model, integers=self.integers)
        return replace(planner, name=self.name, strategy=self.strategy, encoding=encoding, tuned={})


class Block(NamedTuple):
    """A block pairs an instance with a seed. Settings are compared on the same blocks."""

    instance: str
    seed: int


@dataclass(frozen=True)
class Workbench:
    """A workbench runs settings of one planner, and keeps the runs in one results directory."""

    planner: Planner
    store: Store
    jobs: int | None
    display: Display

    def run(
        self, suite: Suite, settings: Sequence[Setting], blocks: Collection[Block]
    ) -> dict[Setting, list[ScoredRun]]:
        """Do the runs that are not stored yet, and return each setting's runs on these blocks."""
        names = {block.instance for block in blocks}
        cases = tuple(case for case in suite.cases if case.instance.name in names)
        seeds = tuple(sorted({block.seed for block in blocks}))
        suite = replace(suite, cases=cases, seeds=seeds, planners_were_chosen=True, checksum="")
        setup = prepare(suite, given=[setting.applied_to(self.planner) for setting in settings])
        store_fronts(setup, self.store, suite.front_time, self.jobs, self.display)
        self.store.begin(setup.experiment)
        runs = [run for run in setup.experiment.runs if (run.instance.name, run.seed) in blocks]
        known = stored_records(self.store, runs, retry_crashed=False)
        if missing := [run for run in runs if run not in known]:
            run_here(setup, self.store, missing, self.jobs, self.display)
        rows = [row for row in load_results([self.store]).rows if row.run in runs]
        return {
            setting: [row for row in rows if row.run.planner.name == setting.name]
            for setting in settings
        }
