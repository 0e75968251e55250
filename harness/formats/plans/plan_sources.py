"""The plans in JSON and YAML, which may hold the plans of several sources.

A benchmark's file holds the ground truth beside the planner's answer, and a table of results holds
the plans of several planners. So each plan is found with its keys, and with the labels beside it,
such as `planner: lpg`. It is then written as the lines of a plan file, and checked as one.
"""

import json
import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from harness.formats.plans.plan_lines import BOARDING, NAMES_AN_ACTION
from harness.formats.points.column_names import ALGORITHM, COUNT, LABEL, MEASURE, RUN, plain_name
from harness.support.errors import InputError, quote
from harness.support.files.documents import parse_document
from harness.support.numbers import format_number, looks_like_number, parse_number
from harness.support.text import listed, without_escapes

_PLAIN_KEY = re.compile(
    r"plan|step|action|solution|answer|response|reply|output|result|front|paretofront|point"
)
_SOURCE_LABEL = re.compile(rf"{RUN}|{ALGORITHM}|model(name|id)?|role|from|author|speaker")
_KNOWN_LABEL = re.compile(rf"{LABEL}|{MEASURE}|{COUNT}|valid|optimal|deadline|budget")
_ACTION = re.compile(rf"{NAMES_AN_ACTION.pattern}|\b(board|debark)\b", re.IGNORECASE)
_DRAFT = re.compile(  # the opening tag is in the prompt of some language models
    r"(<(think(?:ing)?|thoughts?|reasoning|scratchpad|draft)>.*?(</\2>|\Z))"
    r"|\[think\].*?\[/think\]|\A((?!<think>).)*?</think>",
    re.IGNORECASE | re.DOTALL,
)
_JSON_START = re.compile(r'\{\s*"|\[\s*[\[{"]')
_TIME_KEYS = {
    "start": r"(start|begin|depart|departure)(time|at)?|time|t|at",
    "duration": r"dur|duration",
    "end": r"(end|finish|arrival)(time|at)?",
}
Labels = tuple[tuple[str, str], ...]


class Part(NamedTuple):
    """A text that may hold plans, with the keys under which it stands and the labels beside it."""

    text: str
    keys: tuple[str, ...] = ()
    labels: Labels = ()

    @property
    def path(self) -> str:
        return ".".join(self.keys)

    @property
    def source(self) -> Labels:
        """Return the labels that name a planner or a run."""
        return tuple(pair for pair in self.labels if _SOURCE_LABEL.fullmatch(plain_name(pair[0])))


def parts_with_plans(
    text: str, name: str, cities: Container[str], wanted: Sequence[str], may_pool: bool
) -> list[Part]:
    """Return the parts of a file whose plans are scored, or refuse a file of several sources.

    `wanted` holds the keys and the labels KEY=VALUE that the user chose.
    """
    if not NAMES_AN_ACTION.search(re.sub(r"\\[nrt]", " ", text)):
        return [] if wanted else [Part(text)]
    if not _JSON_START.match(text.lstrip()):
        text = _DRAFT.sub(_blank, text)
    rest, documents = _documents(text, name)
    parts = [*_parts_of(documents, (), (), cities)]
    if _ACTION.search(rest):
        parts.insert(0, Part(rest))
    chosen = [part for part in parts if _is_wanted(part, wanted)]
    found = [part for part in chosen if _ACTION.search(part.text)]
    if wanted and not found:
        paths = listed([*{quote(part.path): 1 for part in parts if _ACTION.search(part.text)}])
        asked = listed([*map(quote, wanted)])
        raise InputError(f"{name}: has no plan under {asked}; its plans are under {paths}")
    if found and all("=" in key for key in wanted):
        _refuse_doubtful_keys(name, found, chosen, must_be_plain=not wanted)
    if found and not may_pool:
        beside = [part for part in chosen if part in found or _PLAIN_KEY.fullmatch(_last(part))]
        _refuse_several_sources(name, beside, only_named_sources=bool(wanted))
    return found


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _last(part: Part) -> str:
    return plain_name("".join(part.keys[-1:]))


def _is_wanted(part: Part, wanted: Sequence[str]) -> bool:
    """Return whether the part is under one of the wanted keys, and has one value of each label."""
    is_met: dict[str, bool] = defaultdict(bool)
    for word in wanted:
        key, equals, value = word.partition("=")
        if equals:
            is_met[key] |= (key, value) in part.labels
        else:
            is_met[""] |= f".{word}." in f".{part.path}."
    return all(is_met.values())


def _refuse_doubtful_keys(
    name: str, found: list[Part], chosen: list[Part], must_be_plain: bool
) -> None:
    """Raise an InputError unless the plans are in one place, which is surely the answer's."""
    paths = {part.path: 1 for part in found}
    answers = {part.path: 1 for part in chosen if re.search("(response|answer)$", _last(part))}
    is_plain = all(_PLAIN_KEY.fullmatch(plain_name(key)) for key in found[0].keys)
    if len(paths | answers) > 1 or (must_be_plain and not is_plain):
        places = listed([quote(path) if path else "no key" for path in paths])
        empty = [quote(path) for path in answers if path not in paths]
        none = f", and none is under {listed(empty)}" if empty else ""
        raise InputError(
            f"{name}: plans are under {places}{none}; say with --key NAME which are the planner's"
        )


