"""The steps of tuning: probe the models, race the settings, and write the best."""

import json
import logging
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from harness.adapters.engines.command_line import resolve_command
from harness.adapters.installation import inspect_planner, package_version
from harness.adapters.planner import KEYS, Planner, read_planner
from harness.execution.runner import kept_runners
from harness.problem.models import MODELS
from harness.problem.strategies import SINGLE, STRATEGIES, Setting
from harness.reports.words import why_zero
from harness.scoring.comparison.machines import busy_warning, was_starved
from harness.store.directory import Store
from harness.suites.suite import Suite
from harness.support.errors import InputError
from harness.support.files.documents import Document, parse_name, read_document
from harness.support.files.own_files import refuse_foreign, write_marked
from harness.support.numbers import format_number
from harness.support.parallel import available_cores
from harness.support.progress import Display, no_display
from harness.support.text import file_name, plural
from harness.tuning.probing import Probe, probe_models
from harness.tuning.racing import Runs, corrected_p_value, differences, race
from harness.tuning.workbench import InstanceAndSeed, Workbench

# With ten probes, 5 s a run and two cores, this many runs take about five minutes. The budget
# counts runs and not seconds, so that a busy machine makes the same choice.
_RUNS, _PROBES = 88, 10
_SIGNIFICANT = 0.05
log = logging.getLogger(__name__)
_HEADING = "# Written by `multizeno tune`."


class NothingWorksError(InputError):
    """The end of tuning when no model works, or when every setting scores 0."""


class SettingResult(NamedTuple):
    """A row of the final table of tuning."""

    model: str
    strategy: str
    integers: bool
    runs: int
    hv_ratio: float | None  # the mean over its runs; None for a model that does not work
    behind: float | None  # the mean gap to the chosen setting, on the blocks that both have run
    p_value: float | None
    note: str


class Tuning(NamedTuple):
    """The final table of tuning, and a sentence on how certain the choice is."""

    standings: list[SettingResult]  # the chosen setting is the first
    certainty: str


@kept_runners()
def tune_planner(
    path: Path, out: Path, suite: Suite, jobs: int | None = None, display: Display = no_display
) -> Tuning:
    """Find the planner's best setting on the suite, and write the planner with it to `out`."""
    planner = read_planner(path)
    if planner.kind == "builtin":
        raise InputError(f"{path}: a built-in planner has no model or strategy to tune")
    if suite.track:
        raise InputError(f"{suite.path}: is a suite of tasks, which use no strategy")
    check_target(planner, out)
    inspect_planner(planner)
    store = Store(Path("results", f"tuning-{file_name(planner.name)}"))
    numbers = frozenset(() if planner.encoding.integers else ["integers"])
    bench = Workbench(replace(planner, left_out=numbers), store, jobs, display)
    minutes = (_RUNS + _PROBES) * suite.limits.time / (jobs or available_cores()) / 60
    log.info(
        "tuning %s for %g s a run; this takes up to %s, and the runs are kept in %s",
        *(planner.name, suite.limits.time, plural(math.ceil(minutes), "minute"), store.folder),
    )
    probes = probe_models(bench, suite, MODELS.values())
    if not (settings := _settings_to_compare(planner, probes)):
        for run in bench.done:  # to run again, once the user has fixed the cause
            store.set_aside(run)
        causes = "".join(f"\n  {probe.setting.model}: {probe.cause}" for probe in probes)
        raise NothingWorksError(f"{path}: the planner works with no model:{causes}")
    runs = race(settings, _blocks(suite), _RUNS, partial(bench.run, suite))
    chosen, rows = next(iter(runs)), [row for part in runs.values() for row in part]
    if not any(row.score for row in rows):
        raise NothingWorksError(
            f"{path}: the planner solves a tiny instance, but scores 0 on {suite.name} with every "
            f"setting ({why_zero(rows)}); give it more --time, or an easier --suite"
        )
    if starved := [
        (planner.name, row.record) for row in rows if was_starved(row.record, row.limits.time)
    ]:
        log.warning("%s", busy_warning(starved, len(rows)))
    record = {"model": chosen.model.name, "strategy": chosen.strategy.name, "suite": suite.name}
    counts = {"time": f"{suite.limits.time:g}s", "settings": len(runs), "runs": len(rows)}
    version = {"multizeno": package_version("multizeno")}
    write_tuned_file(planner, chosen, record | counts | version, out)
    standings = _standings(runs, probes)
    return Tuning(standings, _certainty(standings))


def _settings_to_compare(planner: Planner, probes: Sequence[Probe]) -> list[Setting]:
    """Return a setting for each working model with each strategy that the planner can take.

    The strategy `single` is tried with only one model, because a single call for the least cost is
    nearly the same in all models. Where a planner refused that call, it would refuse a sweep too.
    """
    working = [probe.setting for probe in probes if probe.works]
    plain = [setting for setting in working if setting.strategy == SINGLE]
    settings = plain[:1] + [setting for setting in working if setting not in plain]
    for setting in plain:
        others = (strategy for strategy in STRATEGIES.values() if strategy != SINGLE)
        settings += (setting._replace(strategy=strategy) for strategy in others)
    return [setting for setting in settings if not planner.with_setting(setting).conflict()]


