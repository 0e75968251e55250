"""Command lines: the program and the files that a user's command names, and LPG's flags."""

import importlib.util
import os
import re
import shutil
import sysconfig
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from harness.adapters.planner import PLACEHOLDER, NotInstalledError, Planner
from harness.support.errors import InputError, quote, suggest

_CLASS_PATH_OPTIONS = ("-cp", "-classpath", "--class-path", "--module-path")
_MODES = ("n", "speed", "quality")  # LPG takes only one of them
_OUR_FLAGS = ("o", "f", "p", "out", "noout")


def resolve_command(planner: Planner) -> list[str]:
    """Return the planner's command with absolute paths, and check that its program can run.

    Relative paths would not work, because each call runs in its own directory.
    """
    program = planner.target[0]
    beside = planner.folder / os.path.expanduser(program)
    is_path = os.sep in program
    found = None if is_path else shutil.which(program)
    if not found and not is_path and not beside.is_file():
        # pip puts a planner's program beside ours, even if that folder is not on the PATH.
        found = shutil.which(program, path=sysconfig.get_path("scripts"))
    if not found and (is_path or beside.is_file()):
        if not beside.is_file():
            raise NotInstalledError(planner, f"command: the executable {beside} does not exist")
        if not os.access(beside, os.X_OK):
            raise NotInstalledError(planner, f"command: {beside} is not executable; try chmod +x")
        found = str(beside)
    if not found:
        raise NotInstalledError(
            planner, f"command: the executable {quote(program)} is not on the PATH"
        )
    _check_interpreter(planner, found)
    return [os.path.abspath(found), *resolve_arguments(planner)]


def resolve_arguments(planner: Planner) -> list[str]:
    """Return the command's arguments, with the paths that start from its YAML file made absolute.

    The value in `--option=value` is treated in the same way, and so is each part of a class path.
    """
    resolved = []
    for before, word in pairwise(planner.target):
        option, equals, value = word.partition("=") if word.startswith("-") else ("", "", word)
        if (option or before) in _CLASS_PATH_OPTIONS:
            parts = [_absolute(planner, part, True) for part in value.split(os.pathsep)]
            value = os.pathsep.join(parts)
        else:
            value = _absolute(planner, value, value.startswith(("./", "../")))
        resolved.append(option + equals + value)
    return resolved


def _absolute(planner: Planner, word: str, is_surely_a_path: bool) -> str:
    """Make the word an absolute path if it names a file, or a folder where it must be a path."""
    word = os.path.expanduser(word)
    path = os.path.join(planner.folder, word)
    exists = os.path.exists(path.removesuffix("*")) if is_surely_a_path else os.path.isfile(path)
    return os.path.abspath(path) if word and exists and not PLACEHOLDER.search(word) else word


def _check_interpreter(planner: Planner, program: str) -> None:
    """Raise `NotInstalledError` if the interpreter in the program's `#!` line is missing.

    Both scripts and Apptainer images begin with such a line.
    """
    try:
        with open(program, "rb") as file:
            line = file.readline(200).decode(errors="replace")
    except OSError:
        return  # it may be executable and yet not readable
    words = line[2:].split() if line.startswith("#!") else []
    if words[1:] and os.path.basename(words[0]) == "env":
        words = words[1:]
    if words and not words[0].startswith("-") and not shutil.which(words[0]):
        cause = f"command: {program} is run by {quote(words[0])}, which is not installed"
        raise NotInstalledError(planner, cause)


def _lpg_program() -> Path:
    package = importlib.util.find_spec("up_lpg")
    assert package and package.origin
    return Path(package.origin).with_name("lpg")


def check_lpg_parameters(planner: Planner) -> None:
    """Raise an InputError if a parameter is unknown to LPG, reserved, or in conflict with another.

    LPG's help lists only a tenth of its flags, so the flags are looked up in the program file.
    """
    program = _lpg_program().read_bytes()
    known = ["n", "v", *re.findall(r"-([a-zA-Z]\w+)\0", program.decode("latin-1"), re.ASCII)]
    place = f"{planner.path}: parameters"
    for key in planner.parameters:
        if key in _OUR_FLAGS:
            raise InputError(f"{place}: {key}: multizeno names LPG's files itself")
        if key not in known:
            raise InputError(f"{place}: LPG has no option {quote(key)}; {suggest(key, known)}")
    if len(modes := _chosen_modes(planner.parameters)) > 1:
        raise InputError(f"{place}: LPG takes only one of {' and '.join(modes)}")


def _chosen_modes(options: Mapping[str, object]) -> list[str]:
    return [mode for mode in _MODES if options.get(mode, False) is not False]


def lpg_command(options: Mapping[str, object], seconds: int) -> list[str]:
    """Build LPG's command line from its options, without the file arguments."""
    # LPG's own time limit is later than ours, even if the machine slows down.
    # By default it stops after 1000 improving plans.
    flags: dict[str, object] = {} if _chosen_modes(options) else {"n": 1000}
    flags |= {"seed": "{seed}", "cputime": 2 * seconds + 2, **options}
    command = [str(_lpg_program())]
    for key, value in flags.items():
        if value is not False:
            command += [f"-{key}"] if value is True else [f"-{key}", str(value)]
    return command