def _refuse_several_sources(name: str, parts: list[Part], only_named_sources: bool) -> None:
    """Raise an InputError if the parts differ in a label that may name their source."""
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for part in parts:
        for key, value in part.source if only_named_sources else part.labels:
            word = plain_name(key)
            if _SOURCE_LABEL.fullmatch(word) or not _KNOWN_LABEL.fullmatch(word):
                values[key][value] = None
    for key, seen in values.items():
        if len(seen) > 1:
            first, second = (f"{key}={value}" for value in [*seen][:2])
            raise InputError(
                f"{name}: has plans of {quote(first)} and of {quote(second)}; --key {first} "
                "chooses, and --runs none scores all as one run"
            )


def _documents(text: str, name: str) -> tuple[str, list[object]]:
    """Return the text outside of JSON and YAML, and the documents, whose scalars are all text."""
    if name.lower().endswith((".yaml", ".yml")) or re.match(r"[\s\[]*\{\s*'", text):
        return "", [parse_document(text, name).plain()]
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, strict=False)
    pieces, documents, end, position = [], [], 0, 0
    while start := _JSON_START.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            if name.lower().endswith((".json", ".jsonl")):
                cause = f"line {error.lineno}: not valid JSON: {error.msg}"
                raise InputError(f"{name}: {cause}") from None
            position = max(start.end(), error.pos)
            continue
        except RecursionError:
            raise InputError(f"{name}: is nested too deep") from None
        pieces += [text[end : start.start()], "\n" * text.count("\n", start.start(), position)]
        documents.append(document)
        end = position
    return "".join([*pieces, text[end:]]), documents


def _parts_of(
    value: Any, keys: tuple[str, ...], labels: Labels, cities: Container[str]
) -> Iterator[Part]:
    """Yield each list of steps and each other value in a document."""
    if isinstance(value, dict) and value and all(map(looks_like_number, value)):
        value = [[*item] for item in value.items()]  # steps under their times
    if isinstance(value, list) and any(map(_is_step, value)):
        yield Part("\n".join(_step_line(item, cities) for item in value), keys, labels)
    elif isinstance(value, list) and value:
        for item in value:
            yield from _parts_of(item, keys, labels, cities)
    elif isinstance(value, dict):
        others = {key: item for key, item in value.items() if not _ACTION.search(_words(item))}
        plain = {key: item for key, item in others.items() if not isinstance(item, list)}
        labels += tuple(pair for pair in _scalars(plain) if not _PLAIN_KEY.fullmatch(pair[0]))
        for key, item in value.items():
            yield from _parts_of(item, (*keys, key), labels, cities)
    else:
        text = without_escapes(str(value)).replace("\\n", "\n")
        yield Part(_DRAFT.sub(_blank, text), keys, labels)


def _scalars(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each scalar in a value as text, with the nearest key above it."""
    if isinstance(value, dict):
        for inner, item in value.items():
            if _ACTION.fullmatch(inner):
                yield "", inner
            yield from _scalars(item, inner)
    elif isinstance(value, list):
        for item in value:
            yield from _scalars(item, key)
    else:
        yield key, value if isinstance(value, str) else json.dumps(value)


def _words(value: object) -> str:
    return " ".join(text for _, text in _scalars(value)).replace("\\n", " ")


def _is_step(value: object) -> bool:
    return len(_ACTION.findall(_words(value))) == 1 and not _ACTION.fullmatch(str(value))


def _step_line(step: object, cities: Container[str]) -> str:
    """Write an item of a list of steps as a line of a plan, with its start and its duration."""
    scalars = [(plain_name(key), text.strip()) for key, text in _scalars(step)]
    action = next((text for _, text in scalars if _ACTION.search(text)), None)
    if isinstance(step, str) or action is None:
        return _words(step)
    times = {}
    for at, (key, text) in enumerate(scalars):
        if not key:  # in a list, the start comes before the action and the duration after it
            key = "start" if at < [text for _, text in scalars].index(action) else "duration"
        for meaning, pattern in _TIME_KEYS.items():
            if re.fullmatch(pattern, key) and looks_like_number(text):
                times[meaning] = text
    if {"start", "end"} <= times.keys():
        with suppress(InputError):
            length = parse_number(times["end"]) - parse_number(times["start"])
            times.setdefault("duration", format_number(length))
    if _ACTION.fullmatch(action):
        action = " ".join([action, *_objects(action.lower(), scalars, cities)])
    line = action if "(" in action else f"({action})"
    line = f"{times['start']}: {line}" if "start" in times else line
    return f"{line} [{times['duration']}]" if "duration" in times else line


def _objects(action: str, scalars: list[tuple[str, str]], cities: Container[str]) -> list[str]:
    """Return a step's objects in the order of its action's parameters, since keys have no order."""
    ranked = []
    for key, text in scalars:
        for word in re.split(r"[\s,]+", text.lower()) if "arg" in key else [text.lower()]:
            if re.fullmatch(r"plane\d+", word):
                ranked.append((1, word))
            elif word in cities or re.fullmatch(r"city\d+", word):
                ranked.append((2 if re.match("from|orig|source|src|start", key) else 3, word))
            elif re.fullmatch(r"person\d+|nobody|time\d+_*", word):
                ranked.append((0 if action in BOARDING else 4, word))
    return [word for _, word in sorted(ranked, key=lambda pair: pair[0])]
