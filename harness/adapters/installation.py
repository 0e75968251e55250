"""The check that a planner can run on this machine, and the key of its exact version."""

import hashlib
import importlib.metadata
import importlib.util
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harness.adapters.engines.command_line import resolve_command
from harness.adapters.engines.engine_parameters import check_parameters
from harness.adapters.planner import NotInstalledError, Planner
from harness.adapters.strategies.sweeps import STRATEGY_VERSION
from harness.pddl.request import MODEL_VERSION
from harness.support.errors import InputError
from harness.support.numbers import to_json
from harness.support.text import digest

# Listing these engines avoids importing unified-planning, which takes seconds, to look them up.
PACKAGES = {
    "lpg": "up-lpg",
    "kairos": "up-kairos",
    "fast-downward": "up-fast-downward",
    "fast-downward-opt": "up-fast-downward",
    "aries": "up-aries",
    "enhsp": "up-enhsp",
    "enhsp-any": "up-enhsp",
    "enhsp-opt": "up-enhsp",
    "tamer": "up-tamer",
    "pyperplan": "up-pyperplan",
    "symk": "up-symk",
    "symk-opt": "up-symk",
}
_SCRIPT_ENDINGS = (".py", ".sh", ".jar", ".pl", ".rb", ".js", ".jl")
_DEVELOPMENT_TOOLS = {"pytest", "setuptools"}
# A fixed part of a built-in planner's key, which the names of its stored runs depend on.
_BUILTIN_VERSION, _BUILTIN_MARK = "multizeno 1.0.0", "82d8d034316ab6c0"
# Add or raise a revision here when a built-in planner's plans could change.
_BUILTIN_METHODS: dict[str, Callable[[], dict[str, str]]] = {
    "paper": dict,
    "shuttle": dict,
    "nsga2": lambda: {"revision": "2", "pymoo": package_version("pymoo") or ""},
}


@dataclass(frozen=True)
class Installation:
    """The exact version of a planner on this machine."""

    version: str
    key: str  # changes with its definition, its version, the programs that it names, and its method
    method: dict[str, str]  # the versions of everything else that affects its results
    programs: dict[Path, tuple[int, int] | None]  # each file's size and modification time

    def changed_program(self) -> Path | None:
        """Return a program file that has changed since the planner was inspected, if any has."""
        return next(
            (path for path, stamp in self.programs.items() if _size_and_mtime(path) != stamp), None
        )


def _size_and_mtime(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def inspect_planner(planner: Planner) -> Installation:
    """Check that the planner can run, and return its version and the key that identifies it.

    Raises `NotInstalledError` if a program or a package is missing.
    """
    files, package = [file for path in planner.depends for file in _files_of(path)], None
    if planner.kind == "command":
        files += filter(_is_a_program, named_files(planner))
    elif planner.kind == "builtin":
        package = "multizeno"
    else:
        package = _known_package(planner) or _engine_package(planner, files)
        check_parameters(planner)
    code, method = digest(" ".join(map(file_digest, files))), _method_versions(planner, package)
    version = f"{package} {package_version(package)}" if package else f"sha256:{code}"
    identity = [planner.definition(), version, code]
    if planner.kind == "builtin":
        identity[1:] = _BUILTIN_VERSION, _BUILTIN_MARK + (code if files else "")
    key = digest(to_json([*identity, method] if method else identity))
    programs = {path: _size_and_mtime(path) for path in files if _is_a_program(path)}
    return Installation(version, key, method, programs)


def is_users_own(planner: Planner) -> bool:
    """Return whether no package's version tells what the planner consists of."""
    return planner.kind == "command" or ":" in planner.target[0]


def named_files(planner: Planner) -> list[Path]:
    """Return the existing files that a planner's command names, also within its words."""
    words = resolve_command(planner) if planner.kind == "command" else []
    parts = dict.fromkeys(part for word in words for part in (word, *re.split(r"[\s=:]", word)))
    return [Path(part) for part in parts if os.path.isabs(part) and os.path.isfile(part)]


def _is_a_program(path: Path) -> bool:
    return path.suffix in _SCRIPT_ENDINGS or os.access(path, os.X_OK)


def _files_of(path: Path) -> list[Path]:
    """Return a file, or the files under a folder without hidden files and Python's caches."""
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    is_hidden = re.compile(r"(^|/)(\.[^/]|__pycache__)").search
    return [one for one in found if one.is_file() and not is_hidden(str(one.relative_to(path)))]


def _known_package(planner: Planner) -> str | None:
    """Return the package of an engine in `PACKAGES`, after checking that the engine can run.

    Return None for any other engine.
    """
    if not (package := PACKAGES.get(planner.target[0].lower())):
        return None
    if not package_version(package):
        command = f"{shlex.quote(sys.executable)} -m pip install {package}"
        cause = f"{package} is not installed. If it has a wheel for this platform: {command}"
        raise NotInstalledError(planner, cause)
    if package == "up-enhsp" and not shutil.which("java"):  # pip cannot install it
        raise NotInstalledError(planner, "it needs java, which is not on the PATH")
    return package


def _engine_package(planner: Planner, files: list[Path]) -> str | None:
    """Return the package that provides the engine's class, or None if no package does.

    The source file of the class is appended to `files`.
    """
    from harness.adapters.engines.engine_lookup import engine_class

    module = engine_class(planner).__module__
    files.append(Path(sys.modules[module].__file__ or ""))
    owners = importlib.metadata.packages_distributions().get(module.partition(".")[0], [])
    return owners[0] if owners else None


def _method_versions(planner: Planner, package: str | None) -> dict[str, str]:
    """Return the versions of the libraries and harness parts that affect the planner's results."""
    if planner.kind == "builtin":
        return _BUILTIN_METHODS[planner.target[0]]()
    # An engine's package is often a thin wrapper, and the planner is in one that it requires.
    required = (package and importlib.metadata.requires(package)) or []
    names = [re.split(r"[^\w.-]", line)[0] for line in required if "extra" not in line]
    names = sorted({name.lower().replace("_", "-") for name in names} - _DEVELOPMENT_TOOLS)
    versions = {name: package_version(name) for name in ["unified-planning", *names]}
    ours = {"model": str(MODEL_VERSION), "strategies": str(STRATEGY_VERSION)}
    return {name: version for name, version in versions.items() if version} | ours


def package_version(name: str) -> str | None:
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


def file_digest(path: Path) -> str:
    """Return the hash of a file's content. A large program is read only once for each version."""
    try:
        status = path.stat()
        return _content_digest(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@cache
def _content_digest(path: Path, stamp: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
