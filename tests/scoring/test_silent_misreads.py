"""Files that could be scored wrongly without a word: each kind, in several forms."""

import itertools
import json
import random
import re
import shutil
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import harness
from tests.helpers import DATA, FRONT3, pairs, scripted, shuttle, tiny_suite, write

CASES = DATA / "cases"
THREE = CASES / "three.yaml"
STEPS = [line.strip("()").split() for line in shuttle(1).splitlines()]  # (12, 120)


def scored(cli, *words):
    result = cli("score", THREE, *words, "--json")
    return round(float(result.json["hv_ratio"]), 6), result.err


def refusal(cli, *words):
    result = cli("score", THREE, *words, code=2)
    assert (result.code, result.out) == (2, ""), result
    return result.err


@pytest.mark.parametrize(
    ("name", "ratio", "said"),
    [
        ("plans/draft-then-answer.md", 0.508547, ""),
        ("plans/unit-steps.soln", 0.508547, ""),
        ("plans/structured-steps.json", 0.508547, ""),
        ("plans/inexact-times.txt", 0.615385, ""),
        ("points/mean-row.csv", 0.551282, "as a summary"),
        ("points/blank-line.csv", 0.786325, ""),
        ("points/generation.csv", 0.786325, ""),
        ("points/status.csv", 0.786325, ""),
        ("points/row-names.csv", 0.786325, ""),
        ("points/units-row.csv", 0.786325, ""),
        ("points/thousands.csv", 0.786325, ""),
        ("points/runs", 0.57265, ""),
        ("plans/wrapped-colours.log", 0.102564, ""),
        ("points/named-constraint.csv", 0.893162, "infeasible"),
        ("points/savetxt-runs.txt", 0.501425, ""),
        ("points/time-and-duration.csv", 0.358974, ""),
        ("points/numpy-reprs.txt", 0.764957, ""),
    ],
)
def test_a_known_case(cli, name, ratio, said):
    found, warnings = scored(cli, CASES / name)
    assert found == ratio and said in warnings and bool(said) == bool(warnings)


def test_round_floats_are_not_taken_for_rounded_ones():
    instance = CASES / "round-numbers.yaml"
    score = harness.score(instance, CASES / "points/round-floats.csv")
    assert (round(score.hv_ratio, 6), score.hit_ratio) == (0.814815, 0)
    with pytest.raises(harness.InputError, match="beats the true front"):
        harness.score(
            {**yaml.safe_load(instance.read_text()), "costs": [1234]} | {"from_start": [2]},
            [(4.0, 1230.0)],
        )


@pytest.mark.parametrize("seed", range(12))
def test_floats_and_whole_numbers_of_equal_value_score_alike(seed):
    draw = random.Random(seed)
    costs = [draw.randrange(10**size, 2 * 10**size) / draw.choice([1, 100]) for size in (5, 3)]
    instance = {"passengers": 2, "planes": 1, "costs": costs, "from_start": [2, 7]}
    points = [
        (int(time) + draw.randrange(2), int(float(f"{float(cost) * draw.choice([1, 1.01]):.3g}")))
        for time, cost in harness.solve(instance).points
    ]
    forms = [points, np.array(points, float), np.array(points, np.float32)]
    forms.append(pd.DataFrame(points, columns=["makespan", "cost"], dtype=float))
    for style in "d", ".1f", ".3f", ".18e":
        text = "".join(f"{time:{style}} {cost:{style}}\n" for time, cost in points)
        forms.append(write(f"points{style}.txt", text))

    def outcome(form):
        try:
            return harness.score(instance, form).points
        except harness.InputError as error:
            assert "beats the true front" in str(error)
            return None

    assert len({*map(outcome, forms)}) == 1


@pytest.mark.parametrize("name", ["constraint_1", "constraints", "c1", "slack", "time_constraint"])
def test_the_sign_of_a_constraint_is_not_guessed(cli, name):
    path = write("p.csv", f"makespan,cost,{name}\n8,120,3\n24,40,0\n")
    assert f"line 1: the column '{name}' may" in refusal(cli, path)
    assert scored(cli, path, "--runs", "none") == (0.358974, "")


