"""Bundles, plans that come back from elsewhere, and packs that are run again."""

import csv
import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import harness
from tests.helpers import FRONT3, ROOT, scripted, tiny_suite, write

pytestmark = pytest.mark.filterwarnings("ignore:Imported", "ignore:Not replayed")
ONE = "tiny-n3-t3-p2"


@pytest.fixture
def imported(cli):
    def run(code=0, name="mine"):
        words = "import", "suite.yaml", "runs", "--name", name, "--time", 30, "--out", "r"
        return cli(*words, code=code)

    return run


def bundle(cli, *flags, **suite):
    cli("generate", tiny_suite(**suite), "--out", "b", *flags)


def copy(source, target):
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(Path("b", ONE, source), target)


def test_a_bundle_lists_its_problems_and_keeps_a_users_readme(cli):
    write("b/README.md", "mine")
    bundle(cli, "--instance", ONE, passengers=[2, 3], tasks=("deadline", 2))
    rows = [*csv.DictReader(Path("b/index.csv").read_text().splitlines())]
    assert [row["problem"] for row in rows] == [f"{ONE}/p0{number}.pddl" for number in (1, 2, 3)]
    assert all(Path("b", row["domain"]).exists() for row in rows)
    assert Path("b/README.md").read_text() == "mine"


def test_plans_and_points_become_ordinary_results(cli, imported):
    bundle(cli, passengers=[2, 3])
    assert "cannot give a front" in Path("b/README.md").read_text()
    shutil.copytree(f"b/{ONE}/plans", f"runs/{ONE}/seed1")
    write(f"runs/{ONE}/Seed2/front.csv", "makespan,cost\n8,120\n24,40\n")
    result = imported()
    assert "2 of 4 runs are missing" in result.err
    assert "Imported: mine" in result.out and "Not replayed: the points of 1 run" in result.out
    frame = harness.read_results("r")
    assert frame.hv_ratio.round(3).tolist() == [0, 0, 1, 0.359]
    assert frame.first_plan_time.isna().all() and frame.wall_time.isna().all()
    cli("pack", "r", "--out", "r.zip")
    for source in "r", "r.zip":
        assert "0.68" in cli("rescore", source).out
        assert json.loads(cli("explain", source, "--json").out)["lost"]["no plan"] == 1
    cli("report", "r", "--only", "summary,anytime,page,method")
    assert "imported" in Path("r/report/tables/summary.tex").read_text()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (["tiny-n3-t3-p3/a.plan"], "is named after no instance"),
        ([f"{ONE}/first/a.plan", f"{ONE}/second/a.plan"], "may be different runs"),
        ([f"{ONE}/a.plan", f"{ONE}/seed2/a.plan"], "beside the folders of seeds"),
        (["a.plan"], "is a plan of no problem"),
        ([f"good/{ONE}/a.plan", f"bad/{ONE}/a.plan"], "are runs of one problem"),
    ],
)
def test_a_doubtful_layout_is_refused_and_nothing_is_written(cli, imported, files, cause):
    bundle(cli)
    for file in files:
        copy("plans/point-1.plan", f"runs/{file}")
    assert cause in imported(code=2).err
    assert not Path("r").exists()


def test_two_planners_files_are_not_one_run_but_a_log_may_repeat_plans(cli, imported):
    bundle(cli)
    copy("plans/point-1.plan", f"runs/{ONE}/ff.1.plan")
    copy("plans/point-2.plan", f"runs/{ONE}/ff.2.plan")
    copy("plans/point-2.plan", f"runs/{ONE}/run.log")
    copy("plans/point-3.plan", f"runs/{ONE}/lama.plan")
    assert "lama.plan may be different runs" in imported(code=2).err
    Path(f"runs/{ONE}/lama.plan").unlink()
    imported()
    assert harness.read_results("r").points.tolist() == [2]


@pytest.mark.parametrize("name", ["seed{}.plan", "rep{}.plan", "trial_{}.plan", "lpg_s{}.sol"])
def test_files_that_are_named_after_repeats_are_not_pooled(cli, imported, name):
    bundle(cli)
    for seed in 0, 1:
        copy(f"plans/point-{seed + 1}.plan", f"runs/{ONE}/{name.format(seed)}")
    imported()
    assert harness.read_results("r").points.tolist() == [1, 1]


def test_bare_numbers_are_points_only_if_no_run_has_plans(cli, imported):
    bundle(cli)
    write(f"runs/{ONE}/seed2/times.txt", "12 100\n30 41\n")
    assert "Not replayed" in imported().out
    copy("plans/point-1.plan", f"runs/{ONE}/seed1/a.plan")
    assert "times.txt: other runs have plans" in imported(code=2).err


def test_the_bundles_own_plans_are_not_the_planners(cli, imported):
    bundle(cli)
    shutil.copytree("b", "runs")
    assert "holds no plan" in imported(code=2).err
    copy("plans/point-1.plan", f"runs/{ONE}/sas_plan")
    imported()
    assert harness.read_results("r").points.tolist() == [1]


