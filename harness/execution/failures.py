"""What a call's ending means: a failure, an answer that there is no plan, or a claim."""

import os
import re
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
from harness.pddl.request import SLACK, most_flights
from harness.store.plan_index import SAYS_NO_PLAN
from harness.store.record import Claim, FailedCall, FoundPlan
from harness.support.text import printable, without_escapes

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
    return [line for line in map(str.strip, text.splitlines()) if line]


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
    if ending.kind != "crashed" or not exited:
        return ending
    if documented := _ending_from_downward_code(int(exited[1]), call, output, has_plan):
        return documented
    is_answer = call.request.is_bounded and says_no_plan and not is_refused
    return CallEnding("finished") if is_answer else ending


def _ending_from_downward_code(
    code: int, call: Call, output: list[str], has_plan: bool
) -> CallEnding | None:
    """Read an exit code as Fast Downward's, if the planner seems to be built on Fast Downward.

    Any program may exit with 1, 2 or 3. So those codes need a plan and Fast Downward's output.
    """
    if any(line.startswith("Traceback") for line in output) and code < 20:
        return None
    prints_like_downward = any(map(PRINTED_BY_DOWNWARD.search, output))
    if code < 10:
        is_likely = prints_like_downward and has_plan
    else:
        is_likely = prints_like_downward or call.planner.encoding.model.is_propositional
    return downward_ending(code) if is_likely else None


def describe_failure(number: int, ending: CallEnding, output: list[str]) -> FailedCall:
    """Describe a failed call, with the line of its output that most likely says why."""
    cause_line = telling_line(output)
    quoted = printable(cause_line or "".join(output[-1:]))[:200]
    if quoted in ending.detail:
        return FailedCall(number, ending.detail, "")
    if cause_line:
        return FailedCall(number, f"{ending.detail}: {quoted}", "")
    return FailedCall(number, ending.detail, quoted)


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