@pytest.mark.parametrize("label", ["Total", "average", "Mean (3 runs)", "50%", "min", "All"])
@pytest.mark.parametrize("header", ["", "seed", "name"])
def test_a_summary_row_is_no_point_and_no_run(cli, header, label):
    text = f"{header},makespan,cost\n1,8,120\n1,24,40\n{label},16,80\n"
    ratio, said = scored(cli, write("p.csv", text))
    assert ratio == 0.358974 and "as a summary" in said


def test_a_summary_row_of_a_data_frame_is_no_point():
    frame = pd.DataFrame({"makespan": [8, 24], "cost": [120, 40]})
    frame.loc["mean"] = frame.mean()
    files = [write(f"{form}.json", frame.to_json(orient=form)) for form in ("columns", "split")]
    for form in frame, *files:
        assert harness.score(THREE, form).points == ((8, 120), (24, 40))


@pytest.mark.parametrize(("name", "value"), [("cv", "nan"), ("feasible", "FALSCH"), ("ok", "")])
def test_a_mark_that_is_not_understood_is_refused(cli, name, value):
    text = f"makespan,cost,{name}\n24,40,{int(name != 'cv')}\n8,120,{value}\n"
    assert f"line 3: '{value}' in the column '{name}'" in refusal(cli, write("p.csv", text))
    assert scored(cli, "p.csv", "--columns", "1,2") == (0.358974, "")


def test_files_as_runs_keep_their_seeds_algorithms_and_failures_apart():
    for name in "seeds/a.csv", "seeds/b.csv":
        write(name, "seed,makespan,cost\n1,8,120\n2,24,40\n")
    for name in "a/1/f.csv", "a/2/f.csv", "b/1/f.csv", "b/2/f.csv":
        write(f"deep/{name}", "8,120\n")
    for folder in "seeds", "deep":
        algorithms = harness.score(THREE, folder, runs="files").algorithms
        assert [(Path(one.name).stem, len(one.runs)) for one in algorithms] == [("a", 2), ("b", 2)]
    write("seeds/c.csv", "")
    with pytest.raises(harness.InputError, match=r"c\.csv: is named like a run"):
        harness.score(THREE, "seeds")


def test_plain_text_is_one_planners_output():
    path = write("answer.txt", f"First:\n{shuttle(3)}\nBetter:\n{shuttle(1)}")
    assert harness.score(THREE, path).points == ((12, 120), (36, 40))


@pytest.mark.parametrize("label", ["seed", "planner", "Model", "configuration"])
@pytest.mark.parametrize("second", [shuttle(1), None])
def test_plans_of_several_sources_are_refused(cli, label, second):
    rows = {label: 1, "plan": shuttle(3)}, {label: 2, "plan": second}
    path = write("plans.jsonl", "\n".join(map(json.dumps, rows)))
    assert f"--key {label}=1 chooses" in refusal(cli, path)
    assert points_of(cli, path, "--key", f"{label}=1") == ([(36, 40)], "")


def test_each_folder_of_plans_is_a_run_even_if_it_found_nothing():
    write("out/seed1/plan.1", shuttle(1)), write("out/seed1/plan.2", shuttle(3))
    write("out/seed2/plan.1", shuttle(1)), write("out/seed3/log", "No plan.")
    write("out/logs/log", "Done.")
    runs = harness.score(THREE, "out").runs
    assert [(run.name, len(run.points)) for run in runs] == [
        ("out/seed1", 2),
        ("out/seed2", 1),
        ("out/seed3", 0),
    ]
    assert len(harness.score(THREE, sorted(Path("out").glob("*/plan.*"))).runs) == 2
    assert harness.score(THREE, "out", runs="none").points == ((12, 120), (36, 40))


