"""A planner's settings, and the reader of the YAML file that gives them."""

import difflib
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

from harness.pddl.request import DIALECTS, Encoding
from harness.problem.models import MODELS
from harness.problem.strategies import SINGLE, STRATEGIES, Setting, Strategy
from harness.store.experiment import Definition, Tuned
from harness.support.errors import InputError, quote, suggest
from harness.support.files.documents import (
    Document,
    Node,
    parse_document,
    parse_name,
    read_document,
)
from harness.support.files.file_patterns import matching_files
from harness.support.numbers import to_json
from harness.support.text import file_name

KINDS = ("command", "engine", "builtin")
KEYS = (
    *KINDS,
    *("model", "strategy", "parameters", "integers", "separation", "dialect", "depends"),
    *("optimal", "exclusive", "display_name", "description", "tuned", "format"),
)
TUNED_KEYS = ("model", "strategy", "suite", "time", "settings", "runs", "multizeno")
PLACEHOLDERS = ("domain", "problem", "plan", "seed", "time", "soft_time", "objective", "is_risk")
PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_]+)\}")
_SHELL_OPERATOR = re.compile(r"[12&]?>(&[12]$|>?(?!=))|(<|\|\|?|&&|;)$")
# Each built-in planner's parameters, with their least and greatest values.
BUILTINS = {
    "paper": {"longest_path": (2, 1000)},
    "nsga2": {"population": (4, 10_000)},
    "shuttle": {},
}


@dataclass(frozen=True)
class Planner:
    """A parsed planner file. `inspect_planner` checks that it can run."""

    name: str
    path: Path
    folder: Path  # absolute, since each call has a directory of its own
    kind: str
    target: tuple[str, ...]  # the command's words, or the name of the engine or the built-in
    strategy: Strategy = SINGLE
    encoding: Encoding = field(default_factory=Encoding)
    parameters: Document = field(default_factory=dict)
    depends: tuple[Path, ...] = ()
    description: str = ""
    exclusive: bool = False  # two simultaneous runs of it would interfere
    optimal: bool = False  # its best plan is optimal, whenever it ends by itself
    display_name: str = ""
    tuned: Tuned | None = None  # how `multizeno tune` chose its setting
    left_out: frozenset[str] = frozenset()  # the keys of its setting that are still to be chosen

    @property
    def is_domain_specific(self) -> bool:
        return self.kind == "builtin"

    def uses(self, *placeholders: str) -> bool:
        """Return whether the command or the parameters contain any of these placeholders."""
        texts = [*self.target, *map(str, self.parameters.values())]
        used = {name.lower() for text in texts for name in PLACEHOLDER.findall(text)}
        return not used.isdisjoint(placeholders)

    @property
    def names_no_plan_file(self) -> bool:
        return self.kind == "command" and not self.uses("plan")

    @property
    def setting(self) -> Setting:
        return Setting(self.encoding.model, self.strategy, self.encoding.integers)

    def with_setting(self, setting: Setting) -> "Planner":
        encoding = replace(self.encoding, model=setting.model, integers=setting.integers)
        return replace(self, strategy=setting.strategy, encoding=encoding, left_out=frozenset())

    def completed_by(self, other: Setting, without: frozenset[str] = frozenset()) -> "Planner":
        """Return the planner with another's values for the keys that it leaves out, if they fit."""
        values = {key: getattr(other, key) for key in self.left_out - without}
        completed = self.with_setting(self.setting._replace(**values))
        completed = replace(completed, left_out=self.left_out & without)
        return self if completed.conflict() and not completed.left_out else completed

    def conflict(self) -> tuple[str, str] | None:
        """Return a key whose value conflicts with the other settings and the reason, or None."""
        model, strategy = self.encoding.model, self.strategy
        if self.kind == "builtin" and strategy != SINGLE:
            return "strategy", "a built-in planner finds its front in a single call"
        is_plain_call = self.kind == "command" and model.is_timed and not strategy.is_sweep
        if self.encoding.dialect != "standard" and not is_plain_call:
            return "dialect", "needs a command, the temporal model and the strategy single"
        if cause := strategy.conflict(model):
            return "strategy", cause
        if self.optimal and (self.kind == "builtin" or self.encoding.dialect != "standard"):
            return "optimal", "is for a planner that is given one objective"
        if self.exclusive and self.kind != "command":
            return "exclusive", "is for a command"
        return None

    @staticmethod
    def from_definition(name: str, definition: Definition, folder: Path) -> "Planner":
        """Rebuild a planner from what results store, with its relative paths from `folder`."""
        document = {key: value for key, value in definition.items() if value != {}}
        node = parse_document(to_json(document), f"the stored definition of {name}")
        return _planner_from(node, folder / f"{file_name(name)}.yaml")

    def definition(self) -> Definition:
        """Return the settings that determine the planner's behaviour.

        The contents of the files that the planner runs are not included.
        """
        definition = {
            self.kind: list(self.target) if self.kind == "command" else self.target[0],
            "strategy": self.strategy.name,
            "parameters": self.parameters,
            **vars(self.encoding),
        }
        definition["model"] = self.encoding.model.name
        if self.optimal:
            definition["optimal"] = True
        return cast(Definition, definition)


