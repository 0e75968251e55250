"""Runs on a tiny instance, which show whether a planner works and which models it reads."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.problem.instance import clique
from harness.problem.models import MODELS, Model
from harness.problem.strategies import FRONT, SINGLE, Strategy
from harness.reports.page.page_runs import log_tail
from harness.scoring.comparison.results import ScoredRun
from harness.store.directory import Store
from harness.suites.limits import Limits
from harness.suites.suite import FRONT_TIME, Case, Suite
from harness.support.numbers import Number
from harness.support.progress import no_display
from harness.tuning.workbench import InstanceAndSeed, Setting, Workbench
from harness.workflow import RunOptions, run_experiment

# A planner that cuts off decimals sees three free cities here, and may miss the cheapest city.
_COSTS = [Fraction(7, 10), Fraction(4, 10), Fraction(1, 10)]
_PROBE = clique(2, 1, _COSTS, [Fraction(3, 2), Fraction(5, 2), Fraction(7, 2)], name="probe")


class Probe(NamedTuple):
    """How a planner did with one model, in one call on a tiny instance."""

    setting: Setting
    row: ScoredRun

    @property
    def works(self) -> bool:
        return is_faultless(self.row)

    @property
    def cost(self) -> Number:
        """Return the cost of the cheapest plan that the probe found."""
        return self.row.points[-1].cost

    @property
    def cause(self) -> str:
        """Return the status and the reason for a failure, in the planner's words if possible."""
        record = self.row.record
        message = record.first_failure.partition(": ")[2] if not record.invalid else ""
        return f"{record.status}: {message or record.reason}"


def is_faultless(row: ScoredRun) -> bool:
    """Return whether the run found a point, and had no invalid plan and no failed call."""
    return bool(row.points) and not row.record.invalid and not row.record.failed_calls


def probe_models(bench: Workbench, suite: Suite) -> list[Probe]:
    """Return a probe for each model, which works if one call of any kind works on that model."""
    best = _probe(bench, suite, MODELS.values(), SINGLE)
    # A planner for several objectives may refuse PDDL that has only one.
    failed = [model for model, probe in best.items() if not probe.works]
    for model, probe in _probe(bench, suite, failed, FRONT).items():
        if probe.works:
            best[model] = probe
    return [*best.values()]


def _probe(
    bench: Workbench, suite: Suite, models: Iterable[Model], strategy: Strategy
) -> dict[Model, Probe]:
    """Try each model with decimals and with whole numbers, and return the better of each pair."""
    choices = [True] if bench.planner.encoding.integers else [False, True]
    settings = [Setting(model, strategy, integers) for model in models for integers in choices]
    settings = [setting for setting in settings if not setting.applied_to(bench.planner).conflict()]
    if not settings:
        return {}
    tiny = replace(suite, cases=(Case("probe", _PROBE),))
    rows = bench.run(tiny, settings, [InstanceAndSeed(_PROBE.name, 1)])
    best: dict[Model, Probe] = {}
    for setting in settings:
        probe, other = Probe(setting, rows[setting][0]), best.get(setting.model)
        is_cheaper = probe.works and other and other.works and probe.cost < other.cost
        if not other or not other.works or is_cheaper:
            best[setting.model] = probe
    return best


class Trial(NamedTuple):
    """A planner's run on a tiny instance, the end of its log, and other settings that work."""

    row: ScoredRun
    log_tail: str
    alternatives: list[Setting]  # settings that work; tried only if the file's setting fails

    @property
    def works(self) -> bool:
        return is_faultless(self.row)


def try_planner(planner: Planner, seconds: float) -> Trial:
    """Run the planner on a tiny instance as its file says. If that fails, try each model.

    The runs go to a temporary directory, so nothing is kept.
    """
    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    suite = Suite(
        "trial", planner.path, (case,), (planner.path,), (1,), Limits(seconds), FRONT_TIME, True
    )
    with tempfile.TemporaryDirectory() as folder:
        (row,) = run_experiment(suite, RunOptions(folder), [planner]).rows
        alternatives = []
        if not is_faultless(row) and planner.kind != "builtin":
            probes = probe_models(Workbench(planner, Store(folder), None, no_display), suite)
            failed = planner.encoding.model, planner.strategy, planner.encoding.integers
            alternatives = [
                probe.setting for probe in probes if probe.works and probe.setting != failed
            ]
        return Trial(row, log_tail(row, 60), alternatives)
