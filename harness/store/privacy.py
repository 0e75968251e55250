"""The one filter through which all that may be published passes: reports, packs and verdicts.

It removes folders, the names of the user and the hosts, and secrets. A secret is a value from the
environment, a value that a planner gets under a name such as `key`, or a long random word.
"""

import getpass
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from harness.store.calls import CallRecord
from harness.store.record import RunRecord
from harness.support.files.documents import Document
from harness.support.text import without_escapes

HIDDEN = "[hidden]"
_HOME = re.compile(r"(?:(?<=/home/)|(?<=/Users/))[\w.-]+(?![^\s\"]*/)")  # a last name is kept
# The folders of a path. A name may hold nearly anything, so a doubtful text is removed too.
# A path that is relative, unlike "3/4" or "nodes/s", has a dot or a second slash.
_FOLDERS = re.compile(
    r"""(?:(?<![\w.)}\]/-])|(?<=\s-\w)|(?<=^-\w))
    (?:~[\w.-]*|\.\.?|(?!-\w/)[$\w.-]+(?=/[^\s/"]*(?:/|\.[^\W\d])))?
    /+(?:[^\s/"][^/"\n]*(?<![ ])(?<!\.\w\w:)(?<!\.\w\w\w:)/+)*""",
    re.VERBOSE,
)
_WINDOWS_FOLDERS = re.compile(r'\b[A-Za-z]:\\+(?:[^\\/:"\n]+\\+)*')
_WRITTEN_COLOUR = re.compile(r"(?:\\x1b|\\033|\\u001b|\\e)\[[0-9;?]*[a-zA-Z]")
_SECRET_NAME = r"[\w.-]*?(?:key|token|secret|passw(?:or)?d|pass|auth|credentials?|bearer)(?![a-z])"
# The value after such a name, or the password in an address.
_NAMED_SECRET = re.compile(
    rf"""(?:(?<![\w.])-{_SECRET_NAME}[\w-]* +(?!-)|{_SECRET_NAME}[\w-]*["']?[=:] ?|bearer +)"""
    r"""["']?([^\s"',;&{}]{4,})|://[^\s/:]*:([^\s/]+)@""",
    re.IGNORECASE,
)
_RANDOM_WORD = re.compile(r"(?=[A-Za-z]*\d)(?=\d*[A-Za-z])[A-Za-z\d]{20,}")
_PLAIN_VALUE = re.compile(r"[/~].*|true|false|[\d.]{1,7}", re.IGNORECASE | re.DOTALL)
_FREE_TEXT = ("command", "engine", "parameters")


def without_environment(text: str) -> str:
    """Hide each value of the environment that has a secret's name or looks like one."""
    for name, value in sorted(os.environ.items(), key=lambda item: -len(item[1])):
        is_named = len(value) >= 4 and re.match(_SECRET_NAME, name, re.IGNORECASE)
        is_random = re.fullmatch(r"(?=.*\d)(?=.*[A-Za-z])[\w+/=-]{12,}", value)
        if (is_named or is_random) and not _PLAIN_VALUE.fullmatch(value):
            text = text.replace(value, HIDDEN)
    return text


def _secrets_in(value: object, name: str = "") -> Iterator[str]:
    """Yield the secrets in a planner's command or parameters."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _secrets_in(item, key)
    else:
        text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
        found = (one or other for one, other in _NAMED_SECRET.findall(f"{name}={text}"))
        yield from (secret for secret in found if not _PLAIN_VALUE.fullmatch(secret))


class Privacy:
    """The filter for the results of planners with these definitions, on these machines."""

    def __init__(
        self, definitions: Iterable[object], machines: Iterable[Mapping[str, Any]]
    ) -> None:
        hosts = dict.fromkeys(filter(None, (machine.get("host") for machine in machines)))
        self.hosts = {host: f"machine-{number}" for number, host in enumerate(hosts, start=1)}
        self.secrets = sorted({one for each in definitions for one in _secrets_in(each)}, key=len)
        self._cleaned_texts: dict[str, str] = {}  # many runs have the same message
        self.words = dict(self.hosts)
        with suppress(OSError, KeyError):  # a container's user may have no name
            self.words[getpass.getuser()] = "user"

    def cleaned(self, value: Any) -> Any:
        """Return the value with each text in it cleaned. Of a path, the last name is kept."""
        if isinstance(value, dict):
            return {key: self.cleaned(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [*map(self.cleaned, value)]
        if not isinstance(value, str) or not value:
            return HIDDEN if str(value) in self.secrets else value
        if value not in self._cleaned_texts:
            self._cleaned_texts[value] = self._cleaned_text(value)
        return self._cleaned_texts[value]

    def _cleaned_text(self, value: str) -> str:
        value = without_environment(_WRITTEN_COLOUR.sub("", without_escapes(value)))
        for secret in reversed(self.secrets):
            value = value.replace(secret, HIDDEN)
        value = _WINDOWS_FOLDERS.sub("", _HOME.sub("user", value))
        value = _FOLDERS.sub(lambda found: found[0] if found[0] == "/" else "", value)
        for word, replacement in self.words.items():
            value = re.sub(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", replacement, value)
        return _RANDOM_WORD.sub(HIDDEN, value)

    def of_machine(self, machine: Any) -> Any:
        """Keep the hosts apart by numbers."""
        host = machine.get("host")
        return {**machine, "host": self.hosts[host]} if host else {**machine}

    def of_definition(self, definition: Mapping[str, Any]) -> Document:
        texts = {key: definition[key] for key in _FREE_TEXT if key in definition}
        return {**definition, **self.cleaned(texts)}

    def of_call(self, call: CallRecord) -> CallRecord:
        return call._replace(detail=self.cleaned(call.detail))

    def of_record(self, record: RunRecord) -> RunRecord:
        return replace(
            record,
            detail=self.cleaned(record.detail),
            first_failure=self.cleaned(record.first_failure),
            unused_steps=self.cleaned(record.unused_steps),
            invalid=[plan._replace(reason=self.cleaned(plan.reason)) for plan in record.invalid],
            origin=self.of_machine(record.origin),
        )
