"""Runs on a tiny instance, which show whether a planner works and which models it reads."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from harness.adapters.planner import Planner
from harness.problem.instance import Instance, clique
from harness.problem.models import MODELS, Model
from harness.problem.strategies import FRONT, SINGLE, Setting
from harness.reports.page.page_runs import log_tail
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.directory import Store
from harness.suites.limits import Limits
from harness.suites.suite import FRONT_TIME, Case, Suite
from harness.support.numbers import Number
from harness.support.progress import no_display
from harness.tuning.workbench import InstanceAndSeed, Workbench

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
    def merit(self) -> tuple[bool, Number]:
        """Return a key that is larger if the probe works, and if its cheapest plan is cheaper."""
        return self.works, -self.row.points[-1].cost if self.row.points else -(10**9)

    @property
    def is_best(self) -> bool:
        """Return whether the probe found the least cost, or had no cost to find."""
        least = self.row.store.front(self.row.run.instance).points[-1].cost
        return self.works and (
            self.row.points[-1].cost == least or not self.setting.model.has_costs
        )

    @property
    def cause(self) -> str:
        """Return the status and the reason for a failure, in the planner's words if possible."""
        record = self.row.record
        message = record.first_failure.partition(": ")[2] if not record.invalid else ""
        return f"{record.status}: {message or record.reason}"


def is_faultless(row: ScoredRun) -> bool:
    """Return whether the run found a point, and had no invalid plan and no failed call."""
    return bool(row.points) and not row.record.invalid and not row.record.failed_calls


def probe_models(bench: Workbench, suite: Suite, models: Iterable[Model]) -> list[Probe]:
    """Return a probe for each model, which works if one call of any kind works on that model.

    Whole numbers are tried if decimals fail or are cut off. Both objectives are tried last, since
    a planner for several objectives may refuse PDDL that has only one.
    """
    planner, best = bench.planner, dict[Model, Probe]()
    tiny = replace(suite, cases=(Case("probe", unlike(_PROBE, suite.all_cases)),))
    numbers = (False, True) if "integers" in planner.left_out else (planner.encoding.integers,)
    pending = list(models)
    for strategy, integers in product((SINGLE, FRONT), numbers):
        settings = [Setting(model, strategy, integers) for model in pending]
        settings = [one for one in settings if not planner.with_setting(one).conflict()]
        rows = bench.run(tiny, settings, [InstanceAndSeed(_PROBE.name, 1)]) if settings else {}
        for setting, (row,) in rows.items():
            probe, other = Probe(setting, row), best.get(setting.model)
            if not other or probe.merit > other.merit:
                best[setting.model] = probe
        may_be_cut_off = strategy == SINGLE and integers != numbers[-1]
        done = [one for one in best.values() if one.is_best or (one.works and not may_be_cut_off)]
        pending = [model for model in pending if model not in (one.setting.model for one in done)]
    return [*best.values()]


def unlike(instance: Instance, scored: Iterable[Case]) -> Instance:
    """Return the instance, with more passengers if that is needed to be none of the scored ones."""
    taken = {case.instance.fingerprint for case in scored}
    while instance.fingerprint in taken:
        instance = replace(instance, passengers=instance.passengers + 1)
    return instance


class Trial(NamedTuple):
    """A planner's run on a tiny instance, the end of its log, and other settings that work."""

    row: ScoredRun
    log_tail: str
    alternatives: list[Setting]  # settings that work; tried only if the file's setting fails

    @property
    def works(self) -> bool:
        return is_faultless(self.row)


def tiny_suite(planner: Planner, seconds: float) -> Suite:
    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    return Suite("trial", planner.path, (case,), (planner.path,), (1,), Limits(seconds), FRONT_TIME)


def try_planner(planner: Planner, suite: Suite) -> Trial:
    """Run the planner on a tiny suite with its setting. If that fails, try each model.

    The runs go to a temporary directory, so nothing is kept.
    """
    with tempfile.TemporaryDirectory() as folder:
        open_planner = replace(planner, left_out=frozenset(Setting._fields))
        bench = Workbench(open_planner, Store(folder), None, no_display)
        ((row,),) = bench.run(suite, [planner.setting], [InstanceAndSeed("trial", 1)]).values()
        has_others = not is_faultless(row) and planner.kind != "builtin"
        probes = probe_models(bench, suite, MODELS.values() if has_others else ())
        others = [one.setting for one in probes if one.works and one.setting != planner.setting]
        return Trial(row, log_tail(row, 60), others)
