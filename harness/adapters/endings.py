"""The exit codes and messages that tell how and why a call ended."""

import re
from collections.abc import Sequence

from harness.adapters.call import CallEnding

# Some planners refuse their input or their arguments, and still exit with 0.
REFUSAL = re.compile(
    r"requirement.* not supported"
    r"|(?<!\b0 )(?<!\bno )(?<!\bzero )(?<!\bwithout )(?<!\bwithout any )"
    r"\b(syntax|parse|parsing|critical) errors?\b(?!( found)?\s*[:=]\s*(0|none)\b)",
    re.IGNORECASE,
)
# What a shell or a runtime prints when a program dies. The script around it may go on.
KILLED_BY_A_FAULT = re.compile(
    r"(^|: (line )?\d+: +(\d+ +)?)(Segmentation fault|Bus error|Floating point exception"
    r"|Illegal instruction|Aborted|Abort trap)($|:| \(core dumped\)| {2})"
    r"|^terminate called|^thread '.*'.* panicked at"
)
UNCAUGHT = re.compile(
    r"Traceback \(most recent call last\)|^Exception in thread \"main\""
    r"|^Killed$|: line \d+: +\d+ Killed"
)
OUT_OF_MEMORY = re.compile(r"java\.lang\.OutOfMemoryError|^MemoryError\b|std::bad_alloc")
COMPLAINT = re.compile(
    r"^(usage\b(?!:? *\d)|synopsis\b|traceback \(|exception in thread|(\S+: )?(fatal|error)[:!])"
    r"|(unrecogni[sz]ed|unknown|invalid|illegal|missing) (option|argument|flag|parameter)"
    r"|(try|use|see|run) .{0,60}(--help|\s-h\b)|command not found|no such file|is not installed"
    r"|\b(an|following) error occurred",
    re.IGNORECASE,
)
_ERROR = re.compile(
    r"(?<![\w'])(\w*(error|exception)(?!s?:? 0)|unknown|not supported|unsupported|unrecogni[sz]ed"
    r"|invalid|cannot|no such|not found|usage:|fatal|assertion|out of memory)",
    re.IGNORECASE,
)
_LONGEST_CAUSE = 400

# The exit codes that Fast Downward documents. SymK, K* and most IPC entries inherit them.
DOWNWARD_CODES = {
    1: ("finished", "it found a plan, and then ran out of memory"),
    2: ("time-limit", "it found a plan, and then ran out of time"),
    3: ("time-limit", "it found a plan, and then ran out of memory and time"),
    10: ("finished", "the translator showed that there is no plan"),
    11: ("finished", "the search showed that there is no plan"),
    12: ("finished", "the search stopped without finding a plan"),
    13: ("finished", "there is no plan within the search's cost bound"),
    20: ("memory-limit", "the translator ran out of memory"),
    21: ("time-limit", "the translator ran out of time"),
    22: ("memory-limit", "the search ran out of memory"),
    23: ("time-limit", "the search ran out of time"),
    24: ("memory-limit", "the search ran out of memory and time"),
    30: ("crashed", "an error in the translator"),
    31: ("crashed", "the translator refused its input"),
    32: ("crashed", "an error in the search"),
    33: ("crashed", "the search refused its input or options"),
    34: ("unsupported", "the search does not support this task"),
    35: ("crashed", "an error in the driver"),
    36: ("crashed", "the driver refused its options"),
    37: ("unsupported", "the driver does not support this request"),
}
PRINTED_BY_DOWNWARD = re.compile(
    r"(translate|search) exit code|search stopped without finding|driver aborting"
    r"|completely explored state space|^\[t=[\d.]+s, \d+ KB|^peak memory: \d+ KB"
    r"|^exit codes: \[|task is provably unsolvable|^translator (hit the|ran out of)",
    re.IGNORECASE,
)


def downward_ending(code: int) -> CallEnding | None:
    """Return what an exit code of Fast Downward means, or None if it is not documented."""
    if code not in DOWNWARD_CODES:
        return None
    kind, meaning = DOWNWARD_CODES[code]
    return CallEnding(kind, f"exit code {code} (in Fast Downward: {meaning})")


def telling_line(lines: Sequence[str]) -> str | None:
    """Return the line of a planner's output that most likely says why the planner failed."""
    if any("Traceback (" in line for line in lines):
        return next(filter(_ERROR.search, reversed(lines)), lines[-1])
    kinds = KILLED_BY_A_FAULT, REFUSAL, UNCAUGHT, COMPLAINT, _ERROR
    found = (line for kind in kinds for line in lines if kind.search(line))
    return next(found, None)


def cause_in(message: str) -> str:
    """Shorten an engine's message to one line that gives the cause.

    A short message is kept whole.
    """
    lines = [" ".join(line.split()) for line in message.splitlines() if line.strip()]
    whole = " ".join(lines)
    if len(whole) <= _LONGEST_CAUSE:
        return whole
    return (telling_line(lines) or lines[-1])[:_LONGEST_CAUSE]
