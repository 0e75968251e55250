"""The steps of a check, shared by the command and the API."""

import logging
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harness.adapters.planner import Planner
from harness.execution.measuring.speed import speed_under_load
from harness.execution.runner import kept_runners
from harness.experiments.preparation import PreparedExperiment, planners_of
from harness.experiments.shards import Shard
from harness.scoring.comparison.loading import load_results
from harness.scoring.comparison.results import Results
from harness.scoring.gate.baseline import (
    Baseline,
    baseline_to_replace,
    read_baseline,
    refuse_other_suite,
    refuse_unlike_part,
    write_baseline,
)
from harness.scoring.gate.gate_result import GateResult
from harness.scoring.gate.subjects import Criteria, as_baseline
from harness.scoring.gate.verdict import judge, new_crashes, runs_to_repeat
from harness.store.directory import Store
from harness.store.experiment import Run
from harness.suites.limits import STANDARD, STANDARD_SPEED, Limits, limits_from_text
from harness.suites.shipped import locate, shipped
from harness.suites.suite import Suite
from harness.support.errors import InputError, quote
from harness.support.parallel import available_cores
from harness.support.text import plural
from harness.tuning.choosing import with_chosen_setting
from harness.workflow import RunOptions, perform_runs, run_missing, score_and_report, set_up, solve

_SEEDS = (1, 2, 3)
_CRASH_REPEATS = 2
_SAME_SPEED = 0.05  # a smaller difference is within the noise of the measurement
log = logging.getLogger(__name__)


@kept_runners()
def run_check(
    suite: Suite,
    options: RunOptions,
    criteria: Criteria,
    baseline: Path | None = None,
    against: str | os.PathLike[str] | None = None,
    allow_unproved: bool = False,
) -> GateResult:
    """Run one planner afresh, and judge it by the criteria and by a baseline or an older build.

    If the criteria say so, write the baseline when the planner passes.
    """
    _refuse_bad_usage(suite, options, criteria, baseline, bool(against), allow_unproved)
    is_whole = suite.is_whole and options.shard.of == 1
    # All the seeds of an instance are judged together, so a check is sharded by instance.
    if not (cases := suite.cases[options.shard.number - 1 :: options.shard.of]):
        raise InputError(f"{suite.path}: has too few instances for shard {options.shard.number}")
    seeds = suite.seeds if suite.states_seeds else _SEEDS
    suite = replace(suite, cases=cases, seeds=seeds, planners_were_chosen=True)
    options = replace(options, shard=Shard())
    store = options.store(suite, "-check")
    stored = None
    if baseline:
        suite, stored = _with_baseline(suite, baseline, criteria.is_update, is_whole)
    if stored and not (criteria.is_update and is_whole):
        suite = replace(suite, limits=_for_the_same_work(suite.limits, stored, options))
    planners = _planners(suite, stored, against, store, options)
    setup = set_up(suite, store, options, planners)
    with store.locked():
        setup = solve(setup, suite, store, options)
        for entry in setup.experiment.instances:
            # Scores against a proved front and an unproved one cannot be compared.
            before = stored.of(entry.name) if stored and not criteria.is_update else None
            if not store.front(entry).proved and (not allow_unproved or (before and before.proved)):
                raise InputError(
                    f"{suite.path}: the front of {quote(entry.name)} is not proved within "
                    f"{suite.front_time:g} s; raise --front-time, or give --allow-unproved "
                    "with a baseline that was written so"
                )
        check = _Check(setup, store, options, replace(criteria, baseline=stored, seeds=suite.seeds))
        results = check.run_until_decided()
        score_and_report(store)
    verdict = judge(results.published(), check.criteria, lambda run: _commands(suite, store, run))
    if baseline and criteria.is_update and verdict.passed:
        new = as_baseline(results)
        write_baseline(baseline, stored.updated_by(new) if stored and not is_whole else new)
        log.info("wrote %s", baseline)
    elif criteria.is_update:
        log.warning("%s was not written, since the planner failed", baseline)
    return verdict


def _refuse_bad_usage(
    suite: Suite,
    options: RunOptions,
    criteria: Criteria,
    baseline: Path | None,
    has_old_build: bool,
    allow_unproved: bool,
) -> None:
    if len(suite.planners) != 1:
        raise InputError("a check is of one planner; name it with --planner")
    if has_old_build and (baseline or criteria.is_update):
        raise InputError("--against needs no baseline; leave out --baseline and --update")
    if criteria.is_update and not baseline:
        raise InputError("--update needs --baseline FILE")
    # On tasks there is always something to check: the planner's claims.
    has_criteria = criteria.min_hv_ratio is not None or criteria.whole_front or suite.track
    if not (baseline or has_old_build or has_criteria):
        raise InputError(
            "give --against OLD.yaml, --baseline FILE, --min-hv-ratio or --whole-front"
        )
    if suite.track and (baseline or has_old_build) and allow_unproved:
        raise InputError("a baseline of tasks needs proved fronts; leave out --allow-unproved")
    if criteria.is_update and options.shard.of > 1:
        raise InputError("--update cannot go with --shard, since the shards would write one file")