def read_planner(path: Path) -> Planner:
    """Read a planner's YAML file, and raise `InputError` if a setting is invalid."""
    return _planner_from(read_document(path), path)


def _planner_from(document: Node, path: Path) -> Planner:
    fields = document.fields(KEYS)
    kinds = [kind for kind in KINDS if kind in fields]
    if len(kinds) != 1:
        raise document.error("give exactly one of the keys command, engine and builtin")
    kind = kinds[0]
    if kind == "command" and "parameters" in fields:
        raise fields["parameters"].error("are for an engine; put a command's options in it")
    if kind == "command":
        target = _command(fields[kind])
    else:
        target = (fields[kind].choice(BUILTINS) if kind == "builtin" else fields[kind].name(),)
    try:
        name = parse_name(path.stem)
    except InputError as error:
        raise InputError(f"{path}: the planner's name {error}") from None
    readers: dict[str, Callable[[Node], Any]] = {
        "strategy": lambda node: STRATEGIES[node.choice(STRATEGIES)],
        "parameters": lambda node: _parameters(node, kind, target[0]),
        "depends": lambda node: tuple(matching_files(node, path.parent)),
        "description": lambda node: " ".join(node.text().split()),
        "exclusive": Node.boolean,
        "optimal": Node.boolean,
        "display_name": Node.name,
    }
    settings = {key: read(fields[key]) for key, read in readers.items() if key in fields}
    settings["encoding"] = _encoding(fields)
    if kind != "builtin":
        settings["left_out"] = frozenset(Setting._fields - fields.keys())
    planner = Planner(name, path, path.parent.absolute(), kind, target, **settings)
    if "tuned" in fields:
        planner = replace(planner, tuned=_tuning_record(fields["tuned"], planner))
    if conflict := planner.conflict():
        raise fields[conflict[0]].error(conflict[1])
    return planner


def _tuning_record(node: Node, planner: Planner) -> Tuned | None:
    """Return how the planner was tuned, or None if the user has changed the setting since."""
    record = {key: item.text() for key, item in node.fields(TUNED_KEYS, TUNED_KEYS).items()}
    setting = planner.encoding.model.name, planner.strategy.name
    return cast(Tuned, record) if (record["model"], record["strategy"]) == setting else None


def _encoding(fields: dict[str, Node]) -> Encoding:
    """Read the keys that choose the form of the planner's PDDL."""
    readers: dict[str, Callable[[Node], Any]] = {
        "model": lambda node: MODELS[node.choice(MODELS)],
        "dialect": lambda node: node.choice(DIALECTS),
        "integers": Node.boolean,
        "separation": Node.number,
    }
    return Encoding(**{key: read(fields[key]) for key, read in readers.items() if key in fields})


