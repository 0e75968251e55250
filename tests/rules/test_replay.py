"""The replay of plans, and the rules for the times that are written in them."""

import re
from fractions import Fraction

import pytest

import harness
from harness.formats.plans.plan_file import judge_plans
from harness.formats.plans.plan_validation import TIME_SCALE_NOTE
from harness.problem.plan import Flight, Point, StepError, point_as_written, replay
from tests.helpers import DATA

HANDOVER = harness.load_instance(DATA / "cases/handover.yaml")


def judged(text, instance=HANDOVER):
    ((outcome, _),) = judge_plans(instance, text)
    return outcome


def line(duration, planes=2, passengers=2, cost=7, **keys):
    document = {"passengers": passengers, "planes": planes, "costs": [cost]}
    return harness.load_instance(document | {"from_start": [duration]} | keys)


def timed(starts, brackets=(3, 3, 3, 3), form="{}: ({}) [{}]\n"):
    """Two planes each fly one passenger: the first legs, and then the second legs."""
    steps = [
        f"fly plane{who} city{leg} city{leg + 1} person{who}" for leg in (0, 1) for who in (1, 2)
    ]
    return "".join(map(form.format, starts, steps, brackets))


def test_a_plane_waits_for_its_passenger():
    plan = judged((DATA / "cases/plans/waits-for-passenger.plan").read_text())
    assert (plan.point, plan.departures) == ((15, 3), (0, 0, 1, 2, 10))
    assert (plan.instance, len(plan.flights), plan.written_makespan) == (HANDOVER, 5, None)


def test_a_plane_cannot_leave_before_its_passenger_has_landed():
    error = judged((DATA / "cases/plans/leaves-before-passenger.plan").read_text())
    assert str(error) == "step 5 (line 5): person1 leaves at 7, but is in the air until 10"


def test_a_passenger_waits_for_the_plane_and_the_last_landing_is_the_makespan():
    flights = [(0, 0, 2, 0), (1, 0, 1), (1, 1, 3), (1, 3, 2), (1, 2, 3, 0), (0, 2, 0), (0, 0, 1)]
    plan = harness.make_plan(HANDOVER, [*flights, (0, 1, 0)])
    assert (plan.departures, plan.point) == ((0, 0, 10, 15, 16, 1, 2, 12), (22, 4))


def test_risk_is_the_highest_landing_cost():
    flights = [(0, 0, 1, 0), (0, 1, 2, 0), (1, 0, 1, 1), (1, "city1", "city2", 1)]
    assert harness.make_plan(line(3, objective="risk"), flights).point == (6, 7)
    assert harness.make_plan(line(3), flights).point == (6, 14)


@pytest.mark.parametrize(
    ("flights", "cause"),
    [
        ([(0, 0, 3, 0)], "step 1: there is no flight from city0 to city3"),
        ([(0, 0, 1), (1, 1, 3)], "step 2: plane2 is in city0, not city1"),
        ([(0, 0, 1, None), (0, 1, 3, 0)], "step 2: person1 is in city0, not city1"),
        ([(0, 0, 1, 0)], "after the last step (1): person1 is in city1, not at the goal city3"),
        ([(0, 0, 1), (2, 0, 1)], "step 2: there is no plane 2; they are 0 to 1"),
        ([(-1, 0, 1)], "step 1: there is no plane -1; they are 0 to 1"),
        ([("city0", 0, 1)], "step 1: there is no plane 'city0'; they are 0 to 1"),
        ([(0, "rome", 1)], "step 1: there is no origin 'rome'; they are 0 to 3"),
        ([(0, 0, 1, 1)], "step 1: there is no passenger 1; they are 0 to 0"),
        ([(0, 1)], "step 1: a flight is (plane, origin, destination), and perhaps a passenger"),
        (["001"], "step 1: a flight is (plane, origin, destination), and perhaps a passenger"),
    ],
)
def test_each_broken_rule_is_named(flights, cause):
    with pytest.raises(harness.InputError) as caught:
        harness.make_plan(HANDOVER, flights)
    assert str(caught.value) == cause
    assert caught.value.unfinished == cause.startswith("after")


