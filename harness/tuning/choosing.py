"""The quick choice of the model and the strategy that a planner's file leaves out.

Probes on a tiny instance show which models the planner reads. The likeliest settings then race on
small training instances. The choice is stored in the results directory and in the cache, so that
every later command and every shard uses the same one, until the planner changes.
"""

import logging
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

from harness.adapters.dispatch import sees_both_objectives
from harness.adapters.installation import inspect_planner
from harness.adapters.planner import Planner
from harness.adapters.used_files import changed_files
from harness.problem.models import MODELS, Model
from harness.problem.strategies import FRONT, SINGLE, STRATEGIES, Setting
from harness.store.directory import Store
from harness.store.record import UsedFiles
from harness.suites.limits import Limits
from harness.suites.suite import Case, Suite, read_suite
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.files.own_files import cache_folder
from harness.support.files.records import read_record, read_stored, write_stored
from harness.support.progress import no_display
from harness.support.text import digest
from harness.tuning.probing import Probe, probe_models, unlike
from harness.tuning.racing import Runs, differences, race
from harness.tuning.workbench import TRAINING_SUITE, InstanceAndSeed, Workbench

# With the probes, these runs take under a minute on two cores.
_SECONDS, _RUNS = 2.0, 26
# The first two instances are small enough for any planner to score on them.
_TRAINING = (
    *("steep-n4-t4-p2", "flat-n4-t3-p2", "even-n5-t7-p3", "drawn-n4-t6-p2"),
    *("flat-n6-t7-p3", "drawn-n7-t9-p3", "even-n3-t4-p2", "steep-n5-t6-p2"),
)
_CLEAR_GAIN = 0.03  # of hv_ratio; a smaller gain in these short trials may be chance
_DEADLINE, _WEIGHTED = STRATEGIES["deadline"], STRATEGIES["weighted"]
_CLASSICAL, _NUMERIC = MODELS["classical"], MODELS["numeric"]
log = logging.getLogger(__name__)


def with_chosen_setting(
    planner: Planner, suite: Suite, store: Store | None, jobs: int | None
) -> Planner:
    """Return the planner with a setting for all that its file leaves out, and say the choice."""
    if not _needs_a_choice(planner, suite):
        return planner.with_setting(planner.setting)
    key = digest(f"{inspect_planner(planner).key} {sorted(planner.left_out)} {bool(suite.track)}")
    cache = Store(cache_folder() / "choices" / key)
    places = [store.folder / "choices" / f"{key}.json"] if store else []
    places.append(cache.folder / "choice.json")
    with ExitStack() as stack:
        with suppress(InputError):  # a cache that cannot be written only costs time
            stack.enter_context(cache.locked())
        choice = next(filter(None, (_stored_choice(path, planner) for path in places)), None)
        choice = choice or _choose(planner, suite, jobs)
        for path in places if choice else ():
            with suppress(InputError):
                write_stored(path, choice)
    chosen = planner.with_setting(Setting.stored_in(choice) if choice else planner.setting)
    lines = [
        f"\n  {key}: {str(value).lower()}"
        for key, value in chosen.setting.as_document().items()
        if key in planner.left_out and (value or planner.left_out == {"integers"})
    ]
    outcome = "trials chose" if choice.get("has_plans") else "no trial gave a plan, so it gets"
    log.info(
        "%s: %s this setting; these lines in %s would keep it:%s",
        planner.name,
        outcome,
        planner.path,
        "".join(lines),
    )
    return chosen


def _needs_a_choice(planner: Planner, suite: Suite) -> bool:
    """Return whether a key is left out that matters: whole numbers do only beside decimals."""
    if planner.encoding.dialect != "standard":
        return False
    if "model" in planner.left_out or ("strategy" in planner.left_out and not suite.track):
        return True
    units = (unit for _, one in suite.cases for unit in (one.cost_unit, one.time_unit))
    has_decimals = planner.strategy.weighs_objectives or any(unit % 1 for unit in units)
    return "integers" in planner.left_out and has_decimals


def _stored_choice(path: Path, planner: Planner) -> Document:
    """Return the choice in a file, or nothing if there is none or the planner has changed."""

    def checked(choice: Document) -> Document:
        Setting.stored_in(choice)
        return (
            choice
            if changed_files(planner, [read_record(UsedFiles, choice["files"])]) == [None]
            else {}
        )

    with suppress(InputError):
        return read_stored(path, checked)
    return {}


