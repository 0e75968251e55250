import subprocess
import sys

from tests.benchmarks.measuring import Figure, measured
from tests.helpers import ROOT, write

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