@pytest.mark.parametrize(
    ("duration", "starts", "brackets", "is_valid"),
    [
        (3, (0, 0, "2.998997", 3), (3,) * 4, True),  # 0.001 and a millionth
        (3, (0, 0, "2.998996", 3), (3,) * 4, False),
        (3, (0, 0, 3.5, 3.5), ("3.001003", 3, 3, 3), True),
        (3, (0, 0, 3.5, 3.5), ("3.001004", 3, 3, 3), False),
        ("0.002", (0, 0, "0.0015", "0.002"), ("0.002",) * 4, True),  # a quarter of a flight
        ("0.002", (0, 0, "0.00149", "0.002"), ("0.002",) * 4, False),
        ("1.419", ("0.00", "0.00", "1.41", "1.41"), ("1.41",) * 4, True),  # two decimals
        ("1.419", ("0.00", "0.00", "1.40", "1.41"), ("1.41",) * 4, False),
        ("1.419", ("0.000", "0.00", "1.41", "1.41"), ("1.42",) * 4, False),
        ("1.419", ("0.00", "0.00", "1.41", "1.42"), ("1.419",) * 4, False),
        ("1.42", ("0.00", "0.00", "1.41", "1.42"), ("1.42",) * 4, False),
    ],
)
def test_how_far_a_written_time_may_be_off(duration, starts, brackets, is_valid):
    assert isinstance(judged(timed(starts, brackets), line(duration)), harness.Plan) == is_valid


def test_a_wrong_duration_is_named():
    error = judged(timed((0, 0, 3.5, 3.5), (3, 2.5, 3, 3)), line(3))
    assert str(error) == "step 2 (line 2): the flight takes 3, not 2.5"
    error = judged(timed((0, 0, 3.5, 2.5)), line(3))
    assert str(error) == "step 4 (line 4): plane2 leaves at 2.5, but is in the air until 3"


@pytest.mark.parametrize(
    ("starts", "brackets", "reading"),
    [
        ((0, 1, 2, 3), (3, 3, 3, 3), "invalid"),  # true durations, so the starts are times
        ((0, 1, 2, 3), (7, 7, 0, 0), "order"),  # landing costs
        ((1, 2, 3, 4), (9, 9, 9, 3), "order"),
        ((1, 2, 3, 4), (9, 9, 3, 3), "invalid"),
        ((2, 3, 4, 5), (9, 9, 9, 9), "invalid"),
        ((0, 1, 2, 4), (9, 9, 9, 9), "invalid"),
        ((0, 0, 1, 1), (9, 9, 9, 9), "order"),
        (("0.0", "0.0", "1.0", "1.0"), (9, 9, 9, 9), "invalid"),
        (("0.0", "1.0", "2.0", "3.0"), (9, 9, 9, 9), "order"),
        ((0, 0, 5, 5), (1, 1, 1, 1), "order"),
        ((0, 0, 0.5, 0.5), (1, 1, 1, 1), "order"),  # as SGPlan prints them
        ((0, 0, 0.5, 0.5), (1, 1, 1, 2), "invalid"),
        ((0, 0, 0.5, 0.5), (0.001,) * 4, "order"),
        ((0, 0, 0.5, 0.5), (0,) * 4, "order"),
        ((0, 0, 0.5, 0.5), (0.002,) * 4, "invalid"),
        ((0, 0, 0.5, 0.5), (0.001, 0, 0, 0), "invalid"),
        ((0, 0, 3, 3), (3, 3, 3, 3), "times"),
        ((0, 1, 2, 3), (3.001,) * 4, "invalid"),
    ],
)
def test_whether_numbers_are_times_or_an_order(starts, brackets, reading):
    outcome = judged(timed(starts, brackets), line(3))
    if isinstance(outcome, harness.Plan):
        assert ("times" if outcome.written_makespan else "order") == reading
    else:
        assert reading == "invalid"


def test_steps_without_durations():
    assert judged(timed((0, 0, 3, 4), form="{}: ({})\n"), line(3)).written_makespan == 7
    assert judged(timed((0, 1, 2, 3), form="{}: ({})\n"), line(3)).written_makespan is None
    assert judged(timed((0, 0, 3, 4), form="step {}: ({})\n"), line(3)).written_makespan is None


