"""Trying one planner on a tiny instance, to see whether its file is right."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from harness.adapters.planner import Planner, read_planner
from harness.adapters.strategies import STRATEGIES
from harness.pddl.request import CLOCKED_MODELS
from harness.problem.instance import clique
from harness.reports.page import log_tail
from harness.scoring.indicator_values import TOLERANCE
from harness.scoring.results import ScoredRun
from harness.suites.limits import Limits
from harness.suites.suite import FRONT_TIME, Case, Suite
from harness.workflow import RunOptions, run_experiment


class Trial(NamedTuple):
    row: ScoredRun
    log_tail: str
    others: list[ScoredRun]  # each is named after the lines of YAML that it changes

    @property
    def works(self) -> bool:
        return is_faultless(self.row)

    @property
    def better(self) -> ScoredRun | None:
        """The setting that suits the planner best, if it is clearly better than its own."""
        sound = filter(is_faultless, self.others)
        best = max(sound, key=lambda row: row.scores.hv_ratio, default=None)
        to_beat = self.row.scores.hv_ratio + (TOLERANCE if self.works else -TOLERANCE)
        return best if best and best.scores.hv_ratio > to_beat else None


def is_faultless(row: ScoredRun) -> bool:
    return bool(row.points) and not row.record.invalid and not row.record.failed_calls


def try_planner(path: Path, seconds: float) -> Trial:
    """Run the planner as its file says, and under the other strategies. Nothing is kept."""
    case = Case("trial", clique(3, 2, [30, 20, 10], [2, 4, 6], name="trial"))
    suite = Suite("trial", path, (case,), (path,), (1,), Limits(seconds), FRONT_TIME, True)
    planner = read_planner(path)
    with tempfile.TemporaryDirectory() as folder:
        results = run_experiment(suite, RunOptions(folder), [planner, *_variants(planner)])
        row, *others = results.rows
        return Trial(row, log_tail(row, 60), others)


def _variants(planner: Planner) -> Iterator[Planner]:
    for strategy in STRATEGIES:
        variant = replace(planner, name=f"strategy: {strategy}", strategy=strategy)
        if strategy != planner.strategy and not variant.conflict():
            yield variant
    if planner.encoding.model == "sequential" and planner.kind != "builtin":
        for model in CLOCKED_MODELS:
            encoding, name = (
                replace(planner.encoding, model=model),
                f"model: {model}, strategy: deadline",
            )
            yield replace(planner, name=name, strategy="deadline", encoding=encoding)