def _blocks(suite: Suite) -> list[InstanceAndSeed]:
    """Return the pairs of an instance and a seed, in the order in which tuning tries them.

    Every instance comes with seed 1, then 2, then 3, whatever the suite's seeds are. The instance
    of median size (central cities times passengers) is first, then those at the quartiles, and so
    on. So the first few are neither all easy nor all hard.
    """
    instances = [case.instance for case in suite.cases]
    instances.sort(key=lambda instance: instance.central_cities * instance.passengers)
    names, ranges = [], [(0, len(instances))]
    for low, high in ranges:
        if low < high:
            middle = (low + high) // 2
            names.append(instances[middle].name)
            ranges += (low, middle), (middle + 1, high)
    return [InstanceAndSeed(name, seed) for seed in range(1, 4) for name in names]


def _standings(runs: Runs, probes: Sequence[Probe]) -> list[SettingResult]:
    """Build the final table: the raced settings, best first, then the models that do not work."""
    best, standings = next(iter(runs.values())), []
    for setting, rows in runs.items():
        faulty = [row for row in rows if row.record.invalid or row.record.failed_calls]
        faulty += [row for row in rows if row.status == "unsupported"]
        note = f"{len(faulty)} of {plural(len(rows), 'run')}: {faulty[0].reason}" if faulty else ""
        compared: tuple[float | None, float | None] = (None, None)
        if rows is not best:
            compared = fmean(differences(best, rows)), corrected_p_value(runs, setting)
        mean = fmean(row.score for row in rows)
        names = setting.model.name, setting.strategy.name
        standings.append(SettingResult(*names, setting.integers, len(rows), mean, *compared, note))
    refused = (probe for probe in probes if not probe.works)
    return standings + [
        SettingResult(probe.setting.model.name, "", False, 0, None, None, None, probe.cause)
        for probe in refused
    ]


def _certainty(standings: Sequence[SettingResult]) -> str:
    """Return a sentence on how certain the choice is, compared with the second-best setting."""
    if len(standings) < 2 or (second := standings[1]).p_value is None:
        return "No other setting works with this planner."
    rival = f"{second.model} with {second.strategy}"
    test = f"p = {second.p_value:.2g} in a paired t-test over instances, corrected for the choice"
    if second.p_value == 1 and not second.behind:
        return f"The choice makes no difference: {rival} has the same mean score."
    if second.p_value < _SIGNIFICANT:
        return f"The choice is clear: the runner-up, {rival}, is worse ({test})."
    return f"The choice is close: {rival} may be as good ({test})."


def check_target(planner: Planner, path: Path) -> None:
    """Raise an InputError if the tuned file must not be written to `path`.

    Call this before the runs, so that the user does not learn of the problem only after them.
    """
    if path.exists() and path.samefile(planner.path):
        raise InputError(f"{path}: is the planner's own file; give --out another name")
    if path.is_dir():
        raise InputError(f"{path}: is a directory; give --out the name of a file")
    try:
        parse_name(path.stem)
    except InputError as error:
        raise InputError(f"{path}: the planner's name {error}") from None
    refuse_foreign(path, _HEADING)


def write_tuned_file(planner: Planner, setting: Setting, record: Document, path: Path) -> None:
    """Write the planner's file again, with this setting and the record of how it was chosen."""
    values: Document = {}
    for key, node in read_document(planner.path).fields(KEYS).items():
        is_text = key in ("command", "engine", "depends", "description", "display_name")
        if is_text and isinstance(node.value, list):
            values[key] = [item.text() for item in node.items()]
        else:
            values[key] = node.text() if is_text else node.plain()
    if "parameters" in values:
        values["parameters"] = planner.parameters
    if path.parent.resolve() != planner.folder.resolve():
        values |= _with_absolute_paths(planner)
    values |= {"model": setting.model.name, "strategy": setting.strategy.name}
    values |= {"integers": setting.integers, "tuned": record}
    texts = {key: json.dumps(value, ensure_ascii=False) for key, value in values.items()}
    if "separation" in texts:
        texts["separation"] = format_number(planner.encoding.separation)
    lines = [_HEADING, *(f"{key}: {text}" for key, text in texts.items())]
    write_marked(path, "\n".join(lines) + "\n", _HEADING)


def _with_absolute_paths(planner: Planner) -> Document:
    """Return the keys that name files beside the old planner file, with absolute paths."""
    values: Document = {}
    if planner.depends:
        values["depends"] = [os.path.abspath(path) for path in planner.depends]
    if planner.kind == "command":
        program, *arguments = resolve_command(planner)
        is_beside = program == os.path.abspath(planner.folder / planner.target[0])
        values["command"] = [program if is_beside else planner.target[0], *arguments]
    elif ":" in planner.target[0]:
        where, _, name = planner.target[0].rpartition(":")
        beside = planner.folder / (where if where.endswith(".py") else f"{where}.py")
        if beside.is_file():
            values["engine"] = f"{os.path.abspath(beside)}:{name}"
    return values
