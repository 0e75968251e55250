"""A planner is every file that its runs read or start, and never write."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import STATED, scores_in, shuttle, tiny_suite, write

PLAN = "import sys; print(open(sys.argv[1]).read() if sys.argv[1:] else TEXT)"


@pytest.fixture(autouse=True)
def files(monkeypatch):
    write("plan.txt", shuttle(1))
    write("helper.py", f"TEXT = {shuttle(1)!r}")
    write("main.py", f"from helper import TEXT\n{PLAN}")
    write("wrapper.sh", '#!/bin/sh\ncd "$(dirname "$0")" && cat plan.txt').chmod(0o755)
    write("far/search", f"#!/bin/sh\necho '{shuttle(1)}'").chmod(0o755)
    write("by-path.sh", '#!/bin/sh\nPATH="$(dirname "$0")/far"\nsearch').chmod(0o755)


def run(cli, command):
    planner = write("mine/p.yaml" if "../" in command else "p.yaml", STATED | {"command": command})
    said = cli("run", tiny_suite(planners=[planner]), "--out", "out").err
    return round(float(scores_in("out")[0]["hv_ratio"]), 3), said


@pytest.mark.parametrize(
    ("command", "edited"),
    [
        (f"{sys.executable} main.py plan.txt", "plan.txt"),
        (f"{sys.executable} main.py", "helper.py"),
        ("./wrapper.sh", "plan.txt"),
        ("../by-path.sh", "far/search"),
    ],
)
def test_an_edit_to_any_file_that_it_used_does_its_runs_again(cli, command, edited):
    assert run(cli, command)[0] == 0.145
    shutil.rmtree("out")  # Python now reads the module's cached form
    assert run(cli, command)[0] == 0.145
    write("unrelated.py", "")
    assert "0 to do" in run(cli, command)[1]
    Path(edited).write_text(Path(edited).read_text().replace("city1", "city2") + "\n")
    ratio, said = run(cli, command)
    assert ratio == 0.103 and f"{edited} has changed" in said


def test_a_file_that_it_writes_is_no_part_of_it(cli):
    write("calls.log", "")
    command = """sh -c 'cat "$0" "$1"; echo x >> "$0"' calls.log plan.txt"""
    run(cli, command)
    write("calls.log", "cleared\n")
    assert "0 to do" in run(cli, command)[1]


def test_the_counters_of_another_jvm_are_no_part_of_it(cli):
    counters = write("hsperfdata_user/4242", "")
    command = f"sh -c 'cat {counters.absolute()} {Path.cwd()}/plan.txt'"
    assert run(cli, command)[0] == 0.145
    counters.unlink()
    assert "0 to do" in run(cli, command)[1]


def test_the_planner_and_its_results_can_move_together(cli, monkeypatch, tmp_path_factory):
    run(cli, "./wrapper.sh")
    monkeypatch.chdir(shutil.copytree(".", tmp_path_factory.mktemp("moved") / "there"))
    assert "0 to do" in run(cli, "./wrapper.sh")[1]


def test_an_upgrade_of_the_package_behind_a_launcher_is_noticed(cli):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "env"], check=True)
    (site,) = Path("env").glob("lib/*/site-packages")
    write("launch", f"#!{Path.cwd()}/env/bin/python\nimport finder").chmod(0o755)
    for city, ratio in (1, 0.145), (2, 0.103):
        write(site / "finder/__init__.py", f"print({shuttle(city)!r})" + "\n" * city)
        assert run(cli, "./launch")[0] == ratio


def test_a_module_that_an_engine_imports_is_a_part_of_it(cli):
    engine = """
        import engine_helper
        from unified_planning.engines import Engine
        from unified_planning.engines.mixins import OneshotPlannerMixin

        class Mine(Engine, OneshotPlannerMixin):
            name = "mine"
            supports = staticmethod(lambda kind: True)
            supported_kind = staticmethod(lambda: None)

            def _solve(self, problem, heuristic=None, timeout=None, output_stream=None):
                from unified_planning.engines import PlanGenerationResult as Result
                from unified_planning.engines import PlanGenerationResultStatus as Status
                return Result(Status.UNSOLVABLE_INCOMPLETELY, None, "mine")
    """
    write("engine.py", engine), write("engine_helper.py", "")
    planner = write("p.yaml", STATED | {"engine": "engine.py:Mine", "model": "numeric"})
    words = "run", tiny_suite(planners=[planner])
    cli(*words)
    assert "0 to do" in cli(*words).err
    write("engine_helper.py", "# edited")
    assert "engine_helper.py has changed" in cli(*words).err


def test_without_a_trace_the_files_that_the_command_names_count(cli, monkeypatch):
    patch = "import platform; platform.machine = lambda: 'unknown'"
    site = write("site/sitecustomize.py", patch).parent.absolute()
    monkeypatch.setenv("PYTHONPATH", str(site), os.pathsep)
    run(cli, "cat plan.txt")
    assert "0 to do" in run(cli, "cat plan.txt")[1]
    write("plan.txt", shuttle(2))
    assert run(cli, "cat plan.txt")[0] == 0.103


def test_fresh_sets_the_stored_runs_aside(cli):
    run(cli, "cat plan.txt")
    assert "1 to do" in cli("run", "suite.yaml", "--out", "out", "--fresh").err
    assert len([*Path("out/set-aside").iterdir()]) == 1
