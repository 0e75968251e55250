"""Telling the steps of a plan from the log around them, line by line.

A line is a step, a damaged step, or part of a log. A line that only resembles a step, such as
OPTIC's `(G)`, is taken for a damaged one only where it stands among real steps.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from harness.support.numbers import DECIMAL

LOADED_FLIGHTS = ("fly", "fly-from-start", "fly-to-goal", "fly-direct")
EMPTY_FLIGHTS = ("fly-empty", "fly_empty", "flyvide")
BOARDING = ("board", "debark")
BOOKKEEPING = ("wait", "pay", "extend", "accept-risk")  # steps of our models that move nobody
_ACTIONS = (*LOADED_FLIGHTS, *EMPTY_FLIGHTS, *BOARDING, *BOOKKEEPING)
# Logs quote facts in the same brackets as steps.
_FACT = re.compile(
    r"(plane|person)[-_](at|time)|at|in|not|and|libre|aircraft|person|clock|ready|=|arrived|first-in-line|ahead-of"
)
_LONGEST_LINE = 1000

_COLOUR = re.compile(r"\x1b\[[0-9;?]*[a-z]")
_PREFIX = rf"(?P<word>step ?)?(?:(?P<start>{DECIMAL}) ?: ?)?"
_NAME = r"[a-z][\w-]*"
_CALL = re.compile(rf"({_NAME}) ?\(([^()]*)\)")
_STEP = re.compile(
    rf"{_PREFIX}(?:\((?P<action>[^()]*)\)"
    rf"|(?P<calls>(?:{_NAME}\([^()]*\),? ?)+|fly[\w-]* \([^()]*,[^()]*\))"
    rf"|(?P<bare>{_NAME}(?: [\w-]+)*)(?: \({DECIMAL}\))?)"
    rf" ?(?:\[ ?(?:d ?: ?)?(?P<bracket>{DECIMAL}) ?(?:;[^\]]*)?\] ?)?"
    r"(?:\[[^\]]*\] ?)?\)? ?(?:[;#].*)?"
)
_BEGINS_A_FLIGHT = re.compile(r"(?:step ?)?(?:[-+.\w]+ ?: ?)?(?:\( ?fly|fly[\w-]*\( ?plane)")
_ENDS_IN_PROSE = re.compile(r"\([^()]*\):? [a-z]+ [a-z]")
_BEGINS_A_TIMED_STEP = re.compile(rf"(?:step ?)?{DECIMAL} ?: ?(?:\(|fly|[\w-]+ plane\d)")
_RESEMBLES_A_STEP = re.compile(r"\(\S+ [^()]*\)$|[^()]*\bplane\d+ [\w-]+ [\w -]+(\)|$)")
_MOVER = re.compile(r"(plane|person)\d+")


class WrittenStep(NamedTuple):
    line: int
    words: tuple[str, ...]  # the action and its arguments; none if the line cannot be read
    start: str | None = None  # a time, or the step's number
    bracket: str | None = None  # a duration, or a cost
    is_numbered: bool = False  # it says "step"
    text: str = ""  # of a line that cannot be read


def may_be_step(line: str) -> bool:
    """Whether `step_blocks` could keep this line, whatever stands around it."""
    line = _tidy(line)
    return bool(_steps_on(line, 0)) or _is_damaged(line, True, True)


def has_steps(text: str) -> bool:
    """Whether the text is an attempt at a plan, valid or not."""
    folded = text.lower()
    might = any(word in folded for word in ("fly", "plane", "person"))
    return might and next(step_blocks(text), None) is not None


def step_blocks(text: str) -> Iterator[list[WrittenStep]]:
    """The steps of each stretch of lines that nothing else interrupts."""
    written = text.split("\n")
    lines = [_tidy(line) for line in written]
    steps = [_steps_on(line, number) for number, line in enumerate(lines, start=1)]
    block: list[WrittenStep] = []
    for at, line in enumerate(lines):
        precedes_a_step = at + 1 < len(lines) and bool(steps[at + 1])
        if steps[at]:
            block += steps[at]
        elif line and _is_damaged(line, bool(block), precedes_a_step):
            block.append(WrittenStep(at + 1, (), text=written[at].strip()))
        elif block:
            yield block
            block = []
    if block:
        yield block


def _tidy(line: str) -> str:
    line = " ".join(line[: 20 * _LONGEST_LINE].lower().split())
    return _COLOUR.sub("", line).strip() if "\x1b" in line else line


def _steps_on(line: str, number: int) -> list[WrittenStep]:
    """Planners that make parallel plans put several steps on a line."""
    longest = _LONGEST_LINE * (20 if line.startswith("step") else 1)
    if not line or len(line) >= longest or not (match := _STEP.fullmatch(line)):
        return []
    if match["calls"]:
        actions = [[name, *re.findall(r"[^ ,]+", rest)] for name, rest in _CALL.findall(line)]
    else:
        actions = [(match["action"] or match["bare"] or "").split()]
    actions = [[words[0].rstrip("_"), *words[1:]] for words in actions if words]  # see clocked.py
    is_bare = bool(match["bare"])
    return [
        WrittenStep(number, tuple(words), match["start"], match["bracket"], bool(match["word"]))
        for words in actions
        if _is_action(words, is_bare, match["start"] is not None)
    ]


def _is_action(words: list[str], is_bare: bool, has_start: bool) -> bool:
    name, *arguments = words
    names_a_mover = any(map(_MOVER.fullmatch, arguments))
    if name in BOOKKEEPING:
        return not is_bare or has_start
    if is_bare:  # a title such as "fly actions grounded" has no plane in it
        return name in _ACTIONS and (names_a_mover or has_start)
    return name in _ACTIONS or (names_a_mover and not _FACT.fullmatch(name))


def _is_damaged(line: str, follows_a_step: bool, precedes_a_step: bool) -> bool:
    line = line[:_LONGEST_LINE]
    if _BEGINS_A_FLIGHT.match(line) and not _ENDS_IN_PROSE.match(line):
        return True
    if _BEGINS_A_TIMED_STEP.match(line):
        return follows_a_step or precedes_a_step
    is_fact = _FACT.fullmatch(line[1:].partition(" ")[0])
    resembles = _BEGINS_A_FLIGHT.match(line) or (_RESEMBLES_A_STEP.match(line) and not is_fact)
    return follows_a_step and precedes_a_step and bool(resembles) and line[0] not in ";#"