@pytest.mark.parametrize("name", ["plan-seed-{}.txt", "Rep{}.plan", "trial_{}", "lpg_s{}.sol"])
def test_each_seed_in_a_files_name_is_a_run_even_if_it_found_nothing(name):
    files = [write(f"out/{name.format(at)}", text) for at, text in enumerate([shuttle(1), "None."])]
    files.append(write(f"out/{name.format(2)}", shuttle(3)))
    for given in "out", files:
        assert [len(run.points) for run in harness.score(THREE, given).runs] == [1, 0, 1]
    assert harness.score(THREE, "out", runs="none").points == ((12, 120), (36, 40))
    write("out/other.plan", shuttle(2))
    with pytest.raises(harness.InputError, match=r"other\.plan: lies among the files of several"):
        harness.score(THREE, "out")


@pytest.mark.parametrize("name", ["sas_plan.{}", "s{}.plan", "lpg-10s_{}.SOL", "seed1.plan.{}"])
def test_numbered_plans_are_one_run(name):
    write(f"out/{name.format(1)}", shuttle(1)), write(f"out/{name.format(2)}", shuttle(3))
    assert harness.score(THREE, "out").points == ((12, 120), (36, 40))


def test_each_array_is_a_run():
    assert len(harness.score(THREE, [np.array(GOOD), np.array(POOR)]).runs) == 2


def test_files_in_one_folder_that_name_two_planners_are_not_pooled():
    for name, city in ("a", 1), ("b", 3):
        write(f"out/{name}.json", {"planner": name, "plan": shuttle(city)})
    assert [run.name for run in harness.score(THREE, "out").runs] == ["planner a", "planner b"]


def test_a_label_that_names_a_real_point_keeps_it(cli):
    text = "name,makespan,cost\nmin-makespan,8,120\nmin-cost,24,40\n"
    assert scored(cli, write("p.csv", text)) == (0.358974, "")


def test_each_file_of_points_is_a_run(cli):
    folder = shutil.copytree(CASES / "points/file-per-run", Path("one"))
    files = sorted(folder.iterdir())
    assert scored(cli, *files) == scored(cli, *files, "--runs", "files") == (0.711538, "")
    assert scored(cli, *files, "--runs", "none")[0] == 0.946581
    write("one/VAR0.csv", "8,120\n12,100\n")
    assert scored(cli, folder) == (0.711538, "")
    assert "VAR0.csv is left out: it is named like" in cli("score", THREE, folder).out
    shutil.copytree(folder, "all/a"), shutil.copytree(folder, "all/b")
    score = harness.score(THREE, "all", runs="files")
    assert [(one.name, len(one.runs)) for one in score.algorithms] == [("all/a", 3), ("all/b", 3)]


def test_a_runs_number_is_the_same_however_it_is_written():
    path = write("p.csv", "seed,makespan,cost\n1,8,120\n1.0,24,40\n1e1,8,120\n010,24,40\n")
    assert [run.name for run in harness.score(THREE, path).runs] == ["seed 1", "seed 10"]


GOOD, POOR = [list(point) for point in FRONT3], [[24, 120]]
ROWS = [
    (name, seed, *point)
    for name, points in [("A", GOOD), ("B", POOR)]
    for seed in (1, 2)
    for point in points
]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (pd.DataFrame(ROWS, columns=["algorithm", "seed", "makespan", "cost"]).to_csv(), []),
        (pd.DataFrame(ROWS, columns=["solver", "n", "makespan", "cost"]).to_csv(), ["--runs", "n"]),
        (json.dumps({"A": [GOOD, GOOD], "B": [POOR, POOR]}), []),
        (json.dumps([{"algorithm": n, "front": f} for n, f in [("A", GOOD), ("B", POOR)] * 2]), []),
    ],
)
def test_several_algorithms_get_a_summary_each(cli, text, options):
    summaries = cli("score", THREE, write("p.txt", text), *options, "--json").json["algorithms"]
    assert [*summaries] == ["A", "B"] and summaries["A"]["mean"]["hv_ratio"] == 1
    out = cli("score", THREE, "p.txt", *options).out
    assert "Summary of A" in out and out.count("mean") == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "has no line with a makespan and a cost"),
        ("Search ended.\n", "has no line with a makespan and a cost"),
        (f"<think>\n{shuttle(1)}</think>\nI give up.\n", "its steps are drafts"),
        ((CASES / "points/pairs-in-one-key.json").read_text(), "in the column 'status'"),
        ('[{"cost": [8, 120], "time": 1}]', "'cost' holds a list"),
        ((CASES / "plans/two-sources.json").read_text(), "under 'instances.ground_truth_plan'"),
    ],
)
def test_a_file_with_nothing_to_score_is_an_error(cli, text, cause):
    result = cli("score", THREE, write("file.txt", text), code=2)
    assert (result.code, result.out) == (2, "") and cause in result.err, result


