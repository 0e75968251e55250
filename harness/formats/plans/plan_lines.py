"""The steps of a plan, separated line by line from the log around them.

A line is a step, a damaged step, or part of a log. A line that only resembles a step, such as
OPTIC's `(G)`, counts as a damaged step only if it is among real steps.

Planners write a step alone on its line. A step inside other text is found by its content: one of
our actions, followed by a plane and more names. The text before such a step is the line's *frame*:
a list's bullet, a logger's prefix or a JSON key. The steps of one plan usually share a frame, and a
search trace beside the plan has another frame.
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
    r"|:.*"
)
_LONGEST_LINE = 1000

_PREFIX = rf"(?P<word>step ?)?(?:(?P<start>{DECIMAL}) ?: ?)?"
_NAME = r"[a-z][\w-]*"
_CALL = re.compile(rf"({_NAME}) ?\(([^()]*)\)")
_STEP = re.compile(
    rf"{_PREFIX}(?:\((?P<action>[^()]*)\)"
    rf"|(?P<calls>(?:{_NAME}\([^()]*\),? ?)+|fly[\w-]* \([^()]*,[^()]*\))"
    rf"|(?P<bare>{_NAME}(?: [\w-]+)*)(?: \({DECIMAL}\))?)"
    rf" ?(?:\[ ?(?:d ?: ?)?(?P<bracket>{DECIMAL}) ?(?:;[^\]]*)?\] ?)?"
    r"(?:\[[^\]]*\] ?)?\)? ?,? ?(?:(?:[;#]|//).*)?"
)
_BEGINS_A_FLIGHT = re.compile(r"(?:step ?)?(?:[-+.\w]+ ?: ?)?(?:\( ?fly|fly[\w-]*\( ?plane)")
_ENDS_IN_PROSE = re.compile(r"\([^()]*\):? [a-z]+ [a-z]")
_BEGINS_A_TIMED_STEP = re.compile(rf"(?:step ?)?{DECIMAL} ?: ?(?:\(|fly|[\w-]+ plane\d)")
_RESEMBLES_A_STEP = re.compile(r"\(\S+ [^()]*\)$|[^()]*\bplane\d+ [\w-]+ [\w -]+(\)|$)")
_MOVER = re.compile(r"(plane|person)\d+")

# Patterns for the steps that are inside other text.
_ACTION = r"(?:fly(?:[-_](?:empty|from-start|to-goal|direct)|vide)?|board|debark)_*"
NAMES_AN_ACTION = re.compile(rf"(?=fly)(?<![\w-]){_ACTION}(?![\w-])", re.IGNORECASE)
_ACTION_HERE = rf"{_ACTION}(?![\w-])"
_KEY = rf"""(?!(?:plane|person|city)\d|{_ACTION_HERE})\w{{1,20}}["']? ?[:=]"""
# What may stand between two names: a key with a number or a type, any other key, a tag, a small
# word such as "from", or punctuation that ends no sentence.
_SEPARATOR = (
    rf"""(?:type["']? ?:\W+\w+|{_KEY}(?: ?(?:-?[\d.]+|true|false|null|none)(?![\w-]))?"""
    r"|</?\w+>|(?:from|to|with|carrying) |\s+|[^\w.?])"
)
_GAP = rf"{_SEPARATOR}{{1,80}}+"
_LOOSE_NAME = rf"(?!{_ACTION_HERE})[^\W_](?:\w|-(?!>))*+"
_STEP_IN_TEXT = re.compile(
    # In brackets, any word may be the action, so that a misspelt step is noticed.
    rf"\( ?(?P<listed>{_ACTION}[ ,][^()]{{1,400}}"
    rf"|[a-z][\w-]{{0,30}} plane\d+(?: [\w-]+){{2,6}} ?)\)"
    rf"|(?<![\w-])(?P<called>{_ACTION} ?\([^()]{{1,400}})\)"
    rf"|(?P<open>\( ?)?(?<![\w-])(?P<loose>{_ACTION}{_GAP}(?:plane|person)\d+"
    rf"(?:{_GAP}{_LOOSE_NAME}){{0,2}}(?:{_GAP}(?:person\d+|nobody|time\d+)_*\b){{0,4}})"
)
_WHOLE_STEP = re.compile(
    rf"(?<![\w-])(?:(?P<empty>fly(?:[-_]empty|vide)_*|board|debark)|{_ACTION}){_GAP}"
    rf"(?:plane|person)\d+(?:{_GAP}{_LOOSE_NAME}){{2}}(?(empty)|(?:{_GAP}person\d+)?)",
    re.IGNORECASE,
)
# A JSON object whose action comes after its plane, as when its keys are sorted.
_ACTION_LAST = re.compile(
    rf"\{{(?=[^{{}}]{{0,400}}?plane\d)(?P<objects>(?:(?!{_ACTION_HERE})[^{{}}]){{1,400}}+)"
    rf"""(?<=["'])(?P<action>{_ACTION})(?=["'](?:(?!plane\d)[^{{}}]){{0,400}}+\}})""",
    re.IGNORECASE,
)
_NAME_IN_A_STEP = re.compile(rf"{_SEPARATOR}|([^\W_](?:\w|-(?!>))*+)")
_NOT_A_NAME = re.compile(r"""\w+["']? ?[:=]|->|(?<![\w-])(?:from|to|with|carrying) """)
_START = re.compile(rf"""(?:^|[\s"'`*\]>|\[])(step ?)?({DECIMAL}) ?:[ `*"']*$""")
_DURATION = re.compile(rf"[ `*]*\[ ?(?:d ?: ?)?({DECIMAL}) ?[;\]]")
_SEPARATES_PLANS = re.compile(r"[^\W\d]{2}|\].{0,9}\[|\}")
_MARKUP = str.maketrans({"\\": None, "\u2011": "-", "\u2010": "-"})
_LOGGER_AND_LIST = re.compile(
    r"\[[^\]]*\]|<[^>]*>|\b(?:info|warn(?:ing)?|step|plan|actions?|[tz])\b|[\w.-]+:|[\W\d_]"
)
_JSON_KEY = re.compile(r'"\w+" ?:')
SOUNDS_LIKE_SEARCH = re.compile(
    r"expan[ds]|successor|applicable|heuristic|\b[fgh] ?[=:] ?\d|trying|evaluat|prun|ground"
    r"|candidate|helpful|relaxed|backtrack|operator|debug|trace|node|state",
    re.IGNORECASE,
)


class WrittenStep(NamedTuple):
    """A step as text, before its names and numbers are checked."""

    line: int
    words: tuple[str, ...]  # the action and its arguments; none if the line cannot be read
    start: str | None = None  # a time, or the step's number
    bracket: str | None = None  # a duration, or a cost
    is_numbered: bool = False  # the word "step" comes before the action
    text: str = ""  # set only if the line cannot be read
    frame: str = ""  # set if the step is inside other text
    is_listed: bool = True  # False if that text reads like prose or a search trace


class _FoundStep(NamedTuple):
    """A step that was found inside a line, and the text around the step.

    `words` is empty if the step's bracket is never closed.
    """

    words: tuple[str, ...]
    start: str | None
    duration: str | None
    is_numbered: bool
    before: str  # the text since the previous step of the line
    after: str  # the text up to the next step

    @property
    def follows_text(self) -> bool:
        """Return whether the text since the previous step could separate two plans."""
        return bool(_SEPARATES_PLANS.search(self.before))


def may_be_step(line: str) -> bool:
    """Return whether `step_blocks` could keep this line, whatever lines surround it."""
    tidy = _tidy(line)
    return bool(_steps_on(tidy, 0) or _is_damaged(tidy, True, True) or _steps_within(line, 0))


def has_steps(text: str) -> bool:
    """Return whether the text holds a step, whole or damaged."""
    folded = text.lower()
    if not any(word in folded for word in ("fly", "plane", "person")):
        return False
    return next(step_blocks(join_broken_steps(text)), None) is not None


def join_broken_steps(text: str) -> str:
    """Move each step that spans several lines to its first line, and leave the others blank.

    The keys of a JSON object have no order, so its action is first moved before its objects.
    """
    text = _ACTION_LAST.sub(r'{"\g<action>", \g<objects>', text)
    broken = [step for step in _WHOLE_STEP.finditer(text) if "\n" in step[0]]
    if not broken:
        return text
    lines = text.split("\n")
    number = position = home = last = 0
    for step in broken:
        number += text.count("\n", position, step.start())
        position = step.start()
        home = home if number == last else number  # it begins where the previous step ended
        last = number + step[0].count("\n")
        for at in range(number + 1, last + 1):
            lines[home] += " " + lines[at].strip()
            lines[at] = ""
    return "\n".join(lines)


def lines_with_actions(text: str) -> list[int]:
    """Return the numbers of the lines that name one of our flight actions."""
    lines = enumerate(text.split("\n"), start=1)
    return [number for number, line in lines if NAMES_AN_ACTION.search(line)]


def step_blocks(text: str) -> Iterator[list[WrittenStep]]:
    """Yield each block of consecutive steps that no other text interrupts."""
    written = text.split("\n")
    lines = [_tidy(line) for line in written]
    steps = [_steps_on(line, number) for number, line in enumerate(lines, start=1)]
    block: list[WrittenStep] = []
    for at, line in enumerate(lines):
        precedes_a_step = at + 1 < len(lines) and bool(steps[at + 1])
        follows_a_step = bool(block) and not block[-1].frame
        is_damaged = not steps[at] and line and _is_damaged(line, follows_a_step, precedes_a_step)
        groups = [steps[at]] if steps[at] else _steps_within(written[at], at + 1)
        if is_damaged and not _is_whole(groups, line):
            groups = [[WrittenStep(at + 1, (), text=written[at].strip())]]
        elif not groups and block and block[-1].frame and _is_broken_item(line, block[-1].frame):
            groups = [[block[-1]._replace(line=at + 1, words=(), text=written[at].strip())]]
        for position, group in enumerate(groups or [[]]):
            if block and (position or not group):
                yield block
                block = []
            block += group
    if block:
        yield block


def _steps_within(line: str, number: int) -> list[list[WrittenStep]]:
    """Return the steps that are inside a line's other text, grouped where text separates them."""
    groups: list[list[WrittenStep]] = []
    found = _find_steps(_tidy(line))
    frame = _frame_of(found[0].before) if found else ""
    for step in found:
        words = (step.words[0].rstrip("_"), *step.words[1:]) if step.words else ()
        if words and not _is_action([*words], is_bare=False, has_start=True):
            continue
        if not groups or step.follows_text:
            groups.append([])
        text = "" if words else line.strip()[:_LONGEST_LINE]
        numbers = step.start, step.duration, step.is_numbered
        groups[-1].append(WrittenStep(number, words, *numbers, text, frame, _is_plain_list(step)))
    return groups


def _find_steps(line: str) -> list[_FoundStep]:
    """Return the steps anywhere in a line, which must be in lower case."""
    if "plane" not in line:
        return []
    line = re.sub(r"\\[nrt]", " ", line).translate(_MARKUP)
    matches = [match for match in _STEP_IN_TEXT.finditer(line) if re.search(r"plane\d", match[0])]
    ends = [0, *(match.end() for match in matches)]
    starts = [*(match.start() for match in matches[1:]), len(line)]
    steps = []
    for match, previous_end, next_start in zip(matches, ends, starts, strict=False):
        before, after = line[previous_end : match.start()], line[match.end() : next_start]
        if written := match["listed"] or match["called"]:
            words = tuple(re.findall(r"[^\s,;()\[\]\"'`*|→]+", _NOT_A_NAME.sub(" ", written)))
        else:
            words = tuple(filter(None, _NAME_IN_A_STEP.findall(match["loose"])))
        start, duration = _START.search(before[-60:]), _DURATION.match(after)
        step = _FoundStep(
            words=() if match["open"] else words,
            start=start[2] if start else None,
            duration=duration[1] if start and duration else None,
            is_numbered=bool(start and start[1]),
            before=before,
            after=after,
        )
        steps.append(step)
    return steps


def _frame_of(prefix: str) -> str:
    """Return the frame of a line's prefix, which all the steps in one list have in common.

    Digits and spaces are removed, because they change from one line to the next.
    """
    return "^" + re.sub(r"[\d\s]+", "", prefix[:200])


def _is_plain_list(step: _FoundStep) -> bool:
    """Return whether only list markers or a logger's prefix surround the step."""
    if SOUNDS_LIKE_SEARCH.search(step.before[-200:]):
        return False
    is_item = re.match(r"\W*(step ?)?\d+[.):]\W*$", step.before)
    if not is_item and re.search(r"[^\W\d]{2}|[a-z] ?=", _JSON_KEY.sub("", step.after[:200])):
        return False
    return not _LOGGER_AND_LIST.sub("", _JSON_KEY.sub("", step.before[-200:]))


def _is_whole(groups: list[list[WrittenStep]], line: str) -> bool:
    """Return whether the line has readable steps and balanced brackets, despite its extra text."""
    is_balanced = line.count("[") == line.count("]") and line.count("(") == line.count(")")
    return bool(groups) and is_balanced and all(step.words for group in groups for step in group)


def _is_broken_item(line: str, frame: str) -> bool:
    """Return whether the line continues a list of steps, but holds only a fragment of a step."""
    line = line[:_LONGEST_LINE]
    start = re.search(r"\(|fly|[\w-]+ plane\d", line)
    if not start or _frame_of(line[: start.start()]) != frame:
        return False
    rest = line[start.start() :].rstrip("`*\"',| ")
    name = rest.lstrip("( ").partition(" ")[0]
    is_other = name in BOOKKEEPING or _FACT.fullmatch(name) or "?" in rest
    return not is_other and bool(_BEGINS_A_FLIGHT.match(rest) or _RESEMBLES_A_STEP.match(rest))


def _tidy(line: str) -> str:
    """Return the line in lower case, with single spaces."""
    if "?" in line:  # Z3 ends a rounded decimal with a question mark
        line = re.sub(r"(\.\d+)\?", r"\1", line)
    return " ".join(line.lower().split())


def _steps_on(line: str, number: int) -> list[WrittenStep]:
    """Return the steps on a tidied line that holds only steps, or an empty list for other lines.

    Planners that make parallel plans put several steps on a line.
    """
    longest = _LONGEST_LINE * (20 if line.startswith("step") else 1)
    if not line or len(line) >= longest or not (match := _STEP.fullmatch(line)):
        return []
    if match["calls"]:
        actions = [[name, *re.findall(r"[^ ,]+", rest)] for name, rest in _CALL.findall(line)]
    else:
        actions = [(match["action"] or match["bare"] or "").split()]
    # Our models may add underscores to the name of an action; see clocked.py.
    actions = [[words[0].rstrip("_"), *words[1:]] for words in actions if words]
    is_bare = bool(match["bare"])
    return [
        WrittenStep(number, tuple(words), match["start"], match["bracket"], bool(match["word"]))
        for words in actions
        if _is_action(words, is_bare, match["start"] is not None)
    ]


def _is_action(words: list[str], is_bare: bool, has_start: bool) -> bool:
    """Return whether the words are an action, and not a fact, a title or part of the domain.

    `is_bare` says that the words had no parentheses around them.
    """
    name, *arguments = words
    if any(argument.startswith("?") for argument in arguments):
        return False  # a variable, so the planner is printing the domain
    names_a_mover = any(map(_MOVER.fullmatch, arguments))
    if name in BOOKKEEPING:
        return not is_bare or has_start
    if is_bare:  # a title such as "fly actions grounded" has no plane in it
        return name in _ACTIONS and (names_a_mover or has_start)
    return name in _ACTIONS or (names_a_mover and not _FACT.fullmatch(name))


def _is_damaged(line: str, follows_a_step: bool, precedes_a_step: bool) -> bool:
    """Return whether a line that cannot be read as a step was probably meant as a step."""
    line = line[:_LONGEST_LINE]
    if " ?" in line:
        return False
    if _BEGINS_A_FLIGHT.match(line) and not _ENDS_IN_PROSE.match(line):
        return True
    if _BEGINS_A_TIMED_STEP.match(line):
        return follows_a_step or precedes_a_step
    is_fact = _FACT.fullmatch(line[1:].partition(" ")[0])
    resembles = _BEGINS_A_FLIGHT.match(line) or (_RESEMBLES_A_STEP.match(line) and not is_fact)
    return follows_a_step and precedes_a_step and bool(resembles) and line[0] not in ";#"
