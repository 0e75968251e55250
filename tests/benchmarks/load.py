"""Scores on a busy machine, beside the scores on an idle machine."""

import harness
from harness.support.parallel import available_cores
from tests.benchmarks.measuring import Figure
from tests.load import endless_loops

_GENERAL = ["lpg-deadline", "lpg-weighted", "kairos", "fast-downward-deadline"]
_SEEDS = 3


def scores(out):
    runs = harness.run_suite("ipc-style", planners=_GENERAL, seeds=_SEEDS, out=out)
    return runs.groupby("planner").hv_ratio.sum() / _SEEDS


def busy():
    idle = scores("idle")
    with endless_loops(2 * available_cores()):
        loaded = scores("busy")
    for name in _GENERAL:
        title = f"{name} on a busy machine: {loaded[name]:.2f} of {idle[name]:.2f}"
        yield Figure(title, 100 * loaded[name] / idle[name], "%", at_least=92)