def _with_baseline(
    suite: Suite, path: Path, is_update: bool, is_whole: bool
) -> tuple[Suite, Baseline | None]:
    """Read the baseline, and give the suite its limits. Refuse a baseline that does not fit."""
    if not (stored := baseline_to_replace(path, is_whole) if is_update else read_baseline(path)):
        return suite, None
    # A baseline with no speed had no choice of a clock.
    limits = stored.limits if stored.speed else replace(stored.limits, clock=suite.limits.clock)
    if (limits := limits_from_text(suite.given_limits, limits)) != suite.limits:
        log.info("%s gives the limits: %s", path, limits)
    suite = replace(suite, limits=limits)
    if not is_update:
        refuse_other_suite(path, stored, suite, is_whole)
    elif not is_whole:
        suite = suite if suite.states_seeds else replace(suite, seeds=stored.seeds)
        refuse_unlike_part(path, stored, suite)
    return suite, stored


def _for_the_same_work(limits: Limits, baseline: Baseline, options: RunOptions) -> Limits:
    """Return the limits within which this machine does the work that the baseline's did."""
    if not baseline.speed:
        return limits
    if options.site:  # only a node can measure its speed
        limits = replace(limits, clock=STANDARD)
    jobs = min(options.jobs or available_cores(), available_cores())
    speed = STANDARD_SPEED if limits.clock == STANDARD else speed_under_load(jobs)
    if abs((factor := baseline.speed / speed) - 1) < _SAME_SPEED:
        return limits
    time, cpu = round(limits.time * factor, 3), limits.cpu and round(limits.cpu * factor, 3)
    log.info(
        "this machine's speed is %g and the baseline's was %g, so the same work takes %g s",
        *(speed, baseline.speed, time),
    )
    return replace(limits, time=time, cpu=cpu)


def _planners(
    suite: Suite,
    stored: Baseline | None,
    against: str | os.PathLike[str] | None,
    store: Store,
    options: RunOptions,
) -> list[Planner]:
    """Return the planner and any older build. What a file leaves out is the same for both."""
    (new,), _ = planners_of(suite)
    if stored:  # one with no setting was written when nothing was chosen
        return [new.completed_by(stored.setting or new.setting)]
    if not against:
        return [new]
    (old,), _ = planners_of(replace(suite, planners=(locate("planner", against),)))
    old = old.completed_by(new.setting, without=new.left_out)
    old = with_chosen_setting(old, suite, store, options.jobs)
    return [new.completed_by(old.setting), replace(old, name=f"{new.name} (before)")]


@dataclass
class _Check:
    """A check in progress. With an older build, its runs so far are the baseline."""

    setup: PreparedExperiment
    store: Store
    options: RunOptions
    criteria: Criteria

    def run_until_decided(self) -> Results:
        """Do the runs, and more while something is in doubt. Return the planner's results."""
        runs = self.setup.experiment.runs
        run_missing(self.setup, self.store, runs, self.options)
        while seeds := runs_to_repeat(results := self._with_crashes_settled(runs), self.criteria):
            experiment = self.setup.experiment.with_more_seeds(seeds)
            self.setup = replace(self.setup, experiment=experiment)
            self.store.begin(experiment)
            runs = tuple(run for run in experiment.runs if not self.store.has(run))
            subjects = plural(len(seeds), "task" if experiment.track else "instance")
            log.info("in doubt: running %s again with fresh seeds (%d runs)", subjects, len(runs))
            perform_runs(self.setup, self.store, runs, self.options)
        return results

    def _with_crashes_settled(self, runs: Sequence[Run]) -> Results:
        """Do again those of the runs that have a new crash, until one comes back or none does."""
        results = self._results()
        crashed = [row.run for row in new_crashes(results.rows, self.criteria) if row.run in runs]
        for _ in range(_CRASH_REPEATS if crashed else 0):
            log.info("%s had a new crash; running the same again", plural(len(crashed), "run"))
            for run in crashed:
                self.store.set_aside(run)
            perform_runs(self.setup, self.store, crashed, self.options)
            results = self._results()
            if any(self.store.record(run).crashes for run in crashed):
                break
        return results

    def _results(self) -> Results:
        results = load_results([self.store])
        new, *older = self.setup.experiment.planners
        if older:
            before = results.narrowed(older, results.instances)
            if before.broken:
                path = self.setup.planners[older[0].name].path
                raise InputError(
                    f"{path}: no call of the older build worked: {before.rows[0].reason}"
                )
            self.criteria = replace(self.criteria, baseline=as_baseline(before))
        return results.narrowed([new], results.instances)


def _commands(suite: Suite, store: Store, run: Run) -> dict[str, str]:
    """Build the shell commands that repeat one run of a check, and that show its calls."""

    def argument(kind: str, path: Path) -> str:
        is_shipped = path in shipped(kind).values()
        return path.stem if is_shipped else os.path.join(".", os.path.relpath(path))

    name = run.instance.name
    which = [f"--instance={name}"] if name.startswith("-") else ["--instance", name]
    which += ["--seed", str(run.seed)]
    planner = argument("planner", suite.planners[0])
    repeat = ["multizeno", "run", argument("suite", suite.path), "--planner", planner, *which]
    for key, value in suite.limits.as_text().items():
        repeat += [f"--{key}", value]
    repeat += ["--out", f"results/repeat-{run.folder[-8:]}"]
    show = ["multizeno", "calls", os.path.relpath(store.folder), "--planner", run.planner.name]
    return {"repeat": shlex.join(repeat), "show its calls": shlex.join([*show, *which])}
