"""Results directories with made-up runs, for the reports' tests and benchmarks."""

import random

from harness.execution.measuring.provenance import describe_machine, package_versions
from harness.experiments.fronts import true_fronts
from harness.problem.instance import clique
from harness.problem.plan import Point
from harness.store.directory import Store
from harness.store.experiment import Experiment, InstanceEntry, PlannerEntry
from harness.store.record import FoundPlan, RunRecord
from harness.suites.limits import Limits
from harness.support.files.records import write_stored


def some_points(run, front):
    draw = random.Random(run.folder)
    chosen = draw.choices(front, k=draw.choice([0, 5, 20, 40]))
    return [Point(time + draw.randrange(3), cost + draw.randrange(9)) for time, cost in chosen]


def store_runs(folder, experiment, instances, points=some_points):
    """`points` gives a run's points, or None if it is missing."""
    store = Store(folder)
    store.begin(experiment)
    solved = true_fronts(list(instances.values()), 1, None)
    fronts = {name: solved[instance] for name, instance in instances.items()}
    for entry in experiment.instances:
        store.add_instance(entry, instances[entry.name], fronts[entry.name])
    for run in experiment.runs:
        if (found := points(run, fronts[run.instance.name].points)) is not None:
            record = RunRecord.without_plans("time-limit", "stopped", {"processor": "any"})
            record.wall_time, record.cpu_time, record.peak_memory = 10.0, 9.5, 2**27
            record.calls = 5
            record.clock = experiment.limits.clock
            record.set_plans(
                [FoundPlan("plan", (at + 1) / 5, *point) for at, point in enumerate(found)], []
            )
            write_stored(store.folder / run.folder / "run.json", record.as_document())
            (store.folder / run.folder / "log.txt").write_text(
                "<script>document.title = 'obeyed'</script>\n"
            )
    return folder


def made_up(
    folder, planners, families, size=2, seeds=3, points=some_points, time=10.0, version="1"
):
    cases = [
        (family, clique(3 + at % 4, 2, [30 + at, 20, 10], [2, 4, 6], name=f"{family}-{at}"))
        for family in families
        for at in range(size)
    ]
    experiment = Experiment(
        "made-up",
        Limits(time),
        tuple(range(1, seeds + 1)),
        tuple(PlannerEntry(name, name + version, version, False) for name in planners),
        tuple(InstanceEntry.of(*case) for case in cases),
        attempt="",
        provenance={
            "created": "",
            "skipped": {},
            "machine": describe_machine(),
            "packages": package_versions(),
        },
    )
    return store_runs(
        folder, experiment, {instance.name: instance for _, instance in cases}, points
    )
