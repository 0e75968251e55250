"""The code that a planner runs without naming it: modules that it imports, and folders.

A change to this code must make the planner's stored runs stale. No rule can see everything, so a
planner's file can list more under `depends`.
"""

import ast
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

SCRIPT_ENDINGS = (".py", ".sh", ".jar", ".pl", ".rb", ".js", ".jl")
_CODE_ENDINGS = (*SCRIPT_ENDINGS, ".class", ".so", ".dylib", ".dll", ".pyz")
_MOST_FILES = 20_000
# The planner's own interpreter runs this, since it may have other packages than ours.
_FIND_MODULES = """
import importlib.metadata as metadata, importlib.util, json, sys
folder, *names = sys.argv[1:]
sys.path[:] = [folder, *filter(None, sys.path)]
paths, installed = [], []
for name in names:
    if spec := importlib.util.find_spec(name):
        places = list(spec.submodule_search_locations or [spec.origin])
        is_installed = any("-packages" in (place or "") for place in places)
        (installed if is_installed else paths).extend([name] if is_installed else places)
owners = metadata.packages_distributions() if installed else {}
packages = {owner: metadata.version(owner) for name in installed for owner in owners.get(name, ())}
print(json.dumps([list(filter(None, paths)), packages]))
"""
log = logging.getLogger(__name__)


class UnnamedCode(NamedTuple):
    files: list[Path]
    packages: dict[str, str]  # the version of each installed package that is imported


def files_in(folder: Path) -> list[Path]:
    """List the files under a folder, without caches, hidden files, results and environments."""
    found: list[Path] = []
    for place, subfolders, names in os.walk(folder):
        if "experiment.json" in names or "pyvenv.cfg" in names:
            subfolders.clear()
            continue
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__pyc")))
        found += (Path(place, name) for name in sorted(names) if not name.startswith("."))
        if len(found) > _MOST_FILES:
            log.warning("%s has too many files to notice a change; list some under depends", folder)
            return []
    return [path for path in found if path.is_file()]


def _code_in(folder: Path) -> list[Path]:
    """List the programs and libraries under a folder. The planner may write other files there."""
    if Path(tempfile.gettempdir()).is_relative_to(folder):
        return []
    return [
        path
        for path in files_in(folder)
        if path.suffix in _CODE_ENDINGS or (not path.suffix and os.access(path, os.X_OK))
    ]


def unnamed_code(words: Sequence[str], named: Sequence[Path]) -> UnnamedCode:
    """Find the code in the folders that a command names, and all that its Python scripts import."""
    paths = [part.removesuffix("*") for word in words for part in word.split(os.pathsep)]
    folders = [Path(path) for path in paths if os.path.isabs(path) and os.path.isdir(path)]
    files = dict.fromkeys([*named, *(file for folder in folders for file in _code_in(folder))])
    given = next((word for word in words if _is_python(word)), None)
    python = shutil.which(given) if given else None

    searches = [(script, python or _interpreter_of(script)) for script in named]
    searches += [(folder / "__main__.py", python) for folder in folders]
    packages: dict[str, str] = {}
    for script, interpreter in searches:
        if interpreter and script.is_file() and (script.suffix == ".py" or _interpreter_of(script)):
            _follow(
                _imported_names([script]), script.resolve().parent, interpreter, files, packages
            )
    if python and "-m" in words[:-1]:
        module = words[words.index("-m") + 1].partition(".")[0]
        _follow({module}, Path(os.devnull), python, files, packages)
    return UnnamedCode(
        [file for file in files if file not in named], dict(sorted(packages.items()))
    )


def _is_python(word: str) -> bool:
    return os.path.basename(word).rstrip("0123456789.") in ("python", "pypy")


def _interpreter_of(script: Path) -> str | None:
    """Return the Python that a script's `#!` line names, or ours for a module without one."""
    with suppress(OSError), open(script, "rb") as file:
        # Where pip cannot use `#!`, it names the interpreter on the second line.
        start = file.read(500).decode(errors="replace")
        words = " ".join(start[2:].splitlines()[:2]).replace('"', " ").split()
        if start.startswith("#!"):
            return next((shutil.which(word) for word in words if _is_python(word)), None)
    return sys.executable if script.suffix == ".py" else None


def _imported_names(sources: Iterable[Path]) -> set[str]:
    """Return the top-level modules that these files import, other than the standard library's."""
    names: set[str] = set()
    for source in sources:
        with suppress(OSError, SyntaxError, ValueError):
            for node in ast.walk(ast.parse(source.read_bytes())):
                if isinstance(node, ast.Import):
                    names.update(alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                    names.add(node.module)
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"harness"}


def _follow(
    names: set[str], folder: Path, python: str, files: dict[Path, None], packages: dict[str, str]
) -> None:
    """Add the modules of these names to `files` or `packages`, and then what those files import."""
    seen: set[str] = set()
    while names := names - seen:
        seen |= names
        command = [python, "-c", _FIND_MODULES, str(folder), *sorted(names)]
        try:
            answer = subprocess.run(command, capture_output=True, timeout=120, check=True)
            places, versions = json.loads(answer.stdout.splitlines()[-1])
        except (OSError, subprocess.SubprocessError, ValueError, IndexError):
            log.warning("%s cannot say what the planner imports; list that under depends", python)
            return
        packages |= versions
        found = []
        for place in map(Path, places):
            found += _code_in(place) if place.is_dir() else [place]
        files |= dict.fromkeys(found)
        names = _imported_names(path for path in found if path.suffix == ".py")
