"""No command leaves an outdated file of ours, or loses a better one."""

import json
import os
from pathlib import Path

import pytest

import harness
from harness.problem.front import Front
from harness.problem.plan import Point
from harness.store.directory import Store
from tests.helpers import scripted, tiny_suite, write

FOLDER = Path("out/tiny-n3-t3-p2")


def names(folder=FOLDER):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.p*"))


def test_merging_keeps_a_proved_front(cli):
    suite = tiny_suite(planners=["paper-greedy"])
    for out in "part", "whole":
        cli("run", suite, "--out", out)
    part = Store("part")
    (entry,) = part.experiment().instances
    part.add_instance(entry, part.instance(entry), Front((Point(30, 130),), False, (Point(1, 1),)))
    cli("merge", "part", "--out", "whole")
    assert Store("whole").front(entry).proved


def test_refutations_follow_the_instance(cli):
    planner = scripted("liar", "plan.write_text(GOOD)", optimal=True)
    suite = tiny_suite(planners=[planner], tasks=("deadline", 2))
    better = Path("out/refutations/tiny-n3-t3-p2-deadline-24/better.plan")
    for cheapest in 10, 5:
        changed = write("s.yaml", suite.read_text().replace("20, 10]", f"20, {cheapest}]"))
        cli("run", changed, "--out", "out")
        assert harness.score(better.with_name("instance.json"), better).points[0][1] == 4 * cheapest
    notes = write(better.with_name("notes.txt"), "mine")
    cli("run", suite, "--out", "out", "--planner", scripted("honest", ""))
    assert [path for path in Path("out/refutations").rglob("*") if path.is_file()] == [notes]


def test_generate_removes_its_older_files(cli):
    cli("generate", tiny_suite(tasks=("deadline", 4)), "--out", "out")
    cli("generate", tiny_suite(tasks=("deadline", 2)), "--out", "out")
    problems, plans = ["p01.pddl", "p02.pddl", "p03.pddl"], ["plans/p02.plan", "plans/p03.plan"]
    assert names() == ["domain.pddl", *problems, *plans]
    cli("generate", tiny_suite(), "--out", "out")
    assert names() == ["domain.pddl", *(f"plans/point-{k}.plan" for k in "12345"), "problem.pddl"]
    assert not Path("out/optima.csv").exists()
    instant = write("s.yaml", tiny_suite().read_text().replace("[2, 4, 6]", "[0, 4, 6]"))
    assert "no PDDL was written" in cli("generate", instant, "--out", "out").err
    assert not list(FOLDER.glob("*.pddl"))


@pytest.mark.parametrize("has_list", [True, False])
def test_generate_never_overwrites_a_users_domain(cli, has_list):
    cli("generate", tiny_suite(), "--out", "out")
    if not has_list:
        (FOLDER / "multizeno-files").unlink()
    domain = write(FOLDER / "domain.pddl", "(define (domain mine))")
    result = cli("generate", tiny_suite(), "--out", "out", code=2)
    assert "domain.pddl" in result.err
    assert domain.read_text() == "(define (domain mine))"


def test_an_earlier_experiment_is_never_overwritten(cli):
    for seed in 1, 2, 3, 4:
        cli("run", tiny_suite(planners=["paper-greedy"], seeds=[seed]), "--out", "out")
        if seed == 3:
            os.remove("out/earlier/experiment-1.json")
    kept = {
        path.stem: json.loads(path.read_text())["seeds"] for path in Path("out/earlier").iterdir()
    }
    assert kept == {"experiment-2": [1, 2], "experiment-3": [1, 2, 3]}


def test_the_cluster_is_named_in_every_slurm_command(cli, monkeypatch):
    for program in "sbatch", "squeue", "scontrol":
        write(f"bin/{program}", f'#!/bin/sh\necho {program} "$@" >> asked\necho 7').chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}:{os.environ['PATH']}")
    words = "run", tiny_suite(planners=["example"]), "--backend", "slurm", "--detach", "--site"
    result = cli(*words, write("site.yaml", {"options": ["--clusters=north"]}))
    asked = Path("asked").read_text().splitlines()
    assert {line.split()[0] for line in asked} == {"sbatch", "squeue", "scontrol"}
    assert all("--clusters=north" in line for line in asked)
    assert "scancel --clusters=north 7" in result.err
    assert "name one cluster" in cli(*words, write("site.yaml", {"options": ["-Ma,b"]}), code=2).err
