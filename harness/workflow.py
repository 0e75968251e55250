"""The steps of an experiment or a check, shared by the commands and the API."""

import logging
import os
import re
import shlex
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from harness.adapters.planner import Planner
from harness.experiments.local import run_here
from harness.experiments.preparation import (
    PreparedExperiment,
    prepare,
    with_clock_of_baseline,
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
from harness.scoring.comparison.loading import load_results, with_more_runs
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.task_scores import refutation_folder
from harness.scoring.gate.baseline import (
    baseline_to_replace,
    read_baseline,
    refuse_other_experiment,
    write_baseline,
)
from harness.scoring.gate.gate_result import GateResult
from harness.scoring.gate.verdict import Criteria, as_baseline, judge, runs_to_repeat
from harness.store.directory import Store
from harness.store.experiment import InstanceEntry, Run
from harness.store.record import RunRecord
from harness.suites.shipped import shipped
from harness.suites.suite import Suite
from harness.support.errors import HarnessError, InputError, quote
from harness.support.parallel import available_cores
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
            _perform(setup, store, missing, run_options)
        except BaseException:
            with suppress(InputError, HarnessError):
                score_and_write(store, known)  # still write a table of the finished runs
            raise
        return score_and_write(store, known)


def _perform(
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
    _report_findings(results, store)
    return results


def _report_findings(results: Results, store: Store) -> None:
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


def run_check(
    suite: Suite,
    run_options: RunOptions,
    criteria: Criteria,
    baseline: Path | None = None,
    update: bool = False,
    allow_unproved: bool = False,
    narrowed: bool = False,
) -> GateResult:
    """Run one planner afresh on the suite, and judge its results by the criteria and the baseline.

    With `update`, write the baseline if the planner passes. `narrowed` says that the caller has
    left out some of the suite's instances.
    """
    partial = narrowed or run_options.shard.of > 1
    if len(suite.planners) != 1:
        raise InputError("a check is of one planner; name it with --planner")
    # On tasks there is always something to check: the planner's claims.
    has_criteria = criteria.min_hv_ratio is not None or criteria.whole_front or suite.track
    if suite.track and baseline and allow_unproved:
        raise InputError("a baseline of tasks needs proved fronts; leave out --allow-unproved")
    if not baseline and (update or not has_criteria):
        raise InputError(
            "give --baseline FILE" + ("" if update else ", --min-hv-ratio or --whole-front")
        )
    if update and run_options.shard.of > 1:
        raise InputError("--update cannot go with --shard, since the shards would write one file")
    # All the seeds of an instance are judged together, so a check is sharded by instance.
    if not (cases := suite.cases[run_options.shard.number - 1 :: run_options.shard.of]):
        raise InputError(
            f"{suite.path}: has too few instances for shard {run_options.shard.number}"
        )
    suite = replace(
        suite, cases=cases, planners_were_chosen=True, is_whole=suite.is_whole and not partial
    )
    if baseline and baseline.is_file() and (partial or not update):
        suite = with_clock_of_baseline(suite, read_baseline(baseline).limits.clock)
    suite = with_usable_clock(suite, None, run_options.site is not None)
    setup = prepare(suite, afresh=True)
    if baseline and update:
        old = baseline_to_replace(baseline, setup.experiment, whole=not partial)
        criteria = replace(criteria, baseline=old, is_update=True)
        if len(suite.seeds) < 3:
            log.warning("a baseline with fewer than 3 seeds does not show a planner's noise well")
    elif baseline:
        criteria = replace(criteria, baseline=(stored := read_baseline(baseline)))
        refuse_other_experiment(baseline, stored, setup.experiment, whole=not partial)
    # Half the cores are left to whatever else a CI machine is doing.
    run_options = replace(
        run_options, shard=Shard(), jobs=run_options.jobs or max(1, available_cores() // 2)
    )

    def needs_proof(entry: InstanceEntry) -> bool:
        """Return whether the check requires a proved front for this instance.

        Even with `allow_unproved`, it does if the baseline used a proved front, because scores
        against different fronts cannot be compared.
        """
        before = criteria.baseline.of(entry.name) if criteria.baseline else None
        return not allow_unproved or (before is not None and before.proved and not update)

    store = run_options.store(suite, "-check")
    results = do_missing_runs(setup, suite, store, run_options, needs_proof)
    while seeds := runs_to_repeat(results, criteria):
        results = _run_again(setup, results, seeds, store, run_options)
    verdict = judge(results, criteria, lambda run: _repeat_command(suite, run))
    if baseline and update and verdict.passed:
        new = as_baseline(results)
        if partial and criteria.baseline:
            new = criteria.baseline.updated_by(new)
        write_baseline(baseline, new)
        log.info("wrote %s", baseline)
    elif update:
        log.warning("%s was not written, since the planner failed", baseline)
    return verdict


def _run_again(
    setup: PreparedExperiment,
    results: Results,
    seeds: Mapping[str, Sequence[int]],
    store: Store,
    run_options: RunOptions,
) -> Results:
    """Run some instances or tasks of a check with more seeds, and add the runs to the results."""
    all_seeds = tuple(sorted({seed for fresh in seeds.values() for seed in fresh}))
    experiment = replace(results.experiments[0], seeds=all_seeds)
    runs = [run for run in experiment.runs if run.seed in seeds.get(run.name, ())]
    subjects = plural(len(seeds), "task" if experiment.track else "instance")
    log.info("in doubt: running %s again with fresh seeds (%d runs)", subjects, len(runs))
    with store.locked():
        _perform(replace(setup, experiment=experiment), store, runs, run_options)
        results = with_more_runs(results, store, runs)
        _report_findings(results, store)
    return results


def _repeat_command(suite: Suite, run: Run) -> str:
    """Build the shell command that repeats one run of a check."""

    def argument(kind: str, path: Path) -> str:
        return path.stem if path in shipped(kind).values() else os.path.join(".", path)

    name = run.instance.name
    words = [
        "multizeno",
        "run",
        argument("suite", suite.path),
        "--planner",
        argument("planner", suite.planners[0]),
    ]
    words += [f"--instance={name}"] if name.startswith("-") else ["--instance", name]
    words += ["--seed", str(run.seed)]
    for key, value in suite.limits.as_text().items():
        words += [f"--{key}", value]
    return shlex.join([*words, "--out", f"results/repeat-{run.folder[-8:]}"])
