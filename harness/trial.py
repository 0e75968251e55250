"""Trying one planner on a tiny instance, to see whether its file is right."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from harness.problem.instance import clique
from harness.reports.page import log_tail
from harness.scoring.results import ScoredRun
from harness.suites.limits import Limits
from harness.suites.suite import FRONT_TIME, Case, Suite
from harness.workflow import RunOptions, run_experiment


class Trial(NamedTuple):
    row: ScoredRun
    log_tail: str

    @property
    def works(self) -> bool:
        return bool(self.row.points) and not self.row.record.invalid


def try_planner(path: Path, seconds: float) -> Trial:
    """Run the planner of this file once. Nothing is left on the disk."""
    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    suite = Suite("trial", path, (case,), (path,), (1,), Limits(seconds), FRONT_TIME, True)
    with tempfile.TemporaryDirectory() as folder:
        (row,) = run_experiment(suite, RunOptions(folder)).rows
        return Trial(row, log_tail(row, 60))
