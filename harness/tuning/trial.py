"""This module tries a planner on a tiny instance, to see whether its planner file is correct."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import read_planner
from harness.experiments.clock_choice import with_usable_clock
from harness.problem.instance import clique
from harness.reports.page.html_page import log_tail
from harness.scoring.comparison.results import ScoredRun
from harness.store.directory import Store
from harness.suites.limits import Limits
from harness.suites.suite import FRONT_TIME, Case, Suite
from harness.support.progress import no_display
from harness.tuning.probing import is_faultless, probe_models
from harness.tuning.workbench import Setting, Workbench
from harness.workflow import RunOptions, run_experiment


class Trial(NamedTuple):
    """A trial holds the planner's run, the end of its log, and other settings that work."""

    row: ScoredRun
    log_tail: str
    alternatives: list[Setting]  # settings that work; tried only if the file's setting fails

    @property
    def works(self) -> bool:
        return is_faultless(self.row)


def try_planner(path: Path, seconds: float) -> Trial:
    """Run the planner on a tiny instance as its file says. If that fails, try each model.

    The runs go to a temporary directory, so nothing is kept.
    """
    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    suite = Suite("trial", path, (case,), (path,), (1,), Limits(seconds), FRONT_TIME, True)
    planner, suite = read_planner(path), with_usable_clock(suite, None, is_on_cluster=False)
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