def test_tasks_by_name_and_by_a_copy_of_the_problem(cli, imported):
    bundle(cli, tasks=("deadline", 3))
    copy("plans/p02.plan", f"runs/{ONE}/p02.soln")
    copy("plans/p04.plan", f"runs/{ONE}/p03/late")
    copy("plans/p03.plan", "runs/00017/sas_plan")
    Path("runs/00017/problem.pddl").symlink_to(Path("b", ONE, "p04.pddl").resolve())
    imported()
    frame = harness.read_results("r")
    assert frame.quality.tolist()[1:] == [1, 0, 0.5] and frame.agile.isna().all()
    assert frame.status[2] == "out-of-bound"


def test_score_holds_a_plan_to_its_task(cli):
    bundle(cli, tasks=("deadline", 3))
    late, fast = f"b/{ONE}/plans/p04.plan", f"b/{ONE}/plans/p03.plan"
    assert "breaks the deadline 16" in cli("score", f"b/{ONE}/p03.pddl", late, code=1).err
    assert "quality    0.500000" in cli("score", f"b/{ONE}/p04.pddl", fast).out
    assert "no solution" in cli("score", f"b/{ONE}/p01.pddl", fast, code=1).out
    assert harness.score(f"b/{ONE}/p03.pddl", fast).quality == 1
    copy("p03.pddl", "alone/problem.pddl")
    assert "breaks the deadline 16" in cli("score", "alone/problem.pddl", late, code=1).err


@pytest.mark.parametrize(
    "flags",
    [["--strategy", "front"], ["--model", "classical"], ["--dialect", "zenosolver"], []],
)
def test_a_copy_of_any_form_is_known_by_its_text(cli, imported, flags):
    bundle(cli, *flags, passengers=[2, 3])
    copy("plans/point-1.plan", "runs/1/plan")
    text = Path("b", ONE, "problem.pddl").read_text()
    Path("runs/1/task.pddl").write_bytes(text.replace("\n", "\r\n").encode())
    imported()
    assert harness.read_results("r").points.tolist() == [0, 1]
    write("runs/1/task.pddl", text.replace("plane2", "plane9"))
    assert "is no problem of this suite" in imported(code=2).err


def test_a_pack_is_a_suite_whose_commands_never_start(cli):
    theirs = scripted("theirs", "Path(__file__).with_name('started').touch()")
    cli("run", tiny_suite(planners=[theirs], seeds=[4, 7], time=9), "--out", "r")
    cli("pack", "r", "--out", "r.zip")
    Path("started").unlink()
    assert "multizeno rescore" in zipfile.ZipFile("r.zip").read("README.txt").decode()
    assert "name one with --planner" in cli("run", "r.zip", code=2).err
    assert "time 9s" in cli("run", "r.zip", "--planner", "paper-greedy", "--out", "mine").err
    frame = harness.read_results("mine")
    assert frame.seed.tolist() == [4, 7] and frame.points.tolist() == [len(FRONT3)] * 2
    assert not Path("started").exists()


def test_the_manuals_lab_experiment_runs_fast_downward_and_imports(cli):
    one = "--instance", "linear-n3-t3-p2"
    cli("generate", "ipc-tasks", *one, "--model", "classical", "--out", "bundle")
    script = re.search(r"```py\n(.*?)```", (ROOT / "docs/elsewhere.md").read_text(), re.S)[1]
    subprocess.run([sys.executable, write("lama.py", script), "--all"], check=True, timeout=120)
    cli("import", "ipc-tasks", "data/lama", *one, "--name", "lama", "--time", 5, "--out", "r")
    assert harness.read_results("r").quality.dropna().tolist() == [1, 1, 1]
    assert (
        "fast-downward-deadline (ref)" in cli("report", "r", "--reference", "--only", "summary").out
    )


@pytest.mark.parametrize("name", ["seed{}.plan", "run{}.log", "Seed_{}/run/a.plan", "run-{}/a"])
def test_seeds_in_names_are_never_pooled(cli, imported, name):
    bundle(cli)
    for number in range(1, 6):
        copy(f"plans/point-{number}.plan", f"runs/{ONE}/{name.format(number)}")
    imported()
    assert harness.read_results("r").points.tolist() == [1] * 5


def test_the_name_chooses_among_the_algorithms_of_a_lab_experiment(cli, imported):
    bundle(cli)
    for number, algorithm in (1, "ends"), (3, "middle"):
        folder = f"runs/runs-00001-00100/0000{number}"
        copy("problem.pddl", f"{folder}/problem.pddl")
        copy(f"plans/point-{number}.plan", f"{folder}/sas_plan")
        write(f"{folder}/static-properties", json.dumps({"id": [algorithm, "problem"]}))
    write("runs/code/solver.txt", "not a run")
    assert "name one of" in imported(code=2).err
    imported(name="middle")
    assert harness.read_results("r").hv_ratio.round(3).tolist() == [0.615]
