"""Telling a call that failed from one that only found no plan, and saying why it failed."""

import os
import re
from pathlib import Path

from harness.adapters.call import CallEnding
from harness.store.plan_index import SAYS_NO_PLAN
from harness.store.record import FailedCall
from harness.support.text import printable

_BYTES_AT_EACH_END = 8192
# Some planners refuse their input and still exit with 0.
_REFUSAL = re.compile(
    r"requirement.* not supported|(syntax|parse|parsing|critical) errors?\b", re.IGNORECASE
)
_ERROR = re.compile(
    r"(?<![\w'])(\w*(error|exception)(?!s?:? 0)|unknown|not supported|unsupported|unrecogni[sz]ed"
    r"|invalid|cannot|no such|not found|usage:|fatal|assertion|out of memory)",
    re.IGNORECASE,
)


def call_output(log: Path, start: int) -> list[str]:
    """The first and the last lines that a call added to the log."""
    with open(log, "rb") as file:
        file.seek(start)
        head = file.read(_BYTES_AT_EACH_END)
        file.seek(max(file.tell(), os.fstat(file.fileno()).st_size - _BYTES_AT_EACH_END))
        text = (head + file.read()).decode(errors="replace")
    return [line for line in map(str.strip, text.splitlines()) if line]


def judge_ending(
    ending: CallEnding, output: list[str], is_bounded: bool, has_plan: bool
) -> CallEnding:
    """Many planners exit with an error when a bound is too tight. That is an answer."""
    refusal = next(filter(_REFUSAL.search, output), None)
    if ending.kind == "finished" and refusal and not has_plan:
        return CallEnding("crashed", "it refused the problem")
    has_exited = ending.kind == "crashed" and ending.detail.startswith("exit code")
    if has_exited and is_bounded and not refusal and any(map(SAYS_NO_PLAN.search, output[-10:])):
        return CallEnding("finished")
    return ending


def describe_failure(number: int, ending: CallEnding, output: list[str]) -> FailedCall:
    """With the line of its output that most likely says why."""
    has_traceback = any(line.startswith("Traceback") for line in output)
    lines = output[::-1] if has_traceback else output
    telling = next(filter(_REFUSAL.search, lines), None) or next(filter(_ERROR.search, lines), None)
    said = printable(telling or "".join(output[-1:]))[:200]
    if said in ending.detail:
        return FailedCall(number, ending.detail, "")
    if telling:
        return FailedCall(number, f"{ending.detail}: {said}", "")
    return FailedCall(number, ending.detail, said)
