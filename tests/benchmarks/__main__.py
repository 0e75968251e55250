"""The speed and memory targets. The exit code is 1 if one is missed."""

import argparse
import os
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

from harness.execution.measuring.provenance import describe_machine
from tests.benchmarks import choosing, elsewhere, experiments, gate, limits, load, solver, tuning
from tests.benchmarks.replay import replaying

GROUPS = {
    "symmetric": solver.symmetric,
    "general": solver.general,
    "hard": solver.hard,
    "memory": solver.memory,
    "parallel": solver.parallel,
    "verify": solver.verified,
    "certificates": elsewhere.certificates,
    "importing": elsewhere.importing,
    "paper": elsewhere.paper,
    "planners": experiments.planners,
    "recording": experiments.recording,
    "large": experiments.large,
    "reading": experiments.reading,
    "reference": experiments.reference,
    "replay": replaying.sweeps,
    "limits": limits.limits,
    "clock": limits.clock,
    "busy": load.busy,
    "equal-work": load.equal_work,
    "choosing": choosing.one_line,
    "tuning": tuning.tuned,
    "gate": gate.gate,
    "noise": gate.noise,
}
ONLY_ON_REQUEST = ("gate", "noise")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "groups", nargs="*", help=f"of {', '.join(GROUPS)} (default: all but gate and noise)"
)
parser.add_argument("--zenosolver", type=Path, help="a ZenoSolver binary, to time beside ours")
arguments = parser.parse_args()
if unknown := set(arguments.groups) - set(GROUPS):
    parser.error(f"there is no group {unknown.pop()}")
usual = [name for name in GROUPS if name not in ONLY_ON_REQUEST]
chosen = [GROUPS[name] for name in arguments.groups or usual]
if arguments.zenosolver:
    chosen.append(partial(solver.beside_zenosolver, arguments.zenosolver.absolute()))

print("{processor}, {cores} cores".format(**describe_machine()))
missed = False
with tempfile.TemporaryDirectory() as folder, chdir(folder):
    os.environ["MULTIZENO_CACHE"] = os.path.join(folder, "cache")
    for group in chosen:
        for figure in group():
            print(figure, flush=True)
            missed |= figure.is_missed
sys.exit(int(missed))
