import csv
import io
import json
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

import harness
from harness.adapters.installation import inspect_planner
from harness.adapters.planner import NotInstalledError, read_planner
from harness.cli.main import main
from harness.formats.points.points_file import PointTable, table_in_text
from harness.suites.shipped import locate

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
REFERENCE = {
    case["name"]: case for case in json.loads((DATA / "reference-fronts.json").read_text())
}
MULTIZENO3 = REFERENCE["multizeno3"]["instance"]
FRONT3 = [(8, 120), (12, 100), (16, 80), (20, 60), (24, 40)]
STATED = {"model": "temporal", "strategy": "single", "integers": False}  # so that no trial runs
COMMAND = [sys.executable, "-m", "harness"]


class Finished(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_float=Fraction)


def run_command(*words, code=0):
    """Run a command, and fail unless it ends with this exit code, or with one of several."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        found = main([str(word) for word in words])
    result = Finished(found, out.getvalue(), err.getvalue())
    assert found in (code if isinstance(code, tuple) else (code,)), result
    return result


def start_command(*words, command=COMMAND, **options):
    # A shell's background job ignores Ctrl-C, and the command would inherit that.
    options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, *map(str, words)], **pipes, **options)


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    text = textwrap.dedent(content) if isinstance(content, str) else json.dumps(content)
    path.write_text(text, encoding="utf-8")
    return path


def pairs(rows):
    return [(row["makespan"], row["cost"]) for row in rows]


def scores_in(folder, name="scores.csv"):
    with open(Path(folder, name), newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def eventually(condition, seconds=60):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never held"
        time.sleep(0.02)
    return value


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent; it is outside data that we may not ship")
    return path


def require(planner):
    try:
        inspect_planner(read_planner(locate("planner", planner)))
    except NotInstalledError:
        pytest.skip(f"{planner} is not installed")


def shuttle(city, passengers=3):
    """A valid plan for a three-city clique, with two planes."""
    steps = []
    for person in range(1, passengers + 1):
        plane = f"plane{2 - person % 2}"
        if person > 2:
            steps += [
                f"(fly-empty {plane} city4 city{city})",
                f"(fly-empty {plane} city{city} city0)",
            ]
        steps += [
            f"(fly {plane} city0 city{city} person{person})",
            f"(fly {plane} city{city} city4 person{person})",
        ]
    return "\n".join(steps) + "\n"


def scripted(path, body, plan="{plan}", **keys):
    """A planner for faults. Its script has `plan`, `seed` and a valid plan `GOOD`."""
    path = Path(path)
    header = "import os, signal, subprocess, sys, time\nfrom pathlib import Path\n"
    header += f"GOOD = {shuttle(1)!r}\n"
    header += "plan, seed = Path(sys.argv[1]), int(sys.argv[2])\n"
    write(path.with_suffix(".py"), header + textwrap.dedent(body))
    command = [sys.executable, "-S", f"{path.name}.py", plan, "{seed}"]
    return write(path.with_suffix(".yaml"), {"command": command, **STATED, **keys})


def tiny_suite(path="suite.yaml", planners=(), seeds=1, passengers=3, tasks=None, **limits):
    family = {"name": "tiny", "costs": [30, 20, 10], "from_start": [2, 4, 6], "planes": 2}
    suite = {"limits": {"time": 20} | limits, "seeds": seeds, "planners": list(map(str, planners))}
    suite |= {"tasks": {"bound": tasks[0], "count": tasks[1]}} if tasks else {}
    return write(path, suite | {"families": [family | {"passengers": passengers}]})


def points_of_engine(name, keys=None, **limits):
    """Run a class of `awkward_engines.py`, and return the points that it found."""
    shutil.copy(ROOT / "tests/awkward_engines.py", ".")
    planner = write("p.yaml", STATED | {"engine": f"awkward_engines.py:{name}"} | (keys or {}))
    harness.run_suite(tiny_suite(planners=[planner], passengers=1, **limits), out="out")
    return pairs(harness.read_points("out").to_dict("records"))


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def parse_points(text, source):
    return PointTable(table_in_text(text, source)).points()
