"""Scores against the time limit, and the time of fixed work against the machine's speed."""

import math
import os
import time
import warnings
from statistics import fmean, stdev

import harness
from harness.scoring.comparison.loading import load_results
from harness.store.directory import Store
from harness.suites.suite import read_suite
from tests.benchmarks.measuring import Figure
from tests.helpers import STATED, write

_MEDIUM = [f"{family}-n{size}" for family in ("linear", "irregular") for size in (6, 8)]
_SMALL = [f"{family}-n{size}" for family in ("linear", "irregular") for size in (3, 4)]
_PLANNERS = {"lpg-tuned": _MEDIUM, "kairos-tuned": _MEDIUM, "fast-downward-tuned": _SMALL}


def suite_of(names):
    cases = [case.instance for case in read_suite("ipc-style").cases]
    chosen = [case for case in cases if case.name.startswith(tuple(f"{name}-" for name in names))]
    files = [write(f"{case.name}.json", case.as_document()).name for case in chosen]
    return {"limits": {"memory": "2GB"}, "families": [{"name": "f", "files": files}]}


def score(runs):
    return runs.groupby("instance").hv_ratio.mean().sum()


def limits():
    """Compare long runs that are read early with short runs."""
    seeds = int(os.environ.get("SEEDS", "3"))
    warnings.simplefilter("ignore")
    for planner, names in _PLANNERS.items():
        scores = {}
        for limit in 3, 10, 60:
            settings = {"planners": [planner], "time": limit, "seeds": seeds}
            scores[limit] = score(
                harness.run_suite(suite_of(names), out=f"{planner}{limit}", **settings)
            )
        for limit in 3, 10:
            read = score(harness.read_results(f"{planner}60", time=limit))
            title = (
                f"{planner}: read at {limit} s {read:.2f}, run for {limit} s {scores[limit]:.2f}"
            )
            yield Figure(title, 100 * abs(read / scores[limit] - 1), "%", at_most=5)
        yield Figure(f"{planner}: Score at 60 s", scores[60], "")


# One call of each planner that does the same work every time. Kairos plans for its limit on any
# instance that it does not solve at once.
_FIXED_WORK = {
    "lpg": ({"engine": "lpg", "parameters": {"n": 3, "seed": 1}}, "linear-n12"),
    "kairos": (
        {"engine": "kairos", "model": "numeric", "parameters": {"threads": 1}},
        "irregular-n4",
    ),
    "fast-downward": ({"engine": "fast-downward-opt", "model": "classical"}, "irregular-n4"),
}


def spread(times):
    """Return the standard deviation of the logarithm of the means of five calls."""
    starts = range(0, len(times) - 4, 5)
    return stdev(math.log(fmean(times[at : at + 5])) for at in starts)


def clock():
    """Repeat fixed work for MINUTES, and read each run on the fair and on the standard clock."""
    end = time.monotonic() + 60 * float(os.environ.get("MINUTES", "30"))
    times = {name: [] for name in _FIXED_WORK}
    while time.monotonic() < end:
        for name, (keys, instance) in _FIXED_WORK.items():
            planner, out = write(f"{name}.yaml", STATED | keys), f"{name}{len(times[name])}"
            settings = {"clock": "standard", "seeds": 5, "jobs": 1, "out": out}
            harness.run_suite(suite_of([instance]), planners=[planner], **settings)
            records = [row.record for row in load_results([Store(out)]).rows]
            times[name] += [(run.wall_time - run.waited_time, run.clock_time) for run in records]
    for name, pairs in times.items():
        fair, standard = map(spread, zip(*pairs, strict=True))
        title = f"{name}, {len(pairs)} calls: spread {standard:.3f}, against {fair:.3f} if fair"
        yield Figure(title, standard / fair, "times", at_most=0.5)
