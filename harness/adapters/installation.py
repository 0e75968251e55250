"""The check that a planner can run on this machine, and the key of its exact version."""

import hashlib
import importlib.metadata
import importlib.util
import logging
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness.adapters.engines.command_line import resolve_command
from harness.adapters.engines.engine_parameters import check_parameters
from harness.adapters.imports import SCRIPT_ENDINGS, UnnamedCode, files_in, unnamed_code
from harness.adapters.planner import NotInstalledError, Planner
from harness.adapters.strategies.sweeps import STRATEGY_VERSION
from harness.pddl.request import MODEL_VERSION
from harness.support.errors import InputError
from harness.support.numbers import to_json
from harness.support.text import digest, plural

# Listing these engines avoids importing unified-planning, which takes seconds, to look them up.
PACKAGES = {
    "lpg": "up-lpg",
    "kairos": "up-kairos",
    "fast-downward": "up-fast-downward",
    "fast-downward-opt": "up-fast-downward",
    "aries": "up-aries",
    "aries-opt": "up-aries",
    "enhsp": "up-enhsp",
    "enhsp-any": "up-enhsp",
    "enhsp-opt": "up-enhsp",
    "tamer": "up-tamer",
    "pyperplan": "up-pyperplan",
    "symk": "up-symk",
    "symk-opt": "up-symk",
}
_FILES_NAMED = 8
_LOG_ENDINGS = ("", ".log", ".out", ".err", ".txt", ".csv", ".jsonl", ".pid")
log = logging.getLogger(__name__)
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
    key: str  # changes with its definition, its version, the files that it runs, and its method
    method: dict[str, str]  # the versions of everything else that affects its results
    compared: str  # the files and packages of a user's planner that the key covers, in words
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
    files = [file for path in planner.depends for file in _files_of(path)]
    package, words = None, []
    if planner.kind == "command":
        words = _words_of(resolve_command(planner))
        files += _named_files(words, planner.depends)
    elif planner.kind == "builtin":
        package = "multizeno"
    else:
        package = _known_package(planner) or _engine_package(planner, files)
        check_parameters(planner)
    unnamed = UnnamedCode([], {}) if package else unnamed_code(words, files)

    def identity(code_files: list[Path]) -> list[object]:
        code = _digest_files(code_files)
        if planner.kind == "builtin":
            return [planner.definition(), _BUILTIN_VERSION, _BUILTIN_MARK + (code if files else "")]
        return [planner.definition(), _version(package, code), code]

    all_files = files + unnamed.files
    current = identity(all_files)
    method = _method_versions(planner, package) | unnamed.packages
    programs = [
        path for path in all_files if path.suffix in SCRIPT_ENDINGS or os.access(path, os.X_OK)
    ]
    return Installation(
        version=_version(package, str(current[2])),
        key=_key(current, method),
        method=method,
        compared="" if package else _in_words(all_files, unnamed.packages),
        programs={} if planner.is_domain_specific else {p: _size_and_mtime(p) for p in programs},
    )


def _key(identity: list[object], method: dict[str, str]) -> str:
    return digest(to_json([*identity, method] if method else identity))


def _version(package: str | None, code: str) -> str:
    return f"{package} {package_version(package)}" if package else f"sha256:{code}"


def _files_of(path: Path) -> list[Path]:
    return files_in(path) if path.is_dir() else [path]


def _in_words(files: list[Path], packages: dict[str, str]) -> str:
    names = [path.name for path in files[:_FILES_NAMED]]
    if files[_FILES_NAMED:]:
        names.append(plural(len(files) - _FILES_NAMED, "more file"))
    return ", ".join(names + [f"{name} {version}" for name, version in packages.items()])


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


def _words_of(command: list[str]) -> list[str]:
    """Return the words of a command, and the values of options such as `--data=FILE`."""
    # Split each word too, for a command such as `sh -c "/path/planner {plan}"`.
    words = dict.fromkeys(part for word in command for part in (word, *word.split()))
    return [word.partition("=")[2] or word if word.startswith("-") else word for word in words]


def _named_files(words: list[str], depends: tuple[Path, ...]) -> list[Path]:
    """Return the existing files that the words name, except those that look like logs."""
    paths = (part for word in words for part in dict.fromkeys([word, *word.split(os.pathsep)]))
    files = [Path(path) for path in paths if os.path.isabs(path) and os.path.isfile(path)]
    # A log changes whenever the planner runs, so including it would make every run stale.
    logs = [path for path in files if path.suffix in _LOG_ENDINGS and not os.access(path, os.X_OK)]
    for path in set(logs) - {path.absolute() for path in depends}:
        log.warning("%s is taken for a log; if the planner reads it, list it under depends", path)
    return [path for path in files if path not in logs]


def _digest_files(paths: list[Path]) -> str:
    """Return one hash of the contents of all the files."""
    digests = []
    for path in paths:
        try:
            with open(path, "rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return digest(" ".join(digests))
