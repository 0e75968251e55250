"""Make the reference results of shipped suites. Use an idle machine; the same command resumes.

The planners take turns on each instance, so that a drift in the machine's speed falls on all alike.
"""

import argparse
import logging
from dataclasses import replace

from harness.store.directory import Store
from harness.store.packing import write_pack
from harness.suites.shipped import ROOT
from harness.suites.suite import load_suite
from harness.workflow import RunOptions, run_missing, set_up, solve

_RANKED = "lpg-tuned kairos-tuned kairos fast-downward-tuned nsga2 paper-greedy shuttle"
PLANNERS = {
    "ipc-style": f"""{_RANKED} lpg-weighted fast-downward fast-downward-optimal aries enhsp-deadline
        enhsp enhsp-optimal symk tamer pyperplan kstar lapkt""",
    # A task is one call, so each program has one entry, on a model that can state a deadline.
    "ipc-tasks": """lpg-deadline kairos fast-downward-deadline fast-downward-optimal aries
        enhsp-deadline enhsp-optimal symk tamer kstar""",
    "handovers": _RANKED,
    "multizeno-1": _RANKED,
}
SEEDS = {"ipc-style": 5, "ipc-tasks": 5, "handovers": 3, "multizeno-1": 3}


def takes_a_seed(planner):
    return planner.name.startswith(("lpg", "nsga2"))


class OnePlanner(Store):
    """A results directory, seen as if it held only the runs of one planner."""

    def __init__(self, folder, planner):
        super().__init__(folder)
        self.planner = planner

    def experiment(self):
        whole, name = super().experiment(), self.planner.name
        provenance = whole.provenance.copy()
        for key in "planners", "methods", "tuned":
            provenance[key] = {one: value for one, value in provenance[key].items() if one == name}
        shown = {one: text for one, text in whole.display_names["planner"].items() if one == name}
        return replace(
            whole,
            planners=(self.planner,),
            seeds=whole.seeds if takes_a_seed(self.planner) else whole.seeds[:1],
            provenance=provenance,
            display_names=whole.display_names | {"planner": shown},
            parts=(),
        )


def make(name, planners):
    suite = load_suite(name, planners, SEEDS[name])
    options = RunOptions(ROOT / "results/references" / name)
    store = options.store(suite)
    setup = set_up(suite, store, options)
    with store.locked():
        setup = solve(setup, suite, store, options)
        runs = [run for run in setup.experiment.runs if run.seed == 1 or takes_a_seed(run.planner)]
        run_missing(setup, store, runs, options)
    for planner in setup.experiment.planners:
        pack = ROOT / "references" / name / f"{planner.name}.zip"
        write_pack(OnePlanner(store.folder, planner), pack, with_plans=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=PLANNERS, help="default: all")
    parser.add_argument("--planner", action="append", help="default: all of the suite's")
    arguments = parser.parse_args()
    logging.basicConfig(format="%(message)s", level=logging.INFO)
    for name in [arguments.suite] if arguments.suite else PLANNERS:
        make(name, arguments.planner or PLANNERS[name].split())
