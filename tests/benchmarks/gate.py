import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import harness
from harness.scoring.comparison.loading import load_results
from harness.scoring.gate.verdict import Criteria, as_baseline, judge
from harness.store.directory import Store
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


def with_seeds(results, seeds, change=lambda row: row.score):
    rows = tuple(
        row._replace(scores=row.scores._replace(hv_ratio=change(row)))
        for row in results.rows
        if row.run.seed in seeds
    )
    experiment = replace(results.experiments[0], seeds=tuple(seeds))
    return replace(results, rows=rows, experiments=(experiment,))


def failure_rate(results, change):
    """Judge every choice of three seeds against every baseline of three other seeds."""
    seeds, verdicts = set(results.experiments[0].seeds), []
    for before in combinations(seeds, 3):
        criteria = Criteria(as_baseline(with_seeds(results, before)))
        for now in combinations(seeds - set(before), 3):
            verdicts.append(judge(with_seeds(results, now, change), criteria, str).passed)
    return 100 * verdicts.count(False) / len(verdicts)


def error_rates(folder):
    changes = {
        "unchanged": lambda row: row.score,
        "less 0.1 everywhere": lambda row: max(0, row.score - 0.1),
        "halved on convex-n4-t5-p2": lambda row: (
            row.score / 2 if row.run.name == "convex-n4-t5-p2" else row.score
        ),
    }
    results = load_results([Store(folder)])
    for planner in results.planners:
        for name, change in changes.items():
            rate = failure_rate(results.only([planner.name], [], []), change)
            target = {"at_most": 2} if name == "unchanged" else {"at_least": 95}
            yield Figure(f"{planner.name}, {name}: checks that fail", rate, "%", **target)


def noise():
    harness.run_suite("ipc-style", planners=["lpg-deadline"], seeds=8, out="noise")
    yield from error_rates("noise")