def _choose(planner: Planner, suite: Suite, jobs: int | None) -> Document:
    """Try the planner, and return the choice to store, or nothing if every call failed."""
    log.info("%s: trying which PDDL and which requests suit it, for up to a minute", planner.name)
    known = {case.instance.name: case.instance for case in read_suite(TRAINING_SUITE).cases}
    cases = tuple(Case("trial", unlike(known[name], suite.all_cases)) for name in _TRAINING)
    limits = Limits(_SECONDS, memory=suite.limits.memory)
    with tempfile.TemporaryDirectory() as folder:
        bench = Workbench(planner, Store(folder), jobs, no_display)
        probes = probe_models(bench, replace(suite, limits=limits), _models_for(planner, suite))
        if all(probe.row.record.never_worked for probe in probes):
            return {}
        # A call that fails after its plan still shows what the planner reads.
        working = [one for one in probes if one.works] or [one for one in probes if one.row.points]
        settings = _candidates(planner, working, bool(suite.track))
        if settings[1:]:
            settings = [_winner(settings, bench, replace(suite, cases=cases, limits=limits))]
        files: UsedFiles = {}
        for used in (bench.store.used_files(run) or {} for run in bench.done):
            files |= {name: used[name] for name in used if files.get(name, "") is not None}
    chosen = settings[0] if settings else planner.setting
    return chosen.as_document() | {"has_plans": bool(settings), "files": files}


def _models_for(planner: Planner, suite: Suite) -> list[Model]:
    """Return the models that agree with the planner's file and with the suite."""
    if "model" not in planner.left_out:
        return [planner.encoding.model]
    if suite.track:
        return [model for model in MODELS.values() if model.has_makespan]
    is_free = "strategy" in planner.left_out
    return [one for one in MODELS.values() if is_free or not planner.strategy.conflict(one)]


def _candidates(planner: Planner, probes: Sequence[Probe], has_tasks: bool) -> list[Setting]:
    """Return the settings that are worth a race, with those of one call first."""
    settings = [probe.setting for probe in probes]
    if "strategy" not in planner.left_out:
        return [one._replace(strategy=planner.strategy) for one in settings]
    plain = [one for one in settings if one.strategy == SINGLE]
    if has_tasks:
        return [one._replace(strategy=_DEADLINE) for one in plain]
    # One call for the least cost is nearly the same in all models.
    fronts = [one for one in settings if one.strategy == FRONT or sees_both_objectives(planner)]
    found = [*plain[:1], *(one._replace(strategy=FRONT) for one in fronts)]
    found += (one._replace(strategy=_DEADLINE) for one in plain)
    # Weights reach only the convex hull, but they need no deadline, which some planners refuse.
    has_clocks = any(one.model.has_clocks for one in plain)
    found += (
        one._replace(strategy=_WEIGHTED) for one in plain if one.model.is_timed or not has_clocks
    )
    return [one for one in found if not planner.with_setting(one).conflict()]


def _winner(settings: list[Setting], bench: Workbench, suite: Suite) -> Setting:
    """Race the settings. One long call wins unless a sweep is clearly better."""
    blocks = [InstanceAndSeed(case.instance.name, 1) for case in suite.cases]
    # If one call gives nearly the whole first front, no sweep can gain, which saves the race.
    first = bench.run(suite, [one for one in settings if not one.strategy.is_sweep], blocks[:1])
    for setting, (row,) in first.items():
        if row.score > 1 - _CLEAR_GAIN:
            return setting
    runs = race(settings, blocks, _RUNS, partial(bench.run, suite))
    return _preferred(runs)


def _preferred(runs: Runs) -> Setting:
    """Return the race's leader, unless a setting that suits larger instances is about as good.

    One call wastes no time on restarts, and the numeric model does not grow with the times.
    """
    leader = next(iter(runs))
    single = [one for one in runs if not one.strategy.is_sweep]
    numeric = [one for one in runs if leader.model == _CLASSICAL and one.model == _NUMERIC]
    for setting in *single, *numeric:
        gain = fmean(differences(runs[leader], runs[setting]))
        if gain < _CLEAR_GAIN and any(row.score for row in runs[setting]):
            return setting
    return leader
