"""A reader of YAML and JSON, without YAML's implicit type conversions.

Every scalar stays text until the reader of its key converts it, so `NO`, `007`, `1e3` and `30:00`
arrive as typed. Every value records its file, line and key, for error messages.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

import yaml

from harness.support import input_limits
from harness.support.errors import InputError, quote, suggest
from harness.support.numbers import Number, format_number, parse_number, parse_whole
from harness.support.text import read_text

FORMAT_VERSION = 1
Document = dict[str, Any]  # raw JSON or YAML, before a reader checks it or after a writer built it
Parsed = TypeVar("Parsed")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# Control characters, characters that change the direction of text, and lone surrogates.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_COMMENT = re.compile(r"(?m)(^|[ \t])#.{0,1000}")
_PAIRED_ESCAPE = re.compile(r"\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)


@dataclass(slots=True)
class Node:
    """One value of a document with its location, which is converted on request."""

    value: str | list[Node] | dict[str, Node]
    source: str
    line: int
    key: str = ""
    quoted: bool = False
    size: int = 1  # the number of values in this subtree, including this node
    depth: int = 0

    def error(self, cause: str) -> InputError:
        """Return an error whose message gives this node's file, line and key before the cause."""
        key = f"{self.key[:60]}: " if self.key else ""
        return InputError(f"{self.source}: line {self.line}: {key}{cause}")

    def text(self) -> str:
        if not isinstance(self.value, str):
            kind = "a list" if isinstance(self.value, list) else "keys and values"
            raise self.error(f"expected a single value, found {kind}")
        return self.value

    def parse(self, parser: Callable[[str], Parsed]) -> Parsed:
        """Apply a parser to this node's text, and add the node's location to any error."""
        text = self.text()
        if not text.strip():
            raise self.error("has no value")
        try:
            return parser(text)
        except InputError as error:
            raise self.error(str(error)) from None

    def name(self) -> str:
        return self.parse(parse_name)

    def number(self) -> Number:
        return self.parse(parse_number)

    def whole(self, least: int, most: int) -> int:
        return self.parse(lambda text: parse_whole(text, least, most))

    def choice(self, choices: Collection[str]) -> str:
        """Return the value in lower case, after checking that it is one of the choices."""
        word = self.name().casefold()
        if word not in choices:
            raise self.error(f"unknown value {quote(word)}; {suggest(word, choices)}")
        return word

    def boolean(self) -> bool:
        return _BOOLEANS[self.choice(_BOOLEANS)]

    def items(self) -> list[Node]:
        if not isinstance(self.value, list):
            raise self.error("expected a list, such as [1, 2]")
        return self.value

    def one_or_more(self) -> list[Node]:
        """Return the items of a non-empty list, or a single value as a list of one item."""
        if self.value == []:
            raise self.error("the list is empty")
        return self.value if isinstance(self.value, list) else [self]

    def mapping(self) -> dict[str, Node]:
        if not isinstance(self.value, dict):
            raise self.error("expected keys and values, as in `key: value`")
        return self.value

    def fields(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Node]:
        """Return the mapping's values by key, after checking the keys and the format version.

        The case of a key is ignored, and a hyphen counts as an underscore.
        """
        found: dict[str, Node] = {}
        for written, node in self.mapping().items():
            key = written.casefold().replace("-", "_")
            if key not in known:
                raise node.error(f"unknown key; {suggest(key, known)}")
            if key in found:
                raise node.error(f"this key is repeated; it is also on line {found[key].line}")
            found[key] = node
        for key in required:
            if key not in found:
                raise self.error(f"the key '{key}' is missing")
        if "format" in found and found["format"].whole(1, 10**6) > FORMAT_VERSION:
            raise found["format"].error("this file is from a later release; upgrade multizeno")
        return found

    def plain(self) -> Any:
        """Convert the node to plain Python values, for settings that are passed on.

        Only unquoted numbers, `true`, `false` and `null` are converted. Other scalars stay text.
        """
        if isinstance(self.value, list):
            return [item.plain() for item in self.value]
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        if self.quoted:
            return self.value
        if re.fullmatch(r"-?(0|[1-9][0-9]{0,18})", self.value):
            return int(self.value)
        if re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]{1,30}|(\.[0-9]{1,30})?e-?[0-9]{1,2})", self.value):
            return float(self.value)
        return {"true": True, "false": False, "null": None}.get(self.value.lower(), self.value)


