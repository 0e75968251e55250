"""The package outside the checkout, with none of the optional planners."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT, scores_in

pytestmark = pytest.mark.installing


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_smoke_runs_from_a_new_environment(source):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", "dist", ROOT], check=True)
        (package,) = Path("dist").glob("*.whl")
    subprocess.run([sys.executable, "-m", "venv", "new"], check=True)
    # Compiling every dependency takes longer than compiling the few modules that are imported.
    subprocess.run(["new/bin/pip", "install", "--quiet", "--no-compile", package], check=True)
    said = subprocess.run(
        ["new/bin/multizeno", "run", "smoke"], capture_output=True, text=True, check=True
    )
    assert "skipping lpg-deadline" in said.stderr
    rows = scores_in("results/smoke")
    assert {(row["planner"], row["status"]) for row in rows} == {
        ("paper-greedy", "solved"),
        ("nsga2", "solved"),
    }
    for words in (
        "report results/smoke",
        "planners example",
        "schema suite",
        "generate traps --out traps",
    ):
        subprocess.run(["new/bin/multizeno", *words.split()], check=True)
