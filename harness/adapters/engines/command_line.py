"""The search for the program and the files that a planner's command names."""

import os
import shutil
import sysconfig

from harness.adapters.planner import PLACEHOLDER, NotInstalledError, Planner
from harness.support.errors import quote


def resolve_command(planner: Planner) -> list[str]:
    """Return the planner's command with absolute paths, and check that its program can run.

    Relative paths would not work, because each call runs in its own directory.
    """
    program, *arguments = planner.target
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
    return [os.path.abspath(found), *(_resolve_argument(planner, word) for word in arguments)]


def _resolve_argument(planner: Planner, word: str) -> str:
    """Make an argument an absolute path if it names a file relative to the planner's YAML file.

    The value in `--option=value` is treated in the same way.
    """
    option, equals, value = word.partition("=") if word.startswith("-") else ("", "", word)
    path = os.path.join(planner.folder, value)
    explicit = value.startswith(("./", "../")) and os.path.exists(path)
    if not PLACEHOLDER.search(value) and (explicit or os.path.isfile(path)):
        return option + equals + os.path.abspath(path)
    return word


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
