"""Records of when each plan arrives, for a grid of requests on the training instances.

`python -m tests.benchmarks.replay.recording` makes them again, in about 22 minutes on two cores.
"""

import json
import lzma
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import harness
from harness.adapters.planner import read_planner
from harness.execution.run import RunInputs
from harness.execution.runner import RunAssignment, run_locally
from harness.problem.strategies import SINGLE
from harness.problem.task import Request, Task
from harness.suites.limits import Limits
from harness.suites.shipped import locate
from harness.suites.suite import read_suite
from harness.support.parallel import available_cores

FOLDER = Path(__file__).parent
SECONDS = {"fast-downward-tuned": 6, "lpg-tuned": 2.5, "kairos-tuned": 1.5, "kairos": 2}
CHEAPEST, FASTEST = "cheapest", "fastest"  # the two requests that have no deadline
_STEPS = 8


def ask_for_speed(instance, planner, model):
    planner.call(Request(1, 0), planner.left())


def training_instances():
    return [case.instance for case in read_suite(FOLDER / "training.yaml").cases]


def deadlines(instance):
    """Return deadlines from just under the true front to well beyond it."""
    front = harness.solve(instance).points
    fastest, slowest = front[0].makespan, front[-1].makespan
    within = [fastest + (slowest - fastest) * step // _STEPS for step in range(_STEPS + 1)]
    return sorted({fastest - 1, *within, slowest * 13 // 10, slowest * 18 // 10})


def _calls(planner, instance, limits):
    """Return the inputs of a run of one call, for each request of the grid."""
    inputs = RunInputs(planner, instance, 1, limits)
    calls = {str(at): replace(inputs, task=Task("deadline", at)) for at in deadlines(instance)}
    calls[CHEAPEST] = replace(inputs, planner=replace(planner, strategy=SINGLE))
    if planner.encoding.model.is_timed:
        for_speed = replace(SINGLE, function=f"{__spec__.name}:ask_for_speed")
        calls[FASTEST] = replace(inputs, planner=replace(planner, strategy=for_speed))
    return calls


def _outcome(folder):
    record = json.loads((folder / "run.json").read_text())
    return {
        "plans": [[plan["seconds"], plan["makespan"], plan["cost"]] for plan in record["gains"]],
        "ended": record["clock_time"] if record["ending"] == "finished" else None,
        "claim": (record.get("claim") or {}).get("kind", ""),
    }


def record(name):
    planner, limits = read_planner(locate("planner", name)), Limits(SECONDS[name], memory=2**31)
    records = defaultdict(dict)

    def keep(done):
        records[done.inputs.instance.name][done.staged.name] = _outcome(done.staged)

    with tempfile.TemporaryDirectory() as folder:
        assignments = [
            RunAssignment(inputs, Path(folder, instance.name, request), {})
            for instance in training_instances()
            for request, inputs in _calls(planner, instance, limits).items()
        ]
        run_locally(assignments, available_cores(), keep)
    text = json.dumps(records, sort_keys=True)
    (FOLDER / f"{name}.json.xz").write_bytes(lzma.compress(text.encode()))


if __name__ == "__main__":
    for name in SECONDS:
        record(name)
