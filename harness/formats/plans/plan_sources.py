"""The parts of a file that may hold different people's plans: its keys, and reasoning blocks.

A benchmark's file holds the ground truth beside the planner's answer, and a language model writes
drafts before its answer. A key such as `role` or `planner` labels all that stands beside it.
A part that is not scored is blanked out, so that lines keep their number.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import yaml

from harness.formats.plans.plan_lines import NAMES_AN_ACTION
from harness.problem.plan import Plan
from harness.support.errors import InputError, quote
from harness.support.text import listed

_REASONING = r"think(?:ing)?|thoughts?|reasoning|scratchpad|analysis|draft"
_TAG = re.compile(rf"[<\[](\\?/)?({_REASONING})[>\]]", re.IGNORECASE)
_SOUNDS_LIKE_REASONING = re.compile(rf"(?<![a-z])(?:{_REASONING})(?![a-z])", re.IGNORECASE)
_SOUNDS_GIVEN = re.compile(
    r"truth|gold|reference|expected|prompt|query|question|example(?!s)|(?<![a-z])gt(?![a-z])",
    re.IGNORECASE,
)
_SOUNDS_LIKE_AN_ANSWER = re.compile(r"(plans?|response|answer|solution|output)$", re.IGNORECASE)
# Signs that a text holds more than one planner's final answer, in a form that we cannot divide.
_SIGN_OF_A_GIVEN_PLAN = re.compile(r"ground.?truth|gold(en)?.?(plan|answer)", re.IGNORECASE)
_SIGN_OF_SEVERAL_SOURCES = re.compile(
    r"""think|thought|reasoning|\banalysis<|role\W+(user|system)|["'](seed|run)["']\s*:"""
    r"|^\s*;+\s*\(fly|(?<![\w ])(planner|model|algorithm)\W?,",
    re.IGNORECASE | re.MULTILINE,
)
_PAIR = re.compile(r"""["']?(\w+)["']?\s*: *["']?([^"',}\n]{1,80})""")
_MARKS_NO_ANSWER = re.compile(
    rf"(role|from|author|speaker|type)=(user|human|system|developer)|({_REASONING})=true",
    re.IGNORECASE,
)
_MARKS_AN_AUTHOR = re.compile(r"(model|planner|algorithm|solver|method)(_?name)?=.*", re.IGNORECASE)
_TIME_KEY = re.compile(r"""\b((?:start|begin|depart|time)\w*|t|at)["']?\s*[:=]\s*["']?\d""", re.I)
_JSON_START = re.compile(r"""\{\s*["']""")
_JSON_TOKEN = re.compile(r"""("(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')(\s*:)?|[{}]""")

_OPENERS = yaml.BlockMappingStartToken, yaml.BlockSequenceStartToken, yaml.FlowMappingStartToken
_CLOSERS = yaml.BlockEndToken, yaml.FlowMappingEndToken


class _Part(NamedTuple):
    """A value of a file, and the keys under which it stands, outermost first."""

    keys: tuple[str, ...]
    start: int
    end: int
    holders: tuple[int, ...] = ()  # where each object around it starts
    labels: tuple[str, ...] = ()  # what those objects say of themselves, such as role=user


