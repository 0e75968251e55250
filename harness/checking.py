"""The steps of a check, shared by the command and the API."""

import logging
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from harness.execution.runner import kept_runners
from harness.experiments.preparation import (
    PreparedExperiment,
)
from harness.experiments.shards import Shard
from harness.scoring.comparison.loading import scored_runs
from harness.scoring.comparison.results import Results
from harness.scoring.gate.baseline import (
    baseline_to_replace,
    read_baseline,
    refuse_other_experiment,
    write_baseline,
)
from harness.scoring.gate.gate_result import GateResult
from harness.scoring.gate.verdict import Criteria, as_baseline, judge, runs_to_repeat
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.shipped import shipped
from harness.suites.suite import Suite
from harness.support.errors import InputError, quote
from harness.support.parallel import available_cores
from harness.support.text import plural
from harness.workflow import (
    RunOptions,
    perform_runs,
    report_findings,
    run_missing,
    score_and_report,
    set_up,
    solve,
)

log = logging.getLogger(__name__)


@kept_runners()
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
    suite = replace(suite, cases=cases, planners_were_chosen=True)
    store = run_options.store(suite, "-check")
    setup = set_up(suite, store, run_options, afresh=True)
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
    with store.locked():
        setup = solve(setup, suite, store, run_options)
        for entry in setup.experiment.instances:
            # Scores against a proved front and an unproved one cannot be compared.
            before = criteria.baseline.of(entry.name) if criteria.baseline and not update else None
            if not store.front(entry).proved and (not allow_unproved or (before and before.proved)):
                raise InputError(
                    f"{suite.path}: the front of {quote(entry.name)} is not proved within "
                    f"{suite.front_time:g} s; raise --front-time, or give --allow-unproved "
                    "with a baseline that was written so"
                )
        run_missing(setup, store, setup.experiment.runs, run_options)
        results = score_and_report(store)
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
        perform_runs(replace(setup, experiment=experiment), store, runs, run_options)
        runs = [*(row.run for row in results.rows), *runs]
        results = replace(results, rows=scored_runs(store, experiment, runs))
        report_findings(results, store)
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
