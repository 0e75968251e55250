"""The Score of a planner from a one-line file, beside that of its best shipped setting."""

import os
import sys
import sysconfig
from pathlib import Path

import harness
from tests.benchmarks.measuring import Figure, measured
from tests.helpers import write

_PACKAGES = Path(sysconfig.get_path("purelib"))
_DOWNWARD = f"{sys.executable} {_PACKAGES}/up_fast_downward/downward/fast-downward.py"
_LPG = "-o {domain} -f {problem} -out {plan} -n 1000 -seed {seed}"
_LAMA = "--plan-file {plan} --alias seq-sat-lama-2011 {domain} {problem}"
_ENHSP = f"java -jar {_PACKAGES}/up_enhsp/ENHSP/enhsp.jar -o {{domain}} -f {{problem}} -anytime"
_ONE_LINERS = {
    "lpg-tuned": [{"engine": "lpg"}, {"command": f"{_PACKAGES}/up_lpg/lpg {_LPG}"}],
    "kairos-tuned": [
        {"engine": "kairos"},
        {"command": "kairos {domain} {problem} --timeout {time}"},
    ],
    "fast-downward-tuned": [{"engine": "fast-downward"}, {"command": f"{_DOWNWARD} {_LAMA}"}],
    "enhsp-deadline": [{"engine": "enhsp-any"}, {"command": _ENHSP}],
}


def one_line():
    """SUITES and PLANNERS, with commas, choose a part."""
    for shipped in os.environ.get("PLANNERS", ",".join(_ONE_LINERS)).split(","):
        files = [write(f"{next(iter(keys))}-{shipped}.yaml", keys) for keys in _ONE_LINERS[shipped]]
        for file in files:
            use = measured("planners", file, "--time", 0.1, codes=(0, 1))
            yield Figure(f"choosing for {file.stem}", use.seconds, "s", 60)
        for suite in os.environ.get("SUITES", "ipc-style,handovers").split(","):
            runs = harness.run_suite(suite, planners=[shipped, *files], out=f"{suite}-{shipped}")
            scores = runs.groupby("planner").hv_ratio.sum()
            for file in files:
                title = (
                    f"  {file.stem} on {suite}: {scores[file.stem]:.2f} of {scores[shipped]:.2f}"
                )
                yield Figure(title, 100 * scores[file.stem] / scores[shipped], "%", at_least=90)