def chosen_text(text: str, source: str, wanted: Sequence[str]) -> tuple[str, list[str]]:
    """Return the text with only the parts whose plans are scored, and notes on that choice.

    `wanted` holds the keys that the user chose. Without it, reasoning is left out.
    """
    read_values = _yaml_values if source.endswith((".yaml", ".yml")) else _json_values
    values = _labelled(text, [*read_values(text)])
    blocks = [*_reasoning_blocks(text)]
    drafts = [part for part in blocks if _names_an_action(text, part)]
    parts = [part for part in values if _names_an_action(text, part)]
    if wanted:
        kept = [part for part in [*values, *blocks] if _is_under(part, wanted)]
        if not kept:
            found = _keys_of([*parts, *drafts])
            hint = f"its actions are under {found}" if found else "it has no key with an action"
            raise InputError(f"{source}: has nothing under {listed([*map(quote, wanted)])}; {hint}")
        others = [*_gaps(kept, len(text)), *(p for p in drafts if not _is_under(p, wanted))]
        return _blanked(text, others), []

    drafts += [part for part in values if _has_key(part, _SOUNDS_LIKE_REASONING)]
    notes = []
    if found := _keys_of([part for part in drafts if _names_an_action(text, part)]):
        notes.append(f"the drafts under {found} are not scored; --key NAME scores them")
    parts = [part for part in parts if not _has_key(part, _SOUNDS_LIKE_REASONING)]
    if marks := _labels_of(parts, _MARKS_NO_ANSWER):
        notes.append(f"what is marked {listed(marks)} is not scored; --key KEY=VALUE scores it")
        drafts += [part for part in values if _labels_of([part], _MARKS_NO_ANSWER)]
        parts = [part for part in parts if not _labels_of([part], _MARKS_NO_ANSWER)]
    if parts:
        notes += _notes_on_keys(parts, values, source)
    if len({part.labels for part in parts}) > 1:
        notes.append(
            f"plans are marked {listed(_labels_of(parts, _MARKS_AN_AUTHOR))}; "
            "all are scored together, and --key KEY=VALUE chooses"
        )
    return _blanked(text, drafts), notes


def unused_times(text: str, plans: Iterable[Plan]) -> list[str]:
    """Return a note if a plan was read without times, although each step seems to have one."""
    lengths = [len(plan.flights) for plan in plans if plan.written_makespan is None]
    keys = Counter(_TIME_KEY.findall(text) if lengths else ())
    return [
        f"the times under {quote(key)} are not used or checked, so the steps count in the order "
        "of the file; a time is read only as in `0: (fly ...) [2]`"
        for key, count in keys.most_common(1)
        if count >= min(lengths)
    ]


def doubts(text: str, plans: int) -> list[str]:
    """Return a note if the text suggests that not all of its plans are one run's answer."""
    sign = _SIGN_OF_A_GIVEN_PLAN.search(text) if plans else None
    sign = sign or (_SIGN_OF_SEVERAL_SOURCES.search(text) if plans > 1 else None)
    if not sign:
        return []
    line = text.count("\n", 0, sign.end()) + 1
    return [
        f"all its plans are scored as one run's, though line {line} has {quote(sign[0].strip())}; "
        "remove any that is a draft, an example or another run's"
    ]


def _notes_on_keys(parts: list[_Part], values: list[_Part], source: str) -> list[str]:
    """Name the keys that gave plans if there was a choice. Refuse plans that may be given ones."""
    kinds = {*map(_kind, parts)}
    holders = {kind[:depth] for kind in kinds for depth in range(len(kind) + 1)}
    answers = (part for part in values if _SOUNDS_LIKE_AN_ANSWER.search("".join(part.keys[-1:])))
    empty = _keys_of([part for part in answers if _kind(part) not in holders])
    said = f"plans are under {_keys_of(parts)}" + (f", and none is under {empty}" if empty else "")
    if any(_has_key(part, _SOUNDS_GIVEN) for part in parts):
        raise InputError(f"{source}: {said}. Say with --key NAME which are the planner's own")
    is_choice = empty or len(kinds) > 1
    return [f"{said}; all are scored together, and --key NAME chooses"] if is_choice else []


def _labelled(text: str, values: list[_Part]) -> list[_Part]:
    """Give each value the labels of the objects around it."""
    labels = defaultdict(list)
    for part in values:
        if part.holders and (pair := _PAIR.match(text, part.start)):
            label = f"{pair[1]}={pair[2].strip()}"
            if _MARKS_NO_ANSWER.fullmatch(label) or _MARKS_AN_AUTHOR.fullmatch(label):
                labels[part.holders[-1]].append(label)
    return [
        part._replace(labels=tuple(label for holder in part.holders for label in labels[holder]))
        for part in values
    ]


