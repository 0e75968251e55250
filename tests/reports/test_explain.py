"""Where a score went, the table for a paper, and reports of only some parts."""

import json
import re
from pathlib import Path

import pytest

from tests.helpers import ROOT, scripted, tiny_suite
from tests.made_up import made_up

REFERENCES = ROOT / "references"


def explained(cli, *words):
    return json.loads(cli("explain", *words, "--json").out)


def test_each_third_of_the_front_is_charged_for_its_own_area(cli):
    def points(run, front):
        return {"all": front, "fast": front[:1], "none": []}[run.planner.name]

    store = made_up("r", ["all", "fast", "none"], ["f"], points=points)
    assert sum(explained(cli, store, "--planner", "all")["lost"].values()) == pytest.approx(0)
    assert explained(cli, store, "--planner", "none")["lost"]["no plan"] == 2
    found = explained(cli, store, "--planner", "all", "--against", "fast")
    lead = found["lead"]
    assert 0 < lead["fast end"] < lead["middle"] < lead["cheap end"]
    assert sum(lead.values()) == pytest.approx(found["score"] - found["against_score"])
    assert "must name one of all, fast, none" in cli("explain", store, code=2).err


def test_the_thirds_of_one_point_by_hand(cli):
    """The front is (0, 1), (1/4, 3/4), ... (1, 0) with the area 0.585. The plan is at (1/4, 1)."""
    cli("run", tiny_suite(planners=[scripted("one", "plan.write_text(GOOD)")]), "--out", "r")
    lost = explained(cli, "r")["lost"]
    areas = [0.025 + 0.25 / 12, 0.25 / 6 + 0.5 / 6, 0.5 / 12 + 0.75 / 4 + 0.1]
    thirds = [lost[part] for part in ("fast end", "middle", "cheap end")]
    assert thirds == pytest.approx([area / 0.585 for area in areas])


@pytest.mark.parametrize("pack", ["multizeno-1/fast-downward-tuned", "ipc-tasks/kairos"])
def test_the_losses_of_a_real_planner_add_up_and_fit_a_screen(cli, pack):
    found = explained(cli, REFERENCES / f"{pack}.zip")
    for kind in (kind for kind in found if kind.startswith("by_")):
        for part, lost in found["lost"].items():
            assert sum(group["lost"][part] for group in found[kind].values()) == pytest.approx(lost)
    assert f"{found['score']:.2f}" in cli("rescore", REFERENCES / f"{pack}.zip").out
    lines = cli("explain", REFERENCES / f"{pack}.zip").out.splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 80


def test_stopped_calls_are_quoted_and_invalid_plans_have_their_reason(cli):
    slow = scripted("slow", "print('grounding 17 actions', flush=True); time.sleep(60)")
    wrong = scripted("wrong", "plan.write_text('(fly plane1 city0 city4 person1)')")
    cli("run", tiny_suite(planners=[slow, wrong], time=2), "--out", "r")
    assert (
        "1 of 1 stopped call last printed: grounding 17"
        in cli("explain", "r", "--planner", "slow").out
    )
    assert explained(cli, "r", "--planner", "wrong")["lost"]["failed"] == 1
    words = "calls", "r", "--planner", "wrong", "--instance", "tiny-n3-t3-p2"
    assert "invalid plan plans/0001" in cli(*words).out
    assert "has changed" not in cli(*words, "--export", 1, "--out", "same").err
    scripted("wrong", "plan.write_text(GOOD)")
    assert "has changed" in cli(*words, "--export", 1, "--out", "other").err


@pytest.mark.parametrize("pack", ["multizeno-1/fast-downward-tuned", "ipc-style/lpg-tuned"])
def test_the_summary_is_one_table_with_a_short_caption(cli, pack):
    cli(
        "report",
        REFERENCES / f"{pack}.zip",
        "--reference",
        "--only",
        "summary,method",
        "--out",
        "r",
    )
    table = Path("r/tables/summary.tex").read_text()
    (caption,) = re.findall(r"^\\caption\{(.*)\}$", table, re.MULTILINE)
    assert len(caption.replace("~", " ").split()) <= 60
    assert ("79/100" in table) == pack.startswith("multizeno-1")
    assert not re.search(r"[0-9a-f]{12}|\n\n", Path("r/method.tex").read_text())
    assert not Path("r/index.html").exists()


def test_only_adds_to_a_report_and_refuses_an_unknown_part(cli):
    store = made_up("r", ["a", "b"], ["f"])
    cli("report", store, "--only", "anytime", "--out", "paper")
    cli("report", store, "--only", "by-family", "--out", "paper")
    assert {path.stem for path in Path("paper").glob("*/*")} == {"anytime", "by-family"}
    assert "summary" in cli("report", store, "--only", "sumary", code=2).err


def test_a_plan_beyond_its_tasks_bound_is_no_new_point(cli):
    planner = scripted("slow", "plan.write_text(GOOD)")
    cli("run", tiny_suite(planners=[planner], tasks=("deadline", 2)), "--out", "out")
    calls = {kind: spent["calls"] for kind, spent in explained(cli, "out")["time"].items()}
    assert (calls["new point"], calls["nothing new"], calls["impossible bound"]) == (1, 1, 1)
