"""Certificates, and the import of many runs."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from tests.benchmarks.measuring import Figure, measured
from tests.helpers import ROOT


def certificates():
    for suite, size in ("handovers", 24), ("multizeno-1", 100):
        measured("generate", suite, "--out", suite)
        started, command = time.monotonic(), [sys.executable, f"{suite}/check_fronts.py", suite]
        said = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        yield Figure(f"check_fronts.py on {suite}", time.monotonic() - started, "s", at_most=900)
        confirmed = sum(line.startswith("confirmed") for line in said.splitlines())
        yield Figure("  confirmed", confirmed, "fronts", at_least=size)


def importing():
    measured("generate", "ipc-style", "--out", "bundle")
    for plans in Path("bundle").glob("*/plans"):
        for seed in range(500):
            (folder := Path("runs", plans.parent.name, f"seed{seed}")).mkdir(parents=True)
            for plan in sorted(plans.iterdir())[seed % 2 :: 2][:3]:
                shutil.copy(plan, folder)
    done = measured("import", "ipc-style", "runs", "--name", "p", "--time", 5, "--out", "imported")
    yield Figure("importing 10,000 runs of up to three plans", done.seconds, "s", at_most=120)
    yield Figure("  memory", done.megabytes, "MB", at_most=1000)


def paper():
    pack = ROOT / "references/handovers/lpg-tuned.zip"
    done = measured("report", pack, "--reference", "--only", "summary,anytime", "--out", "paper")
    yield Figure("summary and anytime for handovers, with references", done.seconds, "s", at_most=3)