def _labels_of(parts: Iterable[_Part], pattern: re.Pattern[str]) -> list[str]:
    labels = dict.fromkeys(label for part in parts for label in part.labels)
    return [quote(label) for label in labels if pattern.fullmatch(label)]


def _has_key(part: _Part, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(" ".join(part.keys)))


def _names_an_action(text: str, part: _Part) -> bool:
    return bool(NAMES_AN_ACTION.search(re.sub(r"\\[nrt]", " ", text[part.start : part.end])))


def _is_under(part: _Part, wanted: Sequence[str]) -> bool:
    """Return whether a part has one of the wanted labels, keys or paths such as `a.b`."""
    path = f".{'.'.join(part.keys)}."
    return any(f".{key}." in path or key in part.labels for key in wanted)


def _kind(part: _Part) -> tuple[str, ...]:
    """Return a part's keys without digits and actions, which only tell a list's items apart."""
    keys = (key for key in part.keys if not NAMES_AN_ACTION.fullmatch(key))
    return tuple(re.sub(r"\d+", "", key) for key in keys)


def _keys_of(parts: Sequence[_Part]) -> str:
    paths = {_kind(part): ".".join(part.keys) for part in reversed(parts)}
    return listed([quote(path) for path in reversed(paths.values())]) if paths else ""


def _gaps(parts: Sequence[_Part], length: int) -> Iterator[_Part]:
    """Yield the stretches of a text that lie in none of the parts."""
    end = 0
    for part in sorted(parts, key=lambda part: part.start):
        if part.start > end:
            yield _Part((), end, part.start)
        end = max(end, part.end)
    yield _Part((), end, length)


def _blanked(text: str, parts: Iterable[_Part]) -> str:
    """Return the text with spaces in place of these parts, but with all its line breaks."""
    pieces, end = [], 0
    for kept in _gaps([*parts], len(text)):
        pieces += [re.sub(r"[^\n]", " ", text[end : kept.start]), text[kept.start : kept.end]]
        end = kept.end
    return "".join(pieces)


def _reasoning_blocks(text: str) -> Iterator[_Part]:
    """Yield each block such as <think>...</think>, even if it lacks one of its tags."""
    start, opened = 0, None
    for tag in _TAG.finditer(text):
        if tag[1] and (opened or not start):
            yield _Part((tag[2],), start, tag.end())
            start, opened = tag.end(), None
        elif not (tag[1] or opened):
            start, opened = tag.start(), tag[2]
    if opened and text[start] == "<":  # "[analysis]" may be only a logger's prefix
        yield _Part((opened,), start, len(text))


def _json_values(text: str) -> Iterator[_Part]:
    """Yield each key and each string of the JSON objects and Python dictionaries in a text."""
    end = 0
    while start := _JSON_START.search(text, end):
        keys: list[str] = []
        holders: list[int] = []
        for token in _JSON_TOKEN.finditer(text, start.start()):
            end = token.end()
            if token[0] == "{":
                keys.append("")
                holders.append(token.start())
            elif token[0] == "}":
                del keys[-1], holders[-1]
                if not keys:
                    break
            else:
                if token[2]:
                    keys[-1] = token[1][1:-1]
                yield _Part(tuple(keys), *token.span(), tuple(holders))


def _yaml_values(text: str) -> Iterator[_Part]:
    """Yield each key and each scalar of a YAML text, as far as the text is valid."""
    keys: list[str] = []
    holders: list[int] = []
    is_key = False
    with suppress(yaml.YAMLError):
        for token in yaml.scan(text):
            if isinstance(token, _OPENERS):
                keys.append("")
                holders.append(token.start_mark.index)
            elif isinstance(token, _CLOSERS):
                del keys[-1:], holders[-1:]
            elif isinstance(token, yaml.ScalarToken):
                if is_key and keys:
                    keys[-1] = token.value
                path = tuple(filter(None, keys))
                yield _Part(path, token.start_mark.index, token.end_mark.index, tuple(holders))
            is_key = isinstance(token, yaml.KeyToken)