@pytest.mark.parametrize(
    ("starts", "with_waits", "separation"),
    [
        ((0, 0, 3, 3), "6", "0"),
        ((0.01, 0.02, 3.03, 3.121), "6", "0.101"),
        ((0, 0, 3, 3.102), "6.102", "0"),
        ((0, 0.102, 3, 3.102), "6.102", "0"),
        ((0, 6.002, 3.001, 9.003), "12", "0.001"),  # the second plane waits for the first
        ((0, 1.5, 3.01, 4.51), "7.5", "0.01"),
        ((0, 1.5, 3, 4.5), "7.5", "0"),
        ((0.05, 0.05, 3.1, 9.15), "12", "0.05"),  # a wait of a whole unit, and a separation
        ((0.09, 3.191, 3.09, 6.191), "9", "0.101"),
        ((0, 1.5, 3.05, 6.1), "9", "0.05"),  # the last flight leaves just after a moved landing
        ((0, 1.5, 3.1, 6.05), "9.05", "0.1"),  # it leaves just before, so it is not moved
    ],
)
def test_separations_are_closed_and_waits_are_kept(starts, with_waits, separation):
    plan = judged(timed(starts), line(3))
    assert plan.written_makespan == Fraction(str(max(starts))) + 3
    assert (plan.makespan_with_waits, plan.separation) == (
        Fraction(with_waits),
        Fraction(separation),
    )


def test_a_timed_plan_whose_flights_all_take_no_time():
    assert judged(timed((0,) * 4, (0,) * 4), line(0)).point == (0, 14)


def test_a_scaled_plan_has_scaled_separations():
    note = f"{TIME_SCALE_NOTE}10\n"
    assert judged(note + timed((0, 0, 30.1, 30), (30,) * 4), line(3)).makespan_with_waits == 6
    late = judged(note + timed((0, 0, 30, 30.5), (30,) * 4), line(3))
    assert late.makespan_with_waits == Fraction("6.05")


def test_a_written_duration_may_be_wrong_by_one_thousandth():
    assert isinstance(judged(timed((0, 0, 3, 3), (3.001,) * 4), line(3)), harness.Plan)
    assert "the flight takes 3, not 3.002" in str(
        judged(timed((0, 0, 3, 3), (3.002,) * 4), line(3))
    )


def test_times_with_two_decimals_may_be_wrong_by_one_hundredth():
    instance = line(3.125)
    starts = ("0.00", "0.00", "3.12", "3.12")
    assert judged(timed(starts, ("3.12",) * 4), instance).point == (6.25, 14)
    assert "the flight takes 3.125, not 3.11" in str(judged(timed(starts, ("3.11",) * 4), instance))


def test_a_flight_that_takes_no_time_adds_nothing_to_the_makespan():
    instance = line(3, to_goal=[0])
    plan = judged(timed((0, 0, 3.01, 3.01), (3, 3, 0, 0)), instance)
    assert (plan.written_makespan, plan.makespan_with_waits) == (Fraction("3.01"), 3)


def test_a_step_that_starts_with_an_event_is_not_moved_to_an_earlier_event():
    plan = judged(timed((0.05, 3.05, 3.05, 6.05)), line(3))
    assert (plan.makespan_with_waits, plan.separation) == (9, Fraction("0.05"))


def test_a_broken_rule_keeps_its_position_and_cause():
    with pytest.raises(StepError) as caught:
        replay(HANDOVER, [Flight(0, 0, 1), Flight(1, 1, 3)])
    assert (caught.value.position, caught.value.cause) == (1, "plane2 is in city0, not city1")


def test_a_point_as_written_has_the_waits_of_its_plan():
    assert point_as_written(Point(6, 14), 9) == (9, 14)
    assert point_as_written(Point(6, 14), None) == (6, 14)


def test_a_notebook_shows_the_flights_in_the_order_of_departure():
    flights = [(0, 0, 1, 0), (0, 1, 2, 0), (1, 0, 1)]
    plan = harness.make_plan(line(3, passengers=1), flights)
    assert repr(plan) == "<Plan of 3 flights: Point(makespan=6, cost=14)>"
    page = plan._repr_html_()
    rows = [re.findall(r"<t[dh]\b[^>]*>([^<]*)", row) for row in page.split("<tr")[1:]]
    assert page.startswith("<p>Plan of 3 flights: Point(makespan=6, cost=14)</p>")
    assert rows == [
        ["leaves", "plane", "from", "to", "passenger"],
        ["0", "plane1", "city0", "city1", "person1"],
        ["0", "plane2", "city0", "city1", ""],
        ["3", "plane1", "city1", "city2", "person1"],
    ]
