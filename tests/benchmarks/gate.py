import subprocess
import sys
from statistics import fmean, stdev

from tests.benchmarks.measuring import Figure, measured
from tests.helpers import ROOT, write
from tests.scoring.gate.simulation import LPG, rates, two_valued

_CHECKS = 20


def passes(planner):
    baseline = ROOT / "results/baselines/lpg-deadline-smoke.yaml"
    words = "check", "smoke", "--planner", planner, "--baseline", baseline
    return sum(measured(*words, codes=(0, 1)).code == 0 for _ in range(_CHECKS))


def gate():
    yield Figure(
        "lpg-deadline passes the gate, of 20", passes("lpg-deadline"), "times", at_least=19
    )
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as hog:
        try:
            yield Figure("  with a core kept busy", passes("lpg-deadline"), "times", at_least=19)
        finally:
            hog.kill()
    weakened = write("first-plan.yaml", {"engine": "lpg", "parameters": {"n": 1}})
    yield Figure(
        "LPG with one call and one plan fails it, of 20",
        _CHECKS - passes(weakened),
        "times",
        at_least=20,
    )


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
        yield Figure("  extra runs", 100 * extra, "%", at_most=10)
    changes = {
        "0.1 less everywhere": lambda name, score, victim: max(0, score - 0.1),
        "halved on one instance": lambda name, score, victim: score / (1 + (name == victim)),
    }
    for name, change in changes.items():
        failures, _ = rates(LPG, change, victims=steady, draws=5000)
        yield Figure(f"LPG, {name}: checks that fail", 100 * failures, "%", at_least=95)
