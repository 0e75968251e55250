"""Runs of a planner's variants on chosen instances, stored so that tuning can resume."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.experiments.local import run_here
from harness.experiments.preparation import prepare
from harness.experiments.resuming import runs_to_do, store_fronts
from harness.problem.strategies import Setting
from harness.scoring.comparison.loading import scored_runs
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.suite import Suite
from harness.support.progress import Display

TRAINING_SUITE = "tuning"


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
        suite = replace(suite, cases=cases, seeds=seeds, track=None)
        variants = [
            replace(self.planner.with_setting(setting), name=str(setting), tuned=None)
            for setting in settings
        ]
        setup = prepare(suite, variants)
        runs = [run for run in setup.experiment.runs if (run.name, run.seed) in blocks]
        with self.store.locked():
            store_fronts(setup, self.store, suite.front_time, self.jobs, self.display)
            new = [run for run in runs if run not in self.done]
            if missing := runs_to_do(setup, self.store, new, fresh=False, retry_crashed=True):
                run_here(setup, self.store, missing, self.jobs, self.display)
        self.done.update(runs)
        rows = scored_runs(self.store, setup.experiment, runs)
        return {
            setting: [row for row in rows if row.run.planner.name == str(setting)]
            for setting in settings
        }