def _command(node: Node) -> tuple[str, ...]:
    """Read a command as a sequence of words, and reject misspelled placeholders."""
    if isinstance(node.value, str):
        try:
            words = shlex.split(node.value)
        except ValueError as error:
            raise node.error(f"cannot be split into words: {error}") from None
    else:
        for item in node.items():
            if isinstance(item.value, dict):
                raise item.error('put quotes round a placeholder, as in "{plan}"')
        words = [item.text() for item in node.items()]
    if not words or not words[0].strip() or any("\0" in word for word in words):
        raise node.error("is empty or holds a null character")
    if operator := next(filter(_SHELL_OPERATOR.match, words), None):
        raise node.error(f"there is no shell to read {quote(operator)}; write {_in_a_shell(words)}")
    for name in (name for word in words for name in PLACEHOLDER.findall(word)):
        close = difflib.get_close_matches(name.lower(), PLACEHOLDERS, cutoff=0.7)
        if close and name.lower() not in PLACEHOLDERS:
            raise node.error(f"unknown placeholder {quote(name)}; {suggest(name, PLACEHOLDERS)}")
    return tuple(words)


def _in_a_shell(words: list[str]) -> str:
    """Return the command for `sh -c`. Its words stay arguments, so that their files are found."""
    script, arguments = [], ["sh"]
    for word in words:
        if operator := _SHELL_OPERATOR.match(word):
            script.append(operator[0])
            word = word[operator.end() :]
        if word:
            script.append(f'"${{{len(arguments)}}}"')
            arguments.append(word if PLACEHOLDER.fullmatch(word) else shlex.quote(word))
    return f"sh -c '{' '.join(script)}' {' '.join(arguments)}"


def _parameters(node: Node, kind: str, target: str) -> Document:
    """Read the planner's parameters, and check their ranges if the planner is built in."""
    if kind == "builtin":
        ranges = BUILTINS[target]
        return {key: item.whole(*ranges[key]) for key, item in node.fields(ranges).items()}
    return {key: _parameter(item) for key, item in node.mapping().items()}


def _parameter(node: Node) -> object:
    """Read a parameter's value. To YAML, an unquoted `{seed}` is a mapping with no value."""
    if isinstance(node.value, list):
        return [*map(_parameter, node.value)]
    if not isinstance(node.value, dict):
        return node.plain()
    for name, item in node.value.items():
        if len(node.value) == 1 and item.value == "" and not item.quoted:
            if name.lower() not in PLACEHOLDERS:
                raise node.error(
                    f"unknown placeholder {quote(name)}; {suggest(name, PLACEHOLDERS)}"
                )
            return f"{{{name}}}"
    return {key: _parameter(item) for key, item in node.value.items()}


def fill(text: str, values: dict[str, object]) -> str:
    """Replace the known placeholders in the text by their values.

    Other braces stay unchanged, because planners' options use braces too.
    """
    return PLACEHOLDER.sub(lambda found: str(values.get(found[1].lower(), found[0])), text)


def filled_parameters(planner: Planner, values: dict[str, object]) -> dict[str, object]:
    """Return the planner's parameters with their placeholders replaced, at any depth.

    A parameter that is exactly one placeholder gets the type of its value, such as `int`.
    """
    alone = {f"{{{key}}}": value for key, value in values.items()}

    def filled(value: object) -> object:
        if isinstance(value, dict):
            return {key: filled(item) for key, item in value.items()}
        if isinstance(value, list):
            return [*map(filled, value)]
        return alone.get(value.lower(), fill(value, values)) if isinstance(value, str) else value

    return {key: filled(value) for key, value in planner.parameters.items()}


class NotInstalledError(InputError):
    """A planner's program or engine that cannot be found or loaded."""

    def __init__(self, planner: Planner, cause: str) -> None:
        super().__init__(f"{planner.path}: {cause}")
        self.cause = cause