def parse_name(text: str) -> str:
    """Return a name on one line, after checking its length and its characters."""
    name = re.sub(r"\s*[\n\r\t\x85\u2028\u2029]\s*", " ", text.strip())
    if len(name) > input_limits.NAME_LENGTH:
        raise InputError(f"{quote(name)} is longer than the limit of {input_limits.NAME_LENGTH}")
    if not name or _CONTROL.search(name):
        raise InputError(f"{quote(name)} is empty or has a control character")
    return name


def read_document(path: Path) -> Node:
    return parse_document(read_text(path), str(path))


def document_of(values: Mapping[str, object], source: str) -> Node:
    """Convert a Python dictionary to a node, with the same checks as for a file."""
    try:
        return parse_document(json.dumps(dict(values), default=_plain_value), source)
    except (TypeError, RecursionError) as error:
        raise InputError(f"{source}: {error}") from None


def _plain_value(value: object) -> object:
    """Convert a value that `json` cannot write, such as a fraction or a NumPy array."""
    if isinstance(value, Fraction) and 10**input_limits.DECIMALS % value.denominator == 0:
        return format_number(value)
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def parse_document(text: str, source: str) -> Node:
    """Parse YAML or JSON text into a tree of nodes. `source` names the text in error messages."""
    if text.lstrip().startswith(("{", "[")):
        # JSON is valid YAML, except for tabs and escaped surrogate pairs.
        text = _PAIRED_ESCAPE.sub(_join_escapes, text.replace("\t", " "))
    # YAML refuses a control character even in a comment.
    text = _COMMENT.sub(lambda found: re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", found[0]), text)
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return _Builder(events, source).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        bad_line = text.split("\n")[line : line + 1]
        hint = " (indent with spaces, not tabs)" if bad_line and "\t" in bad_line[0] else ""
        cause = f"not valid YAML: {error.problem}{hint}"
        raise InputError(f"{source}: line {line + 1}: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}") from None


def _join_escapes(match: re.Match[str]) -> str:
    """Return the character that a JSON-escaped surrogate pair stands for."""
    return bytes.fromhex(match[1] + match[2]).decode("utf-16-be")


class _Builder:
    """A reader that makes nodes from the YAML parser's events.

    Working event by event lets the limits on size and nesting apply before a large document uses up
    memory or the stack.
    """

    def __init__(self, events: Iterator[Any], source: str) -> None:
        self.events = events
        self.source = source
        self.anchors: dict[str, Node] = {}
        self.count = 0

    def document(self) -> Node:
        """Return the root node, after checking that the file holds exactly one document."""
        documents = [
            self.build(next(self.events), "", 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        documents = [document for document in documents if document.value != ""]
        if not documents:
            raise InputError(f"{self.source}: the file is empty")
        if len(documents) > 1:
            raise documents[1].error("a second YAML document; a file holds one")
        return documents[0]

    def build(self, event: Any, key: str, level: int) -> Node:
        """Build the node that starts with this event, with all the nodes below it."""
        node = Node("", self.source, event.start_mark.line + 1, key)
        before = self.count
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise node.error(f"the alias *{event.anchor} is not defined above it")
            first = self.anchors[event.anchor]
            node.value, node.quoted = first.value, first.quoted
            node.size, node.depth = first.size, first.depth
        self.count += node.size
        if self.count > input_limits.VALUES:
            raise node.error(
                f"more than the limit of {input_limits.VALUES} values, aliases included"
            )
        if level + node.depth > input_limits.NESTING:
            raise node.error(f"nested deeper than the limit of {input_limits.NESTING}")
        if isinstance(event, yaml.AliasEvent):
            return node
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|seq|map)", event.tag):
            raise node.error(f"the YAML tag {quote(event.tag)} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            node.value, node.quoted = event.value, bool(event.style)
        else:
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node.value = self.sequence(key, level) if is_list else self.mapping(level)
            children = node.value.values() if isinstance(node.value, dict) else node.value
            node.depth = 1 + max((child.depth for child in children), default=0)
            node.size = self.count - before
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def sequence(self, key: str, level: int) -> list[Node]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.build(event, key, level + 1))
        return items

    def mapping(self, level: int) -> dict[str, Node]:
        """Read a mapping's entries. Explicit keys override keys that are merged in with `<<`."""
        explicit: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key_node = self.build(event, "", level + 1)
            key = key_node.text().strip()
            node = self.build(next(self.events), key, level + 1)
            node.line = key_node.line
            if key == "<<":
                for other in node.one_or_more():
                    merged = other.mapping() | merged
            elif key in explicit:
                raise node.error(f"this key is repeated; it is also on line {explicit[key].line}")
            else:
                explicit[key] = node
        return merged | explicit
