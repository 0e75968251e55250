"""How long tuning takes, and how a tuned file compares with the best fixed setting."""

import harness
from tests.benchmarks.measuring import Figure, measured
from tests.helpers import STATED, write

_SEEDS = 3
_TEMPORAL = [{"strategy": strategy} for strategy in ("deadline", "budget", "weighted")]
_TEMPORAL += [{"model": "numeric", "strategy": "deadline"}]
_CLASSICAL = [
    {"model": "classical", "strategy": "deadline", "integers": True},
    {"model": "classical", "strategy": "budget", "integers": True},
    {"model": "sequential", "strategy": "weighted", "integers": True},
]
_PLANNERS = {
    "lpg": ({"separation": 0.001}, _TEMPORAL),
    "kairos": ({"parameters": {"seed": "{seed}", "threads": 1}, "separation": 0.001}, _TEMPORAL),
    "fast-downward": ({}, _CLASSICAL),
}


def tuned():
    for engine, (keys, settings) in _PLANNERS.items():
        bare, out = {"engine": engine} | keys, f"tuned-{engine}.yaml"
        use = measured("tune", write(f"{engine}.yaml", bare), "--out", out, "--jobs", 2)
        yield Figure(f"tuning {engine}", use.seconds, "s", 300)
        fixed = [
            write(f"fixed-{at}.yaml", STATED | bare | setting)
            for at, setting in enumerate(settings)
        ]
        runs = harness.run_suite("ipc-style", planners=[out, *fixed], seeds=_SEEDS, out=engine)
        scores = runs.groupby("planner").hv_ratio.sum() / _SEEDS
        score = scores.pop(f"tuned-{engine}")
        title = f"  tuned: {score:.2f}, against {scores.max():.2f} with the best fixed setting"
        yield Figure(title, 100 * score / scores.max(), "%", at_least=95)
