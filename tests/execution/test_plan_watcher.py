"""The reading of plan files while a planner writes them."""

import subprocess
import sys
from pathlib import Path

from harness.execution.plan_watcher import PlanWatcher

REWRITES = """
import sys
while True:
    for version in sys.argv[1:]:
        with open("plan", "w") as file:
            file.write(version)
"""


def test_a_file_that_is_rewritten_is_never_read_as_a_mix_of_two_versions():
    versions = "short\n" * 100, "longer\n" * 200
    watcher = PlanWatcher(Path.cwd(), ["plan"])
    with subprocess.Popen([sys.executable, "-c", REWRITES, *versions]) as planner:
        try:
            while not watcher.snapshots:
                watcher.look(0)
            for _ in range(30_000):
                watcher.look(0, thoroughly=True)
        finally:
            planner.kill()
    seen = {snapshot.content.decode() for snapshot in watcher.snapshots}
    assert seen == set(versions)
