"""The whole program: prepare, solve, run, score and report."""

import logging
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from harness.adapters.planner import Planner
from harness.execution.runner import kept_runners
from harness.experiments.local import run_here
from harness.experiments.preparation import (
    PreparedExperiment,
    planners_of,
    prepare,
    with_tasks,
)
from harness.experiments.refutations import write_refutations
from harness.experiments.resuming import runs_to_do, store_fronts
from harness.experiments.shards import Shard, shard_of
from harness.experiments.site import Site
from harness.experiments.slurm import check_cluster, run_on_slurm
from harness.problem.front import describe
from harness.reports.report import REPORT, refuse_foreign_scores, remove_scores, write_scores
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.task_scores import refutation_folder
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.suite import Suite
from harness.support.errors import HarnessError, InputError
from harness.support.progress import Display, no_display
from harness.support.text import file_name, plural
from harness.tuning.choosing import with_chosen_setting

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunOptions:
    """Where and how runs are done, which never changes what a result means."""

    out: str | os.PathLike[str] | None = None
    jobs: int | None = None
    shard: Shard = Shard()  # noqa: RUF009
    site: Site | None = None  # for Slurm
    detach: bool = False
    display: Display = no_display
    fresh: bool = False  # do the stored runs again
    retry_crashed: bool = False  # do those again that crashed

    def store(self, suite: Suite, ending: str = "") -> Store:
        """Return the results directory: `out` if given, otherwise a folder named after the suite.

        `ending` is appended to the suite's name.
        """
        is_plain = re.fullmatch(r"\w[\w .+-]{0,59}", suite.name)
        name = suite.name if is_plain else file_name(suite.name)
        return Store(self.out or Path("results", name + ending))


@kept_runners()
def run_experiment(suite: Suite, options: RunOptions) -> Results:
    """Do the suite's runs that are not stored yet, and score them all."""
    store = options.store(suite)
    setup = set_up(suite, store, options)
    with store.locked():
        setup = solve(setup, suite, store, options)
        runs = shard_of(setup.experiment.runs, options.shard)
        try:
            run_missing(setup, store, runs, options)
        except BaseException:
            with suppress(InputError, HarnessError):
                score_and_report(store)  # still write a table of the finished runs
            raise
        results = score_and_report(store)
    if others := store.count_runs() - len(results.rows):
        log.warning(
            "%s also holds %s of other limits, suites or versions of a planner; "
            "such runs are kept, but left out of this table",
            *(store.folder, plural(others, "run")),
        )
    return results


def set_up(
    suite: Suite, store: Store, options: RunOptions, checked: Sequence[Planner] = ()
) -> PreparedExperiment:
    """Check all that can be checked at once, and choose what the planners' files leave out.

    `checked` are the gate's planners, which replace the suite's and reuse no stored run.
    """
    planners, skipped = (checked, {}) if checked else planners_of(suite)
    if options.site:
        check_cluster(options.site)
    refuse_foreign_scores(store.folder, bool(suite.track), store.is_ours())
    planners = [with_chosen_setting(planner, suite, store, options.jobs) for planner in planners]
    return prepare(suite, planners, skipped, bool(options.site), bool(checked))


def solve(
    setup: PreparedExperiment, suite: Suite, store: Store, options: RunOptions
) -> PreparedExperiment:
    """Store the true fronts, and return the experiment with the tasks that follow from them."""
    store_fronts(setup, store, suite.front_time, options.jobs, options.display)
    suite.check_fronts([store.front(entry) for entry in setup.experiment.instances])
    return with_tasks(setup, store)


def run_missing(
    setup: PreparedExperiment, store: Store, runs: Sequence[Run], options: RunOptions
) -> None:
    """Record the experiment, and perform those of the runs that are not stored yet."""
    remove_scores(store.folder)
    history, asked = store.history(), setup.experiment
    keys = {planner.name: planner.key for planner in asked.planners}
    for old in history[0].planners if history and not asked.attempt else ():
        if keys.get(old.name, old.key) != old.key:
            log.info("%s: its file, its program or our method has changed; it runs anew", old.name)
    alike = (older for older in history if older.limits == asked.limits)
    is_new = store.begin(asked.extended_by(next(alike, asked), setup.suite_instances))
    missing = runs_to_do(setup, store, runs, options.fresh, options.retry_crashed)
    counts = plural(len(runs), "run"), len(missing), len(runs) - len(missing)
    log.info("%s: %d to do, %d stored already (%s)", *counts, setup.experiment.limits)
    if (is_new or missing) and (tables := store.folder / REPORT / "tables").exists():
        log.warning(
            "%s and the figures are now out of date; `multizeno report` renews them", tables
        )
    perform_runs(setup, store, missing, options)


def perform_runs(
    setup: PreparedExperiment, store: Store, runs: Sequence[Run], options: RunOptions
) -> None:
    """Perform the runs here or on Slurm."""
    if runs and options.site:
        run_on_slurm(setup, store, runs, options.site, options.detach, options.display)
    elif runs:
        run_here(setup, store, runs, options.jobs, options.display)


def score_and_report(store: Store) -> Results:
    """Score the stored runs, and write the table, the page and the refutations of false claims."""
    remove_scores(store.folder)
    results = load_results([store])
    write_scores(results, store.folder)
    refuted = {
        refutation_folder(row.run): (row.run, row.task.better)
        for row in results.rows
        if row.task and row.task.better
    }
    write_refutations(store, refuted)
    for row in results.rows:
        for plan in row.improvements[:3]:
            path = store.folder / row.run.folder / plan.file
            log.warning(
                "%s: %s improves on the front, which is not proved", path, describe(plan.point)
            )
    return results
