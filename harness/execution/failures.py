"""What a call's ending means: a failure, an answer that there is no plan, or a claim."""

import os
import re
import signal
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from harness.adapters.call import Call, CallEnding
from harness.adapters.endings import (
    COMPLAINT,
    KILLED_BY_A_FAULT,
    OUT_OF_MEMORY,
    PRINTED_BY_DOWNWARD,
    REFUSAL,
    UNCAUGHT,
    downward_ending,
    telling_line,
)
from harness.execution.measuring.process_tree import GRACE_SECONDS
from harness.execution.supervision import CallResult
from harness.pddl.request import SLACK, most_flights
from harness.store.plan_index import SAYS_NO_PLAN
from harness.store.privacy import without_environment
from harness.store.record import Claim, FailedCall, FoundPlan
from harness.support.text import printable, without_escapes

# The exit code of `timeout`, and SIGXCPU as a shell and a Python script pass it on.
_TIMED_OUT = (124, 128 + signal.SIGXCPU, 256 - signal.SIGXCPU)
_ANSWERS_OF_SOLVERS = (10, 20, 30)  # in SAT and ASP: satisfiable, unsatisfiable, optimal
_BYTES_AT_EACH_END = 8192
_MOST_BYTES_SEARCHED = 4_000_000
# A line with one of these is kept from the middle of a long text too. A search for them is quick.
_SIGNS_OF_A_CRASH = (b"Segmentation fault", b"Aborted", b"Traceback (", b"OutOfMemoryError")


def call_output(log: Path, start: int) -> list[str]:
    """Return the non-empty lines that a call wrote to the log, without the middle of a long text.

    `start` is the size of the log in bytes when the call began.
    """
    with open(log, "rb") as file:
        file.seek(start)
        head = file.read(_BYTES_AT_EACH_END)
        size = os.fstat(file.fileno()).st_size
        file.seek(max(file.tell(), size - _MOST_BYTES_SEARCHED))
        rest = file.read()
    middle, tail = rest[:-_BYTES_AT_EACH_END], rest[-_BYTES_AT_EACH_END:]
    for sign in _SIGNS_OF_A_CRASH:
        if (at := middle.find(sign)) >= 0:
            line = middle[middle.rfind(b"\n", 0, at) + 1 : at + 200].partition(b"\n")[0]
            head += b"\n" + line + b"\n"
    text = without_escapes((head + tail).decode(errors="replace"))
    return [line for line in map(str.strip, without_environment(text).splitlines()) if line]


def judge_ending(ending: CallEnding, call: Call, output: list[str], has_plan: bool) -> CallEnding:
    """Correct a call's ending with what the planner printed.

    An exit code of 0 may hide a failure. An error code may only say that a bound is too tight,
    which is an answer.
    """
    if ending.kind in ("finished", "crashed") and any(map(OUT_OF_MEMORY.search, output)):
        return CallEnding("memory-limit", "the planner ran out of memory")
    # Our own signal may make a wrapper raise an error, but does not make a program fault.
    has_faulted = ending.kind in ("finished", "time-limit") and any(
        map(KILLED_BY_A_FAULT.search, output)
    )
    is_quiet = ending.kind == "finished" and not ending.detail
    if has_faulted or (is_quiet and any(map(UNCAUGHT.search, output))):
        return CallEnding("crashed", "a part of it crashed, and the rest went on")
    is_refused = any(map(REFUSAL.search, output))
    says_no_plan = any(map(SAYS_NO_PLAN.search, output[-10:]))
    if ending.kind == "finished" and not has_plan:
        if is_refused:
            return CallEnding("crashed", "it refused the problem")
        if any(map(COMPLAINT.search, output)) and not says_no_plan:
            return CallEnding("crashed", "it failed, though its exit code is 0")
    exited = re.fullmatch(r"exit code (\d+)", ending.detail)
    if ending.kind == "crashed" and ending.exit_code in _TIMED_OUT:
        return CallEnding("time-limit", f"its own time limit ended it ({ending.detail})")
    if ending.kind != "crashed" or not exited:
        return ending
    code, has_raised = int(exited[1]), any(map(UNCAUGHT.search, output))
    # Any program may exit with 1, 2 or 3, so those codes need a plan.
    may_be_downwards = code >= 20 or (not has_raised and (code >= 10 or has_plan))
    is_downward = may_be_downwards and any(map(PRINTED_BY_DOWNWARD.search, output))
    if is_downward and (documented := downward_ending(code)):
        return documented
    is_answer = code in _ANSWERS_OF_SOLVERS or (call.request.is_bounded and says_no_plan)
    return CallEnding("finished") if is_answer and not is_refused and not has_raised else ending


def describe_failure(number: int, ending: CallEnding, output: list[str]) -> FailedCall:
    """Describe a failed call, with the line of its output that most likely says why."""
    cause_line = telling_line(output)
    quoted = printable(cause_line or "".join(output[-1:]))[:200]
    if quoted in ending.detail:
        return FailedCall(number, ending.detail, "")
    if cause_line:
        return FailedCall(number, f"{ending.detail}: {quoted}", "")
    return FailedCall(number, ending.detail, quoted)


def hint_for_no_plan(call: Call, result: CallResult, output: list[str]) -> str:
    """Say why a command may seem to have no plan although it has one, or return ""."""
    if call.planner.kind != "command" or any(map(SAYS_NO_PLAN.search, output[-10:])):
        return ""
    if result.ended_unasked:
        return (
            "it ended with no plan that we could find. Plans are read from its output, from "
            "{plan}, and from its working directory, which is new for each call"
        )
    if call.planner.optimal:
        return ""  # it has no plan until it ends
    if result.was_killed:
        return (
            f"it was killed {GRACE_SECONDS} s after SIGTERM, so let it write each plan when it "
            "finds it, or tell it {soft_time}"
        )
    return (
        "" if output or result.snapshots else "it printed nothing; a wrapper may hold output back"
    )


def claim_of(call: Call, kind: str, plans: Sequence[FoundPlan]) -> Claim | None:
    """Return the claim of a call that ended with these valid plans, or None if there is none.

    `kind` is "optimal", "unsolvable" or "". A claim of optimality is about the best plan within
    the bound. It does not count if the PDDL's metric only stood in for the request.
    """
    encoding = call.planner.encoding
    if kind == "optimal":
        counts = bool(plans) and encoding.states_the_aim(call.request)
    else:
        counts = kind == "unsolvable" and not plans
    if not counts:
        return None
    separations = Fraction(0)
    if encoding.model.is_timed:
        # The plans may show wider separations than the planner's file declares.
        declared = Fraction(encoding.separation, call.time_scale)
        widest = max([declared, *(Fraction(plan.separation) for plan in plans)])
        separations = most_flights(call.instance) * widest
    overrun = max(Fraction(0), separations - SLACK * call.instance.time_unit)
    return Claim(kind, call.request.best(plan.point for plan in plans), separations, overrun)
