"""What a planner's own clock had to do with the end of a call."""

from harness.adapters.call import Call
from harness.adapters.dispatch import heeds_its_time, holds_plans_back
from harness.execution.supervision import CallResult

_HURRIED_SHARE = 0.2  # of the time that a planner was told


def stopped_on_time(call: Call, result: CallResult) -> bool:
    """Return whether the planner seems to have ended the call because its told time was over."""
    told = call.told_seconds or call.seconds
    is_on_time = 0.8 * told <= result.wall_time <= 1.5 * told * call.slowdown + 2
    return is_on_time and result.ended_unasked and heeds_its_time(call.planner)


def was_stopped_before_its_timeout(call: Call, result: CallResult) -> bool:
    """Return whether we cut off an engine's only answer, because the machine's load had fallen."""
    planner = call.planner
    answers_once = (
        planner.kind == "engine" and heeds_its_time(planner) and holds_plans_back(planner)
    )
    was_stopped = result.ending.kind == "time-limit" and not result.ended_unasked
    is_early = call.least_slowdown > 1 and result.wall_time < call.least_slowdown * result.fair_time
    return answers_once and was_stopped and is_early


def may_have_hurried(call: Call, result: CallResult) -> bool:
    """Return whether a planner that is told its time used so much that more time may help it.

    Kairos, for example, may give up after about a quarter of whatever time it is told.
    """
    told = call.told_seconds or call.seconds
    return heeds_its_time(call.planner) and result.wall_time >= _HURRIED_SHARE * told