def forms_of_steps():
    documents = [
        STEPS,
        [{"action": name, "args": objects} for name, *objects in STEPS],
        [{"name": name, "start": 0, "cost": 1.5, "objects": rest} for name, *rest in STEPS],
        [{name: [{"name": one, "type": "object"} for one in rest]} for name, *rest in STEPS],
        [dict(zip(["op", "plane", "from", "to", "who"], step, strict=False)) for step in STEPS],
    ]
    for document in documents:
        yield from (json.dumps({"plan": document}, indent=indent) for indent in (None, 0, 4))
        yield yaml.safe_dump(document, sort_keys=False)
    for mark in ";", ":", "/", " = ", "\n", "</a><a>":
        yield "\n".join(mark.join(step) for step in STEPS)
    yield textwrap.fill(shuttle(1), 30, break_on_hyphens=False)


@pytest.mark.parametrize("text", [*forms_of_steps()], ids=itertools.count())
def test_a_step_is_an_action_and_its_objects(text):
    Path("plan.txt").write_text(text)
    score = harness.score(THREE, "plan.txt")
    assert (score.points, score.invalid, score.read.left_out) == (((12, 120),), (), ())


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("sort_keys", [False, True])
def test_the_keys_of_a_step_have_no_order(indent, sort_keys):
    steps = [{"name": name, "args": args, "cost": 1} for name, *args in STEPS]
    text = json.dumps({"plan": steps}, indent=indent, sort_keys=sort_keys)
    score = harness.score(THREE, write("plan.json", text))
    assert (score.points, score.invalid) == (((12, 120),), ())


def test_a_planner_may_print_indented_json():
    text = json.dumps([{"action": name, "args": rest} for name, *rest in STEPS], indent=2)
    runs = harness.run_suite(
        tiny_suite(planners=[scripted("p", f"print({text!r})", plan="none")]), out="out"
    )
    assert (runs.status[0], runs.invalid_plans[0]) == ("solved", 0)


@pytest.mark.parametrize("prefix", ["", "0.0: ", "Plan: "])
def test_a_plan_on_one_line_may_be_long(prefix):
    line = prefix + " ".join(shuttle(1, passengers=600).split())
    instance = {"passengers": 600, "planes": 2, "costs": [30], "from_start": [2]}
    score = harness.score(instance, write("plan.txt", line.replace("city4", "city2")))
    assert len(line) > 50_000 and (score.hv_ratio, score.invalid) == (1, ())


@pytest.mark.parametrize("dump", [json.dumps, repr, yaml.safe_dump])
def test_the_user_chooses_among_keys(cli, dump):
    name = "p.yaml" if dump is yaml.safe_dump else "p.json"
    plans = {"first": {"steps": shuttle(1).splitlines()}, "second": {"steps": shuttle(3)}}
    Path(name).write_text(dump(plans))
    assert "under 'first.steps' and 'second.steps'" in refusal(cli, name)
    assert harness.score(THREE, name, key="first").points == ((12, 120),)
    assert harness.score(THREE, name, key=["second.steps"]).points == ((36, 40),)
    assert "has no plan under 'third'" in cli("score", THREE, name, "--key", "third", code=2).err


