"""Finding out which models a planner can read, and whether it needs whole numbers."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from harness.pddl.request import MODELS
from harness.problem.instance import clique
from harness.scoring.comparison.results import ScoredRun
from harness.suites.suite import Case, Suite
from harness.tuning.workbench import Block, Setting, Workbench

# A planner that cuts off decimals sees three free cities here, and may miss the cheapest.
_COSTS = [Fraction(7, 10), Fraction(4, 10), Fraction(1, 10)]
_PROBE = clique(2, 1, _COSTS, [Fraction(3, 2), Fraction(5, 2), Fraction(7, 2)], name="probe")


class Probe(NamedTuple):
    """What one call on a tiny instance showed about a model."""

    setting: Setting
    row: ScoredRun

    @property
    def works(self) -> bool:
        return is_faultless(self.row)

    @property
    def cause(self) -> str:
        """Return what the planner said, if it failed."""
        record = self.row.record
        said = record.first_failure.partition(": ")[2] if not record.invalid else ""
        return f"{record.status}: {said or record.reason}"


def is_faultless(row: ScoredRun) -> bool:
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
        if not other or not other.works or (probe.works and _cost(probe) < _cost(other)):
            best[probe.setting.model] = probe
    return [*best.values()]


def _cost(probe: Probe) -> Fraction:
    return Fraction(probe.row.points[-1].cost)
