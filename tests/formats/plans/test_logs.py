"""Plans as they stand in planners' logs, in each layout that is in use."""

import json
from fractions import Fraction

import pytest

from harness import load_instance
from harness.formats.plans.plan_file import judge_plans
from harness.formats.plans.plan_validation import NO_TIME_NOTE
from tests.helpers import DATA, pairs, shared

CASES = DATA / "cases"
ONE = load_instance(CASES / "one.yaml")
STEPS = [
    "fly plane1 city0 city1 person1",
    "fly plane2 city0 city1 person2",
    "fly plane1 city1 city2 person1",
    "fly plane2 city1 city2 person2",
]


def layout(form, starts=(0, 1, 2, 3)):
    return "".join(form.format(at, step) + "\n" for at, step in zip(starts, STEPS, strict=True))


TIMED = layout("{:.3f}: ({}) [3.000]", (0, 0, 3.001, 3.001))
UNTIMED = layout("({1})")


def outcomes(text, instance=ONE, **options):
    return [
        getattr(outcome, "point", "invalid")
        for outcome, _ in judge_plans(instance, text, **options)
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("log-line-in-brackets", [(6, 14)]),
        ("call-style-steps", [(6, 14)]),
        ("sequential-with-brackets", [(6, 14)]),
        ("two-plans-no-gap", [(6, 14)] * 2),
        ("board-and-debark", [(6, 14)]),
        ("overlap-without-durations", ["invalid"]),
    ],
)
def test_the_cases(name, expected):
    assert outcomes((CASES / f"{name}.plan").read_text()) == expected


def test_a_log_with_no_plan_says_so(cli):
    result = cli("score", CASES / "one.yaml", CASES / "log-with-no-plan.plan", code=2)
    assert (result.code, result.out) == (2, "")
    assert "holds no plan" in result.err


@pytest.mark.parametrize(
    "text",
    [
        "step " + layout("    {}: {}").upper() + "plan cost: 14.0\n",
        layout("{1} (7)") + "[t=0.1s, 9 KB] Plan length: 4 step(s).\n",
        layout("{}.0: ({})"),
        layout("{}: ({}) [1]", (0, 0, 1, 1)),
        layout("{}: ({}) [250]"),
        layout("{:.3f}: ({}) [0.001]", (0, 0, 0.001, 0.001)),
        layout("{}: ({})", (0, 0, 3.5, 3.5)),
        "STEP 0: fly(plane1,city0,city1,person1) fly(plane2, city0, city1, person2)\n"
        "STEP 1: fly(plane1,city1,city2,person1) fly(plane2,city1,city2,person2)\n",
        "".join(f"\x1b[01;34m{line}\x1b[00m\n" for line in TIMED.splitlines()),
        NO_TIME_NOTE + "\n" + layout("{}: ({}) [9]", (0.5, 0.5, 0.75, 0.75)),
        "(person-at person1 city2)\n(fly plane1 city0 city1 person1) is not needed\n" + TIMED,
        TIMED.replace("\n3.001", "\n(G)\nb (4.000 | 3.000)\n3.001", 1),
        "Please\nwait\n\n" + UNTIMED + "(total-cost)\nfly actions 12\n",
    ],
)
def test_layouts_and_log_lines(text):
    assert outcomes(text) == [(6, 14)]


@pytest.mark.parametrize(
    "damage",
    [
        "6.1: (fly-empty plane1 city2 city1 [3.000]",
        "6.1: (fyl plane1 city2 city1) [3.000]",
        "6.1: (teleport) [3.000]",
        "6.1: (fly-empty plane1 city2 city9) [3.000]",
        "6.1: (fly-empty plane1 city2) [3.000]",
        "6.1: (fly plane1 city0 city1 person1) [3.000]",
    ],
)
def test_a_damaged_step_spoils_its_own_plan_only(damage):
    log = f"{TIMED}(G)\n{TIMED}{damage}\n; Time 0.1\n{TIMED}"
    assert outcomes(log) == [(6, 14), "invalid", (6, 14)]


def test_a_damaged_step_among_untimed_ones():
    for damage in "(teleport now)", "ly plane1 city1 city0)":
        assert outcomes(UNTIMED.replace("\n", f"\n{damage}\n", 1)) == ["invalid"]


def test_plans_with_no_gap():
    assert outcomes(UNTIMED * 3) == [(6, 14)] * 3
    assert outcomes(TIMED.replace("[3.000]", "[2.000]", 1) + TIMED) == ["invalid", (6, 14)]
    stray = UNTIMED + f"({STEPS[0]})\n"
    assert outcomes(stray) == ["invalid"]
    assert outcomes(stray, interrupted=True) == [(6, 14), "invalid"]


def test_a_plan_that_a_log_line_cuts_in_two_beside_a_whole_one():
    assert (
        outcomes(TIMED + "\n" + TIMED.replace("\n3.001", "\nsearching\n3.001", 1)) == [(6, 14)] * 2
    )


def test_two_decimals_are_rounding_only_where_the_duration_has_more():
    root = load_instance({"passengers": 2, "planes": 2, "costs": [7], "from_start": ["1.41421"]})
    text = layout("{:.2f}: ({}) [1.41] [7]", (0, 0, 1.41, 1.41))
    assert outcomes(text, root) == [(Fraction("2.82842"), 14)]
    assert outcomes(text.replace("[1.41]", "[1.43]"), root) == ["invalid"]
    assert outcomes(layout("{:.2f}: ({}) [3.00]", (0, 0, 2.99, 3))) == ["invalid"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(debark person2 plane2 city2)", "", "person2 is still in plane2"),
        ("(board person2 plane2", "(board person1 plane2", "person1 is not waiting in city0"),
        ("(debark person1 plane1 city2)", "(board person2 plane1 city2)", "already holds person1"),
        ("(debark person1 plane1 city2)", "(debark person1 plane1 city1)", "plane1 is in city2"),
    ],
)
def test_boarding_is_checked(old, new, cause):
    text = (CASES / "board-and-debark.plan").read_text().replace(old, new)
    assert cause in str(judge_plans(ONE, text)[0].outcome)


@pytest.mark.parametrize(
    ("starts", "with_waits"),
    [((0.001, 0.002, 3.002, 3.1), 6), ((0, 6.002, 3.001, 9.003), 12), ((0, 1.5, 3.01, 4.51), 7.5)],
)
def test_waits_are_kept_apart_from_separations(starts, with_waits):
    ((plan, _),) = judge_plans(ONE, layout("{}: ({}) [3]", starts))
    assert (plan.point.makespan, plan.makespan_with_waits) == (6, with_waits)


def test_the_logs_of_outside_planners(cli):
    folder = shared("planner-logs")
    for name, points in json.loads((folder / "expected.json").read_text()).items():
        result = cli("score", CASES / "three.yaml", folder / name, "--json")
        assert (result.code, pairs(result.json["points"])) == (0, [*map(tuple, points)])
