"""Against the real cluster of with-slurm.sh, whose arrays hold at most four tasks."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.helpers import eventually, scores_in, scripted, start_command, tiny_suite, write

pytestmark = pytest.mark.slurm
SLURM = "--backend", "slurm"


def layout(folder):
    return sorted(
        str(path.relative_to(folder))
        for part in ("runs", "instances", "report")
        for path in Path(folder, part).rglob("*")
    )


def test_more_runs_than_an_array_holds_give_what_a_local_run_gives(cli):
    planner = scripted("mine", "assert os.environ['FROM_SETUP'] == 'a b'; plan.write_text(GOOD)")
    suite = tiny_suite(planners=[planner, "example"], seeds=3, memory="500MB")
    site = write(
        "site.yaml", {"partition": "short", "account": "lab", "setup": ["export FROM_SETUP='a b'"]}
    )
    cli("run", suite, *SLURM, "--site", site, "--out", "on slurm 100%a")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FROM_SETUP", "a b")
        cli("run", suite, "--out", "local")
    assert layout("on slurm 100%a") == layout("local")
    there, here = (
        [(row["status"], row["hv_ratio"]) for row in scores_in(out)]
        for out in ("on slurm 100%a", "local")
    )
    assert there == here and {status for status, _ in there} == {"solved"}


def test_a_real_planner_detached_and_picked_up_again(cli):
    words = "run", tiny_suite(planners=["lpg-deadline"], seeds=2, time=3), *SLURM, "--out", "out"
    assert "0 of 2 runs are stored" in cli(*words, "--detach").out
    assert "submitted" not in cli(*words, "--detach").err
    assert "submitted 1 run as" in cli(*words, "--seeds", 3).err
    assert [row["status"] for row in scores_in("out")] == ["solved"] * 3
    assert len(list(Path("out/slurm").iterdir())) == 2


def test_a_cancelled_task_is_submitted_again_and_is_no_crash():
    body = """
        started = Path(__file__).with_name(f"started{seed}")
        if seed == 1 and not started.exists():
            started.write_text("{SLURM_ARRAY_JOB_ID}_{SLURM_ARRAY_TASK_ID}".format(**os.environ))
            time.sleep(300)
        plan.write_text(GOOD)
    """
    process = start_command(
        "run",
        tiny_suite(planners=[scripted("slow", body)], seeds=2, time=200),
        *SLURM,
        "--out",
        "out",
    )
    job = eventually(lambda: Path("started1").exists() and Path("started1").read_text())
    subprocess.run(["scancel", job], check=True)
    assert "1 run was left undone" in process.communicate(timeout=150)[1]
    assert [(row["status"], row["ended"]) for row in scores_in("out")] == [
        ("solved", "finished")
    ] * 2


def test_arrays_are_split_when_runs_may_not_share_a_task(cli):
    site = write("site.yaml", {"runs_per_task": 1, "max_array_size": 2, "max_parallel": 1})
    cli(
        "run",
        tiny_suite(planners=["paper-greedy"], seeds=3),
        *SLURM,
        "--site",
        site,
        "--out",
        "out",
    )
    sizes = [
        len(json.loads(path.read_text())["tasks"])
        for path in Path("out").glob("slurm/*/batch.json")
    ]
    assert (sorted(sizes), len(scores_in("out"))) == ([1, 2], 3)


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"partition": "absent"}, "invalid partition"),
        ({"setup": "no-such-module", "retries": 1}, "after 2 tries; a task's log ends: "),
    ],
)
def test_a_wrong_site_file_is_a_clear_error(cli, site, message):
    result = cli(
        "run",
        tiny_suite(planners=["paper-greedy"]),
        *SLURM,
        "--site",
        write("site.yaml", site),
        code=2,
    )
    assert result.code == 2
    assert message in result.err


def test_a_users_squeue_settings_cause_no_second_submission(cli, monkeypatch):
    monkeypatch.setenv("SQUEUE_STATES", "COMPLETING")
    site = write("site.yaml", {"options": ["--hold"]})
    words = "run", tiny_suite(planners=["paper-greedy"]), *SLURM, "--site", site, "--detach"
    job = cli(*words).err.partition("as job ")[2].partition(";")[0]
    said = cli(*words).err
    subprocess.run(["scancel", job], check=True)
    assert "submitted" not in said and "is pending: JobHeld" in said


def test_an_error_in_a_tasks_log_is_shown_when_the_job_is_picked_up(cli):
    site = write("site.yaml", {"setup": "no-such-module"})
    words = "run", tiny_suite(planners=["paper-greedy"]), *SLURM, "--site", site, "--detach"
    assert eventually(lambda: "no-such-module: command not found" in cli(*words).err)


def test_a_track_of_tasks(cli):
    suite = tiny_suite(planners=["paper-greedy"], tasks=("deadline", 2))
    cli("run", suite, *SLURM, "--out", "out")
    assert [row["value"] for row in scores_in("out", "tasks.csv")] == ["", "120", "40"]


@pytest.mark.parametrize("arrives", [True, False])
def test_a_submission_that_times_out_is_made_exactly_once(cli, monkeypatch, arrives):
    real, marker = shutil.which("sbatch"), Path("timed-out").absolute()
    first = f'{real} "$@"' if arrives else "true"
    script = f"""#!/bin/sh
        [ -e '{marker}' ] && exec {real} "$@"
        touch '{marker}'; {first}
        echo 'sbatch: error: Batch job submission failed: Socket timed out' >&2; exit 1
    """
    write("bin/sbatch", script).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}:{os.environ['PATH']}")
    body = "open(Path(__file__).with_name('starts'), 'a').write('x'); plan.write_text(GOOD)"
    result = cli(
        "run", tiny_suite(planners=[scripted("mine", body)], seeds=2), *SLURM, "--out", "o"
    )
    assert "looking whether the job arrived" in result.err
    assert Path("starts").read_text() == "xx" and len(scores_in("o")) == 2
