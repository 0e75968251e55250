"""This module finds which models a planner can read, and whether it needs whole numbers."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from harness.pddl.request import MODELS
from harness.problem.instance import clique
from harness.scoring.comparison.results import ScoredRun
from harness.suites.suite import Case, Suite
from harness.tuning.workbench import Block, Setting, Workbench

# A planner that cuts off decimals sees three free cities here, and may miss the cheapest city.
_COSTS = [Fraction(7, 10), Fraction(4, 10), Fraction(1, 10)]
_PROBE = clique(2, 1, _COSTS, [Fraction(3, 2), Fraction(5, 2), Fraction(7, 2)], name="probe")


class Probe(NamedTuple):
    """A probe records how a planner did with one model, in one call on a tiny instance."""

    setting: Setting
    row: ScoredRun

    @property
    def works(self) -> bool:
        return is_faultless(self.row)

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
    """Try each model with decimals and with whole numbers, and return the better of each pair."""
    choices = [True] if bench.planner.encoding.integers else [False, True]
    settings = [Setting(model, "single", integers) for model in MODELS for integers in choices]
    settings = [setting for setting in settings if not setting.applied_to(bench.planner).conflict()]
    tiny = replace(suite, cases=(Case("probe", _PROBE),))
    rows = bench.run(tiny, settings, [Block(_PROBE.name, 1)])
    best: dict[str, Probe] = {}
    for probe in (Probe(setting, rows[setting][0]) for setting in settings):
        other = best.get(probe.setting.model)
        if (
            not other
            or not other.works
            or (probe.works and _least_cost(probe) < _least_cost(other))
        ):
            best[probe.setting.model] = probe
    return [*best.values()]


def _least_cost(probe: Probe) -> Fraction:
    """Return the cost of the cheapest plan that the probe found."""
    return Fraction(probe.row.points[-1].cost)
