"""The steps of an experiment, shared by the commands and the API."""

import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from harness.adapters.planner import Planner
from harness.experiments.local import run_here
from harness.experiments.preparation import (
    PreparedExperiment,
    prepare,
    with_tasks,
    with_usable_clock,
)
from harness.experiments.refutations import write_refutations
from harness.experiments.resuming import store_fronts, stored_records
from harness.experiments.shards import Shard, shard_of
from harness.experiments.site import Site
from harness.experiments.slurm import check_cluster, run_on_slurm
from harness.problem.front import describe
from harness.reports.report import REPORT, refuse_foreign_scores, remove_scores, write_scores
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.task_scores import refutation_folder
from harness.store.directory import Store
from harness.store.experiment import InstanceEntry, Run
from harness.store.record import RunRecord
from harness.suites.suite import Suite
from harness.support.errors import HarnessError, InputError, quote
from harness.support.progress import Display, no_display
from harness.support.text import file_name, plural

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
    must_redo: Callable[[Run, RunRecord], bool] = lambda run, record: False  # a stored run

    def store(self, suite: Suite, ending: str = "") -> Store:
        """Return the results directory: `out` if given, otherwise a folder named after the suite.

        `ending` is appended to the suite's name.
        """
        is_plain = re.fullmatch(r"\w[\w .+-]{0,59}", suite.name)
        name = suite.name if is_plain else file_name(suite.name)
        return Store(self.out or Path("results", name + ending))


def run_experiment(
    suite: Suite, run_options: RunOptions, planners: Sequence[Planner] = ()
) -> Results:
    """Do the suite's runs that are not stored yet, and score them all."""
    store = run_options.store(suite)
    suite = with_usable_clock(suite, store, run_options.site is not None)
    setup = prepare(suite, given=planners)
    reused: Counter[str] = Counter()

    def must_redo(run: Run, record: RunRecord) -> bool:
        is_redone = run_options.must_redo(run, record)
        reused[run.planner.name] += not is_redone
        return is_redone

    results = do_missing_runs(setup, suite, store, replace(run_options, must_redo=must_redo))
    for name, count in reused.items():
        if count and (compared := setup.installations[name].compared):
            log.info(
                "%s: reused %s, since its settings are unchanged and so are %s. After any other "
                "change, give --fresh, or list the file under depends",
                *(name, plural(count, "stored run"), compared),
            )
    if others := store.count_runs() - len(results.rows):
        log.warning(
            "%s also holds %s of other instances, planners, seeds or limits; "
            "such runs are kept, but left out of this table",
            store.folder,
            plural(others, "run"),
        )
    return results


def do_missing_runs(
    setup: PreparedExperiment,
    suite: Suite,
    store: Store,
    run_options: RunOptions,
    needs_proof: Callable[[InstanceEntry], bool] = lambda entry: False,
    is_wanted: Callable[[Run], bool] = lambda run: True,
) -> Results:
    """Store the fronts, perform the wanted runs that are not stored yet, and score all the runs.

    Raise an `InputError` if an instance for which `needs_proof` is true has no proved front.
    """
    if run_options.site:
        check_cluster(run_options.site)
    refuse_foreign_scores(store.folder, bool(suite.track), store.is_ours())
    with store.locked():
        store_fronts(setup, store, suite.front_time, run_options.jobs, run_options.display)
        for entry in filter(needs_proof, setup.experiment.instances):
            if not store.front(entry).proved:
                raise InputError(
                    f"{suite.path}: the front of {quote(entry.name)} is not proved within "
                    f"{suite.front_time:g} s; raise --front-time, or give --allow-unproved "
                    "with a baseline that was written so"
                )
        if suite.checksum:
            suite.check_fronts([store.front(entry) for entry in setup.experiment.instances])
        setup = with_tasks(setup, store)
        remove_scores(store.folder)
        is_new = store.begin(setup.experiment)
        runs = shard_of([*filter(is_wanted, setup.experiment.runs)], run_options.shard)
        known = stored_records(store, runs, run_options.must_redo)
        missing = [run for run in runs if run not in known]
        log.info(
            "%s: %d to do, %d stored already (%s)",
            plural(len(runs), "run"),
            len(missing),
            len(known),
            suite.limits,
        )
        if (is_new or missing) and (tables := store.folder / REPORT / "tables").exists():
            log.warning(
                "%s and the figures are now out of date; `multizeno report` renews them", tables
            )
        try:
            perform_runs(setup, store, missing, run_options)
        except BaseException:
            with suppress(InputError, HarnessError):
                score_and_write(store, known)  # still write a table of the finished runs
            raise
        return score_and_write(store, known)


def perform_runs(
    setup: PreparedExperiment, store: Store, runs: Sequence[Run], run_options: RunOptions
) -> None:
    """Perform the runs here or on Slurm."""
    if runs and run_options.site:
        run_on_slurm(setup, store, runs, run_options.site, run_options.detach, run_options.display)
    elif runs:
        run_here(setup, store, runs, run_options.jobs, run_options.display)


def score_and_write(store: Store, known: dict[Run, RunRecord] | None = None) -> Results:
    """Score the stored runs, and write the table, the page and the refutations of false claims."""
    remove_scores(store.folder)
    results = load_results([store], known=known)
    write_scores(results, store.folder)
    report_findings(results, store)
    return results


def report_findings(results: Results, store: Store) -> None:
    """Write the refutations of false claims, and warn of plans that improve on a front."""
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
