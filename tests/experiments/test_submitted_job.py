"""A Slurm job that release 1.0 submitted, whose tasks start after an upgrade."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import DATA, ROOT, require


@pytest.mark.parametrize(
    ("task", "planner"), [(0, "paper-greedy"), (1, "lpg-deadline"), (2, "nsga2")]
)
def test_its_tasks_still_store_their_runs(task, planner):
    require(planner)
    shutil.copytree(ROOT / "planners", "planners")
    batch = Path(shutil.copytree(DATA / "submitted-job", "out"), "slurm/job/batch.json").absolute()
    command = [sys.executable, "-P", "-m", "harness.running.slurm_task", batch, str(task)]
    subprocess.run(command, check=True)
    (folder,) = json.loads(batch.read_text())["tasks"][task]
    record = json.loads(Path("out", folder, "run.json").read_text())
    assert (record["origin"]["planner"], record["status"]) == (planner, "solved")
