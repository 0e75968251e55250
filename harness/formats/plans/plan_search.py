"""This module finds plan steps by their content, whatever text surrounds them on a line.

A step is one of our actions followed by a plane and more names. The text before the step is the
line's *frame*: a list's bullet, a logger's prefix or a JSON key. The steps of one plan usually
share a frame, and a search trace beside the plan has another frame.
"""

import re
from typing import NamedTuple

from harness.support.numbers import DECIMAL

_ACTION = r"(?:fly(?:[-_](?:empty|from-start|to-goal|direct)|vide)?|board|debark)_*"
NAMES_AN_ACTION = re.compile(rf"(?<![\w-])(?!board|debark){_ACTION}(?![\w-])", re.IGNORECASE)
# Between two names: punctuation, a key of JSON, or a small word such as "from".
_GAP = r"""(?:["']?\w{1,20}["']? ?[:=]|[ ,"'`*|\[→]|->|(?:from|to|with|carrying)\b ){1,12}"""
_NAME = r"[^\W_](?:\w|-(?!>))*+"
_STEP = re.compile(
    # In brackets, any word may be the action, so that a misspelt step is noticed.
    rf"\( ?(?P<listed>{_ACTION}[ ,][^()]{{1,400}}"
    rf"|[a-z][\w-]{{0,30}} plane\d+(?: [\w-]+){{2,6}} ?)\)"
    rf"|(?<![\w-])(?P<called>{_ACTION} ?\([^()]{{1,400}})\)"
    rf"|(?P<open>\( ?)?(?<![\w-])(?P<loose>{_ACTION}{_GAP}(?:plane|person)\d+"
    rf"(?:{_GAP}{_NAME}){{0,2}}(?:{_GAP}(?:person\d+|nobody|time\d+)_*\b){{0,4}})"
)
_NOT_A_NAME = re.compile(r"""\w+["']? ?[:=]|->|(?<![\w-])(?:from|to|with|carrying) """)
_START = re.compile(rf"""(?:^|[\s"'`*\]>|\[])(step ?)?({DECIMAL}) ?:[ `*"']*$""")
_DURATION = re.compile(rf"[ `*]*\[ ?(?:d ?: ?)?({DECIMAL}) ?[;\]]")
_SEPARATES_PLANS = re.compile(r"[^\W\d]{2}|\].{0,9}\[|\}")
_MARKUP = str.maketrans({"\\": None, "\u2011": "-", "\u2010": "-"})
_LOGGER_AND_LIST = re.compile(
    r"\[[^\]]*\]|<[^>]*>|\b(?:info|warn(?:ing)?|step|plan|actions?|[tz])\b|[\w.-]+:|[\W\d_]"
)
SOUNDS_LIKE_SEARCH = re.compile(
    r"expan[ds]|successor|applicable|heuristic|\b[fgh] ?[=:] ?\d|trying|evaluat|prun|ground"
    r"|candidate|helpful|relaxed|backtrack|operator|debug|trace|node|state",
    re.IGNORECASE,
)


class FoundStep(NamedTuple):
    """This record holds a step that was found in a line, and the text around the step.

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


def find_steps(line: str) -> list[FoundStep]:
    """Return the steps anywhere in a line, which must be in lower case."""
    if "plane" not in line:
        return []
    line = re.sub(r"\\[nrt]", " ", line).translate(_MARKUP)
    matches = [match for match in _STEP.finditer(line) if re.search(r"plane\d", match[0])]
    ends = [0, *(match.end() for match in matches)]
    starts = [*(match.start() for match in matches[1:]), len(line)]
    steps = []
    for match, previous_end, next_start in zip(matches, ends, starts, strict=False):
        before, after = line[previous_end : match.start()], line[match.end() : next_start]
        written = match["listed"] or match["called"] or match["loose"]
        words = tuple(re.findall(r"[^\s,()\[\]\"'`*|→]+", _NOT_A_NAME.sub(" ", written)))
        start, duration = _START.search(before[-60:]), _DURATION.match(after)
        steps.append(
            FoundStep(
                () if match["open"] else words,
                start[2] if start else None,
                duration[1] if start and duration else None,
                bool(start and start[1]),
                before,
                after,
            )
        )
    return steps


def frame_of(prefix: str) -> str:
    """Return the frame of a line's prefix, which all the steps in one list have in common.

    Digits and spaces are removed, because they change from one line to the next.
    """
    return "^" + re.sub(r"[\d\s]+", "", prefix[:200])


def is_plain_list(step: FoundStep) -> bool:
    """Return whether only list markers or a logger's prefix surround the step."""
    if SOUNDS_LIKE_SEARCH.search(step.before[-200:]):
        return False
    is_item = re.match(r"\W*(step ?)?\d+[.):]\W*$", step.before)
    if not is_item and re.search(r"[^\W\d]{2}|[a-z] ?=", step.after[:200]):
        return False
    return not _LOGGER_AND_LIST.sub("", step.before[-200:])
