"""Scores on a busy machine, beside the scores on an idle machine."""

import os

import harness
from harness.scoring.comparison.equal_work import at_equal_work
from harness.scoring.comparison.reference import with_reference
from harness.scoring.comparison.scored_run import total
from harness.store.directory import Store
from harness.support.parallel import available_cores
from tests.benchmarks.measuring import Figure
from tests.load import endless_loops

_TUNED = ["lpg-tuned", "kairos-tuned", "fast-downward-tuned"]
_GENERAL = [*_TUNED, "kairos"]


def scores(out):
    seeds = int(os.environ.get("SEEDS", "3"))
    runs = harness.run_suite("ipc-style", planners=_GENERAL, seeds=seeds, out=out)
    return runs.groupby("planner").hv_ratio.sum() / seeds


def busy():
    idle = scores("idle")
    with endless_loops(2 * available_cores()):
        loaded = scores("busy")
    for name in _GENERAL:
        title = f"{name} on a busy machine: {loaded[name]:.2f} of {idle[name]:.2f}"
        yield Figure(title, 100 * loaded[name] / idle[name], "%", at_least=92)


def equal_work():
    """Run each general planner afresh, and set it beside its own reference result."""
    for machine, loops in ("idle", 0), ("slowed", available_cores()):
        with endless_loops(loops):
            harness.run_suite("ipc-style", planners=_TUNED, out=machine)
        results = with_reference([Store(machine)], mixed=False)
        for name in _TUNED:
            pair = at_equal_work(results.only([name, f"{name} (ref)"], [], []))
            new, shipped = (total(pair.rows_of(one, *pair.instances)) for one in pair.planners)
            title = f"{name}, {machine}: {new:.2f} against {shipped:.2f}"
            yield Figure(title, 100 * abs(new / shipped - 1), "%", at_most=3)