@pytest.mark.parametrize(
    "form",
    [
        "<think>\n{}</think>\n{}",
        "{}</think>\n{}",
        "[THINK]\n{}[/THINK]\n{}",
    ],
)
def test_a_draft_is_neither_a_plan_nor_an_invalid_plan(form):
    for draft in shuttle(3), shuttle(3)[:100]:
        score = harness.score(THREE, write("answer.txt", form.format(draft + "\n", shuttle(1))))
        assert (score.points, score.invalid) == (((12, 120),), ())
        inside = write("answer.json", {"response": Path("answer.txt").read_text()})
        assert harness.score(THREE, inside) == score


def points_of(cli, path, *words):
    result = cli("score", THREE, path, *words, "--json")
    return [tuple(point) for point in pairs(result.json["points"])], result.err


@pytest.mark.parametrize("dump", [json.dumps, yaml.safe_dump])
@pytest.mark.parametrize(
    ("key", "value"), [("role", "user"), ("role", "system"), ("from", "human"), ("thought", True)]
)
def test_a_plan_in_a_prompt_or_a_thought_is_not_the_planners(cli, dump, key, value):
    name = "chat.json" if dump is json.dumps else "chat.yaml"
    style = {} if dump is json.dumps else {"default_style": "|"}
    given = {"parts": [{"text": shuttle(3)}], key: value}
    text = dump([given, {"text": shuttle(1)}], **style)
    text = re.sub(r"!!bool \|-\s+|(?<=: )\|-\s+", "", text)
    label = f"{key}={str(value).lower()}"
    assert "plans are under 'parts.text' and 'text'" in refusal(cli, write(name, text))
    assert points_of(cli, name, "--key", label)[0] == [(36, 40)]


def test_a_chat_in_which_only_the_user_has_a_plan_gets_no_score(cli):
    turns = [{"role": "user", "content": shuttle(1)}, {"role": "assistant", "content": "I cannot."}]
    result = cli("score", THREE, write("chat.json", json.dumps(turns)), code=2)
    assert result.code == 2 and "plans are under 'content'" in result.err


def test_the_plans_of_two_planners_can_be_told_apart(cli):
    rows = {"model": "thinking-4", "plan": shuttle(1)}, {"model": "thinking-5", "plan": shuttle(3)}
    path = write("plans.jsonl", "\n".join(map(json.dumps, rows)))
    assert "'model=thinking-4' and of 'model=thinking-5'" in refusal(cli, path)
    assert points_of(cli, path, "--key", "model=thinking-5") == ([(36, 40)], "")


STARTS = [0, 2, 0, 2, 4, 6, 8, 10]
TIMED_FORMS = [
    lambda at, step: {"start": at, "action": step[0], "args": step[1:], "duration": 2},
    lambda at, step: {"action": f"({' '.join(step)})", "Start time": at, "end": at + 2},
    lambda at, step: [at, " ".join(step), 2],
    lambda at, step: f"{at}: ({' '.join(step)}) [2]",
    lambda at, step: dict(
        zip(["name", "plane", "origin", "destination", "person"], step, strict=False), time=at
    ),
]


@pytest.mark.parametrize("form", TIMED_FORMS)
@pytest.mark.parametrize("dump", [json.dumps, yaml.safe_dump])
def test_times_in_a_document_are_checked_as_in_text(form, dump):
    def score(factor):
        steps = [form(at * factor, step) for at, step in zip(STARTS, STEPS, strict=True)]
        name = "p.json" if dump is json.dumps else "p.yaml"
        return harness.score(THREE, write(name, dump({"plan": steps}, sort_keys=True)))

    assert (score(1.0).points, score(1.0).invalid) == (((12, 120),), ())
    assert score(2.0).hv_ratio_as_written < score(2.0).hv_ratio
    assert "but is in the air until 2" in score(0.75).invalid[0].reason


def test_the_documents_among_the_cases(cli):
    assert "'optimal_plan', and none is under 'response'" in refusal(
        cli, CASES / "plans/optimal-beside-answer.json"
    )
    assert "--key planner=first" in refusal(cli, CASES / "plans/three-planners.json")
    assert harness.score(THREE, CASES / "plans/halved-times.json").invalid


