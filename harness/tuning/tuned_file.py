"""A planner file with the user's keys and the setting that tuning chose."""

import json
import os
from pathlib import Path

from harness.adapters.engines.command_line import resolve_command
from harness.adapters.planner import KEYS, Planner
from harness.support.errors import InputError
from harness.support.files.documents import Document, parse_name, read_document
from harness.support.files.own_files import refuse_foreign, write_marked
from harness.support.numbers import format_number
from harness.tuning.workbench import Setting

_HEADING = "# Written by `multizeno tune`."


def check_target(planner: Planner, path: Path) -> None:
    """Raise an InputError if the tuned file must not be written to `path`.

    Call this before the runs, so that the user does not learn of the problem only after them.
    """
    if path.exists() and path.samefile(planner.path):
        raise InputError(f"{path}: is the planner's own file; give --out another name")
    if path.is_dir():
        raise InputError(f"{path}: is a directory; give --out the name of a file")
    try:
        parse_name(path.stem)
    except InputError as error:
        raise InputError(f"{path}: the planner's name {error}") from None
    refuse_foreign(path, _HEADING)


def write_tuned_file(planner: Planner, setting: Setting, record: Document, path: Path) -> None:
    """Write the planner's file again, with this setting and the record of how it was chosen."""
    values: Document = {}
    for key, node in read_document(planner.path).fields(KEYS).items():
        is_text = key in ("command", "engine", "depends", "description", "display_name")
        if is_text and isinstance(node.value, list):
            values[key] = [item.text() for item in node.items()]
        else:
            values[key] = node.text() if is_text else node.plain()
    if path.parent.resolve() != planner.folder.resolve():
        values |= _with_absolute_paths(planner)
    values |= {"model": setting.model.name, "strategy": setting.strategy.name}
    values |= {"integers": setting.integers, "tuned": record}
    texts = {key: json.dumps(value, ensure_ascii=False) for key, value in values.items()}
    if "separation" in texts:
        texts["separation"] = format_number(planner.encoding.separation)
    lines = [_HEADING, *(f"{key}: {text}" for key, text in texts.items())]
    write_marked(path, "\n".join(lines) + "\n", _HEADING)


def _with_absolute_paths(planner: Planner) -> Document:
    """Return the keys that name files beside the old planner file, with absolute paths."""
    values: Document = {}
    if planner.depends:
        values["depends"] = [os.path.abspath(path) for path in planner.depends]
    if planner.kind == "command":
        program, *arguments = resolve_command(planner)
        is_beside = program == os.path.abspath(planner.folder / planner.target[0])
        values["command"] = [program if is_beside else planner.target[0], *arguments]
    elif ":" in planner.target[0]:
        where, _, name = planner.target[0].rpartition(":")
        beside = planner.folder / (where if where.endswith(".py") else f"{where}.py")
        if beside.is_file():
            values["engine"] = f"{os.path.abspath(beside)}:{name}"
    return values
