import multiprocessing
import random
from pathlib import Path

import harness
from harness.adapters.call import PlannerInput
from harness.experiments.preparation import planners_of, prepare
from harness.pddl.model import build_problem, write_pddl
from harness.pddl.request import Encoding
from harness.problem.models import MODELS
from harness.problem.task import Request
from harness.store.calls import CALLS, CallLog, CallRecord
from harness.store.record import USED_FILES
from harness.suites.suite import load_suite
from harness.support.files.records import write_stored
from tests.benchmarks.measuring import Figure, measured, seconds
from tests.helpers import MULTIZENO3, STATED, tiny_suite, write
from tests.made_up import store_runs


def planners():
    suite = write(
        "multizeno3-suite.yaml",
        {"families": [{"name": "a", "files": write("multizeno3.yaml", MULTIZENO3).name}]},
    )
    runs = harness.run_suite(suite, planners=["lpg-deadline"], time=10, seeds=6, out="lpg")
    yield Figure(
        "lpg-deadline on MultiZeno3 in 10 s, worst of 6 seeds",
        5 * runs.hit_ratio.min(),
        "points",
        at_least=5,
    )
    # All of a run's wall time is ours when the planner returns at once.
    instant = write("instant-sweep.yaml", STATED | {"command": ["true"], "strategy": "weighted"})
    runs = harness.run_suite("ipc-style", planners=[instant], time=60, out="overhead")
    yield Figure(
        "added to a call, worst ipc-style instance",
        (runs.wall_time / (runs.calls - 1)).max(),
        "s",
        0.1,
    )
    suite = tiny_suite(planners=[write("instant.yaml", STATED | {"command": ["true"]})], seeds=200)
    yield Figure(
        "200 runs of a planner that returns at once",
        200 / measured("run", suite, "--jobs", 2).seconds,
        "runs/s",
        at_least=10,
    )


def recording():
    """Time all that recording adds to a call: the digest of its PDDL, and the stored record."""
    instance = load_suite("ipc-style").cases[4].instance
    request = Request(deadline=100)
    given = PlannerInput(
        *write_pddl(build_problem(instance, Encoding(MODELS["classical"]), request))
    )
    points = harness.solve(instance).points[:20]
    ours, theirs = multiprocessing.Pipe()

    def record():
        theirs.send(given.digest)
        call = CallRecord(request, 1, 1.0, 1.0, 1.0, 1.0, "finished", "", 0, points, ours.recv())
        write_stored(Path(CALLS), CallLog([call]).as_document())

    yield Figure("added to a call by recording it", 1000 * seconds(record, 99), "ms", 5)


def made_up_runs(name, suite, **overrides):
    """Stored as a run would store them, with up to 40 plans each."""
    loaded = load_suite(suite, **overrides)
    setup = prepare(loaded, *planners_of(loaded))
    store_runs(name, setup.experiment, setup.instances)
    for run in setup.experiment.runs:  # a run without this record would be done again
        write_stored(Path(name, run.folder, USED_FILES), {"files": {}})
    return name


def large():
    names = [write(f"p{at}.yaml", STATED | {"command": ["true", at]}).name for at in range(4)]
    for runs in 5_000, 10_000:
        family = {
            "name": "f",
            "cities": 5,
            "passengers": 6,
            "planes": 2,
            "costs": {"random": [1, 99], "sort": "descending"},
            "from_start": "i",
        }
        suite = write(
            f"s{runs}.yaml",
            {
                "planners": names,
                "seeds": 10,
                "families": [family | {"seed": list(range(runs // 40))}],
            },
        )
        use = measured("run", suite, "--out", made_up_runs(f"r{runs}", suite))
        yield Figure(f"resuming {runs} finished runs", use.seconds, "s", 10)
        yield Figure("  its memory", use.megabytes, "MB", 500)
    use = measured("report", "r10000")
    yield Figure("the report for 10000 runs on 250 instances", use.seconds, "s", 60)
    yield Figure("  its memory", use.megabytes, "MB", 1024)
    yield Figure(
        "the report for ipc-style",
        measured("report", made_up_runs("ipc", "ipc-style")).seconds,
        "s",
        10,
    )


def reading():
    draw = random.Random(1)
    rows = (f"{at % 20},{draw.uniform(24, 99)},{draw.uniform(120, 999)}" for at in range(200_000))
    points = write("points.csv", "seed,makespan,cost\n" + "\n".join(rows))
    use = measured("score", write("multizeno3.yaml", MULTIZENO3), points)
    yield Figure("scoring a file of 200000 points", use.seconds, "s", 2)


def reference():
    use = measured("generate", "multizeno-1", "--out", "multizeno-1")
    yield Figure("generating multizeno-1", use.seconds, "s", 300)