@pytest.mark.parametrize("name", ["weighted-sum", "Weighted Sum", "mean-variance"])
def test_an_algorithm_may_be_named_like_a_statistic(name):
    rows = f"a,1,12,100\n{name},1,8,120\n{name},1,16,80\n{name},2,24,40\n"
    score = harness.score(THREE, write("p.csv", f"algorithm,seed,makespan,cost\n{rows}"))
    found = [(one.name, round(one.hv_ratio, 6)) for one in score.algorithms]
    assert found == [("a", 0.508547), (name, 0.444444)]


@pytest.mark.parametrize(
    "text",
    [
        '{"NSGA-II": [[8, 120], [16, 80]], "MOEA/D": [[12, 100], [20, 60]]}',
        "# NSGA-II run 1\n8 120\n16 80\n# MOEA/D run 1\n12 100\n20 60\n",
    ],
)
def test_algorithms_that_keys_or_headings_name_get_a_summary_each(text):
    algorithms = harness.score(THREE, write("p.txt", text)).algorithms
    found = [(one.name, round(one.hv_ratio, 6)) for one in algorithms]
    assert found == [("NSGA-II", 0.700855), ("MOEA/D", 0.807692)]


@pytest.mark.parametrize("empty", range(3))
def test_a_run_with_a_heading_but_no_row_scores_zero(cli, empty):
    runs = [f"# run {at}\n" + "8 120\n16 80\n" * (at != empty) for at in range(3)]
    assert scored(cli, write("p.txt", "".join(runs)))[0] == 0.467236
    closed = [f"# run {at}\n8 120\n16 80\n# end of run {at}\n" for at in range(3)]
    assert scored(cli, write("p.txt", "".join(closed)))[0] == 0.700855


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("10 120\n20 80\n24 40\n18 80 # mean\n", "line 4: this row is the mean of the rows"),
        ("makespan,cost,status\n8,120,SAT\n24,40,odd\n", "line 3: 'odd' in the column 'status'"),
        ("rate,makespan,cost\n0.1,8,120\n0.1,16,80\n0.5,12,100\n", "--runs rate"),
        ("name,makespan,cost\na,8,120\na,16,80\nb,12,100\n", "--runs name"),
        ("gen,makespan,cost\n1,8,120\n2,16,80\n1,12,100\n", "--runs gen"),
        (",makespan,cost\n1,8,120\n2,24,40\nMittel,16,80\n", "line 4: the row 'Mittel' may be"),
        ("algorithm,makespan,cost\na,8,120\na mean,16,80\n", "line 3: the row 'a mean' may be"),
        ((CASES / "points/constraints.csv").read_text(), "the column 'cons_2'"),
    ],
)
def test_rows_that_may_not_belong_together_are_refused(cli, text, said):
    assert said in refusal(cli, write("p.csv", text))
    assert scored(cli, "p.csv", "--runs", "none", "--columns", columns_of(text))[1] == ""


def columns_of(text):
    return "makespan,cost" if "cost" in text else "1,2"


def test_columns_that_look_swapped_are_refused_until_they_are_named():
    instance = {"passengers": 1, "planes": 1, "costs": [9, 5], "from_start": [1, 15]}
    path = write("p.txt", "9 20\n")  # as (20, 9), it lies within the front's range
    with pytest.raises(harness.InputError, match="Are the columns swapped"):
        harness.score(instance, path)
    assert harness.score(instance, path, columns=[1, 2]).points == ((9, 20),)
    assert harness.score(instance, [(9, 20)]).points == ((9, 20),)


@pytest.mark.parametrize("command", ["audit", "verify"])
def test_several_runs_are_one_front_only_if_the_user_says_so(cli, command):
    path = write("p.txt", "8 120\n12 100\n\n16 80\n20 60\n24 40\n")
    result = cli(command, THREE, path, code=2)
    assert result.code == 2 and "holds 2 runs; --runs none" in result.err
    cli(command, THREE, path, "--runs", "none")


def test_a_value_that_was_only_rounded_counts_as_the_true_value():
    instance = {"passengers": 1, "planes": 1, "costs": [12.26], "from_start": [2]}
    assert harness.score(instance, write("p", "4 12.3")).hit_ratio == 1
