import os
from dataclasses import replace
from pathlib import Path
from statistics import fmean, stdev

import yaml

from harness.scoring.gate.baseline import read_baseline, write_baseline
from tests.benchmarks.measuring import Figure, measured
from tests.helpers import ROOT, write
from tests.scoring.gate.simulation import LPG, rates, two_valued

_CHECKS = int(os.environ.get("CHECKS", 20))
# A change to each planner's search that keeps its plans valid, and makes them worse.
_FAULTS = {
    "lpg-tuned": {"noise": 0.6, "static_noise": True},
    "kairos-tuned": {"threads": 1, "anytime": False},
    "fast-downward-tuned": {"fast_downward_anytime_alias": "seq-opt-lmcut"},
}


def share(code, planner, *compared, checks=_CHECKS):
    """Return the percentage of checks on the suite `gate` that end with this exit code."""
    words = "check", "gate", "--planner", planner, *compared
    return 100 * fmean(measured(*words, codes=(0, 1)).code == code for _ in range(checks))


def as_if_this_machine_were_slower(planner):
    """Write a baseline as a machine with 4/3 of this one's speed would, in 3 s."""
    path = Path(f"{planner}.baseline.yaml")
    measured("check", "gate", "--planner", planner, "--baseline", path, "--update", "--time", 4)
    baseline = read_baseline(path)
    limits = replace(baseline.limits, time=3)
    write_baseline(path, replace(baseline, limits=limits, speed=round(baseline.speed * 4 / 3, 1)))
    return path


def gate():
    for planner, fault in _FAULTS.items():
        unchanged = share(0, planner, "--against", planner)
        yield Figure(f"{planner} passes against itself", unchanged, "%", at_least=95)
        slowed = share(0, planner, "--baseline", as_if_this_machine_were_slower(planner))
        yield Figure("  and on a machine that is 25% slower", slowed, "%", at_least=95)
        definition = yaml.safe_load((ROOT / f"planners/{planner}.yaml").read_text())
        faulty = write("faulty.yaml", definition | {"parameters": fault})
        caught = share(1, faulty, "--against", planner, checks=max(1, _CHECKS // 2))
        yield Figure(f"  and fails with {fault}", caught, "%", at_least=90)


def noise():
    """Simulate checks with real scores of LPG, and with planners that have two scores."""
    steady = [name for name, scores in LPG.items() if stdev(scores) < 0.06 and fmean(scores) > 0.55]
    unchanged = {
        "LPG, 20 instances": (LPG, 20),
        "LPG, 2 instances": (LPG, 2),
        "1 or 0.8 on 8 of 20": (two_valued(0.8, 5, 8, 20), 20),
        "1 or no plan on 8 of 20": (two_valued(0, 5, 8, 20), 20),
        "1 or no plan on both of 2": (two_valued(0, 5, 2, 2), 2),
    }
    for name, (table, size) in unchanged.items():
        failures, extra = rates(table, size=size, draws=5000)
        yield Figure(f"{name}: checks that fail", 100 * failures, "%", at_most=2 if size > 2 else 5)
        yield Figure("  extra runs", 100 * extra, "%")
    changes = {
        "0.1 less everywhere": lambda name, score, victim: max(0, score - 0.1),
        "halved on one instance": lambda name, score, victim: score / (1 + (name == victim)),
    }
    for name, change in changes.items():
        failures, _ = rates(LPG, change, victims=steady, draws=5000)
        yield Figure(f"LPG, {name}: checks that fail", 100 * failures, "%", at_least=95)
