"""A sound planner is never accused, and is never said to have crashed."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import harness
from harness.adapters.planner import read_planner
from harness.pddl.magnitudes import magnitudes
from harness.pddl.model import build_problem, write_pddl
from harness.pddl.request import Abilities, Encoding
from harness.problem.models import MODELS
from harness.problem.task import Request
from harness.suites.shipped import locate
from harness.suites.suite import read_suite
from tests.helpers import (
    DATA,
    STATED,
    points_of_engine,
    require,
    scores_in,
    scripted,
    shuttle,
    tiny_suite,
    write,
)

RUNS = DATA / "cases/runs"


def run_tasks(suite, planner, **options):
    frame = harness.run_suite(RUNS / suite, planners=[planner], out="out", **options)
    assert not frame.false_claim.any()
    return frame


def test_an_engine_that_only_reached_its_time_claims_nothing():
    require("kairos")
    frame = run_tasks("medium-tasks.yaml", RUNS / "kairos-optimal.yaml", time=2, clock="wall")
    assert (frame.claim[1], frame.ended[1]) == ("", "time-limit")


def test_a_sweep_goes_on_when_kairos_gives_up_in_short_calls():
    require("kairos")
    family = {"name": "concave", "costs": "n^3 + n - i^3", "from_start": "2 * i", "cities": 5}
    suite = {"families": [family | {"passengers": 4, "planes": 4}]}
    frame = harness.run_suite(suite, planners=["kairos"], time=10, out="out")
    # The fastest plan alone scores 0.27. With the cheapest, which needs a longer call, it is 0.52.
    assert frame.hv_ratio[0] > 0.5


def test_a_temporal_engines_proof_reaches_us():
    require("kairos")
    suite = tiny_suite(planners=["kairos"], passengers=1, tasks=("deadline", 2))
    frame = harness.run_suite(suite, out="out")
    assert frame.claim[0] == "unsolvable"
    assert not frame.false_claim.any()


def test_a_plan_with_less_separation_than_the_file_states_is_kept():
    assert points_of_engine("Tight", {"separation": 0.5}) == [(4, 30)]


def test_a_plan_that_only_the_last_answer_of_a_stream_holds_is_kept():
    assert points_of_engine("Withholding", time=5, clock="wall") == [(4, 30), (12, 10)]


def test_kairos_gets_only_the_values_that_the_problem_states(cli):
    require("kairos")
    cli("run", tiny_suite(planners=["kairos"], time=1), "--out", "out")
    instance = read_suite("suite.yaml").cases[0].instance
    encoding = read_planner(locate("planner", "kairos")).encoding
    _, ours = write_pddl(build_problem(instance, encoding, Request()))
    cli(
        "calls",
        "out",
        "--planner",
        "kairos",
        "--instance",
        instance.name,
        "--export",
        1,
        "--out",
        "c",
    )
    assert Path("c/problem.pddl").read_text().count("(= ") == ours.count("(= ")


def test_the_seeds_0_and_1_give_lpg_different_plans():
    require("lpg-tuned")
    planner = write("p.yaml", STATED | {"engine": "lpg", "parameters": {"n": 1}})
    harness.run_suite(tiny_suite(planners=[planner], passengers=9), seeds=[0, 1], out="out")
    plans = [path.read_text() for path in Path("out").glob("runs/*/*/*/plans/0001-*")]
    assert len({tuple(re.findall(r"\(FLY.*?\)", plan)) for plan in plans}) == 2


def test_an_optimal_planner_that_is_stopped_gets_no_hint_on_its_output():
    suite = tiny_suite(planners=[scripted("p", "time.sleep(9)", optimal=True)], time=0.5)
    assert harness.run_suite(suite, out="out").reason[0] == "it was stopped at the limit of 0.5 s"


def test_numbers_beyond_enhsps_floats_are_unsupported():
    require("enhsp-optimal")
    frame = run_tasks("six-decimals.yaml", "enhsp-optimal")
    assert set(frame.status) == {"unsupported"}
    assert "its times reach" in frame.reason[1] and "32-bit floats" in frame.reason[1]


def test_a_makespan_beyond_fast_downwards_integers_is_rescaled():
    require("fast-downward-optimal")
    frame = run_tasks("long-horizon.yaml", "fast-downward-optimal")
    assert list(frame.quality.dropna()) == [1] * 4
    assert list(frame.claim) == ["unsolvable", "optimal", "optimal"] * 2


def test_aries_takes_deadline_tasks():
    require("aries")
    frame = run_tasks("small-tasks.yaml", "aries", time=4)
    assert (frame.failed_calls.sum(), frame.status[2]) == (0, "solved")


@pytest.mark.parametrize("model", ["temporal", "classical", "numeric", "sequential"])
@pytest.mark.parametrize("objective", ["cost", "risk"])
@pytest.mark.parametrize("request_", [Request(deadline=9000), Request(1, 0, budget=9000)])
def test_every_large_number_that_we_write_is_checked(model, objective, request_):
    document = {"passengers": 2, "planes": 1, "costs": [2000.5, 1501], "from_start": [1500, 1700.5]}
    instance = harness.load_instance(document | {"objective": objective})
    if objective == "risk" and request_.budget:
        request_ = Request(1, 0, risk_limit=2001)
    if model == "sequential" and request_.deadline:
        request_ = Request()
    encoding = Encoding(MODELS[model], integers=True)
    _, text = write_pddl(build_problem(instance, encoding, request_, Abilities(False, 1000)))
    written = [*map(Fraction, re.findall(r" ([\d.]+)[ )]", text))]
    checked = [magnitude.largest for magnitude in magnitudes(instance, encoding, request_, 1000)]
    assert max(written) <= max([1000, *checked])


def on_tasks(body, **keys):
    suite = tiny_suite(planners=[scripted("p", body, **keys)], tasks=("deadline", 2))
    return harness.run_suite(suite, out="out")


def test_a_claim_is_about_the_best_plan_and_not_about_the_last_file():
    cheap = (DATA / "cases/plans/two-plans-one-numbered.md").read_text().partition("cheap plan")[2]
    cheap = "\n".join(re.findall(r"\(.*\)", cheap))
    body = f"Path(f'{{plan}}.1').write_text({cheap!r}); Path(f'{{plan}}.2').write_text(GOOD)"
    *_, row = on_tasks(body, optimal=True).itertuples()
    assert (row.limit, row.value, row.claim, row.false_claim) == (24, 40, "optimal", False)


def test_a_command_that_stops_at_the_time_that_it_was_told_claims_nothing():
    script = f"import sys, time; time.sleep(int(sys.argv[1])); print({shuttle(1)!r})"
    planner = {**STATED, "command": ["python3", "-c", script, "{soft_time}"], "optimal": True}
    suite = tiny_suite(planners=[write("p.yaml", planner)], tasks=("deadline", 2), time=3)
    frame = harness.run_suite(suite)
    assert (list(frame.claim), frame.status[2]) == (["", "", ""], "solved")


def test_an_unknown_planner_claims_nothing_where_floats_would_round(caplog):
    planner = scripted("p", "plan.write_text(GOOD)", optimal=True, model="numeric", integers=True)
    assert set(run_tasks("six-decimals.yaml", planner).claim) == {""}
    assert "can overflow a planner that counts in 32 bits" in caplog.text


SEARCH = "print('search exit code: {code}'); sys.exit({code})"
ENDINGS = {
    **{f"code-{code}": (SEARCH.format(code=code), "no-plan") for code in (10, 11, 12, 13)},
    **{f"code-{code}": (SEARCH.format(code=code), "out-of-memory") for code in (20, 22, 24)},
    **{f"code-{code}": (SEARCH.format(code=code), "timeout") for code in (21, 23)},
    **{f"code-{code}": (SEARCH.format(code=code), "unsupported") for code in (34, 37)},
    **{f"code-{code}": (SEARCH.format(code=code), "crashed") for code in (1, 30, 33, 36)},
    **{
        f"plan-{code}": ("plan.write_text(GOOD); " + SEARCH.format(code=code), "solved")
        for code in (1, 2, 3)
    },
    "not-downward": ("sys.exit(12)", "crashed"),
    "usage": ("print('Usage: plan DOMAIN PROBLEM', '  -v  say more', sep='\\n')", "crashed"),
    "bad-option": ("print('planner: unknown option --fast')", "crashed"),
    "memory-usage": ("print('memory usage: 3 MB', 'Usage: 12%', sep='\\n')", "no-plan"),
    "statistics": ("plan.write_text(GOOD); Path(f'{plan}.info').write_text('nodes: 77')", "solved"),
    "binary": ("plan.write_text(GOOD); Path(f'{plan}.db').write_bytes(bytes(9))", "solved"),
}


def test_exit_codes_and_messages():
    planners = [scripted(name, body) for name, (body, _) in ENDINGS.items()]
    harness.run_suite(tiny_suite(planners=planners), out="out")
    rows = {row["planner"]: row for row in scores_in("out")}
    assert {name: row["status"] for name, row in rows.items()} == {
        name: status for name, (_, status) in ENDINGS.items()
    }
    for row in rows.values():
        assert (row["invalid_plans"], row["failed_calls"]) == (
            "0",
            "1" if row["status"] == "crashed" else "0",
        )
    assert "Usage: plan DOMAIN PROBLEM" in rows["usage"]["reason"]
    assert "the search stopped without finding a plan" in rows["code-12"]["reason"]


def test_the_real_fast_downward_as_a_command_under_tight_deadlines():
    require("fast-downward")
    import up_fast_downward

    driver = Path(up_fast_downward.__file__).with_name("downward") / "fast-downward.py"
    search = "eager_greedy([ff()], bound=100)"
    command = ["python3", str(driver), "--plan-file", "{plan}", "{domain}", "{problem}"]
    planner = {
        **STATED,
        "command": [*command, "--search", search],
        "model": "classical",
        "integers": True,
    }
    frame = run_tasks("small-tasks.yaml", write("p.yaml", planner), time=20)
    assert (list(frame.status[:2]), frame.failed_calls.sum()) == (["no-plan"] * 2, 0)


@pytest.mark.parametrize(
    ("shipped", "engine", "parameters", "cause"),
    [
        ("enhsp", "enhsp-opt", {"params": "-h hmax"}, "enhsp-opt would ignore params"),
        ("kairos", "kairos", {"timeout": 3}, "would ignore timeout"),
        ("aries", "aries", {"optimal": True}, "would ignore optimal"),
        ("symk", "symk", {"symk_search_config": "sym_fw()", "plan_cost_bound": 9}, "ignore plan_"),
        ("symk", "symk-opt", {"symk_search_config": "sym_fw()", "loopless": True}, "ignore loop"),
        ("fast-downward", "fast-downward-opt", {"fast_downward_alias": "lama"}, "has no 'fast_"),
        (
            "fast-downward",
            "fast-downward",
            {"fast_downward_alias": "lama", "fast_downward_search_config": "astar(blind())"},
            "cannot be given together",
        ),
    ],
)
def test_a_parameter_that_would_be_ignored_is_an_error(cli, shipped, engine, parameters, cause):
    require(shipped)
    result = cli(
        "planners", write("p.yaml", {**STATED, "engine": engine, "parameters": parameters}), code=2
    )
    assert cause in result.err, result.err


def test_the_cause_of_a_crash_is_shown_and_not_only_its_last_line():
    write(
        "broken.py",
        """
        from unified_planning.engines import Engine, PlanGenerationResult, results
        from unified_planning.engines.mixins import OneshotPlannerMixin
        from unified_planning.model import ProblemKind

        class Broken(Engine, OneshotPlannerMixin):
            name = "broken"
            supported_kind = staticmethod(ProblemKind)
            supports = staticmethod(lambda kind: True)
            def __init__(self):
                Engine.__init__(self), OneshotPlannerMixin.__init__(self)
            def _solve(self, problem, heuristic=None, timeout=None, output_stream=None):
                text = "A cost is no constant:\\n  (f ?x)"
                said = results.LogMessage(results.LogLevel.ERROR, text)
                status = results.PlanGenerationResultStatus.INTERNAL_ERROR
                return PlanGenerationResult(status, None, self.name, None, [said])
        """,
    )
    planner = write("p.yaml", {**STATED, "engine": "broken.py:Broken", "model": "sequential"})
    (row,) = harness.run_suite(tiny_suite(planners=[planner])).itertuples()
    assert (row.status, row.reason) == ("crashed", "A cost is no constant: (f ?x)")
