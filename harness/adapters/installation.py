"""Whether a planner can run here, and exactly which version of it would."""

import hashlib
import importlib.metadata
import importlib.util
import logging
import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from harness.adapters.command_line import resolve_command
from harness.adapters.planner import NotInstalledError, Planner
from harness.support.errors import InputError
from harness.support.numbers import to_json
from harness.support.text import digest


class Package(NamedTuple):
    name: str
    needs: str = ""  # a program that pip cannot install


# Known here, so that asking about them does not cost the seconds of importing unified-planning.
PACKAGES = {
    "lpg": Package("up-lpg"),
    "kairos": Package("up-kairos"),
    "fast-downward": Package("up-fast-downward"),
    "fast-downward-opt": Package("up-fast-downward"),
    "aries": Package("up-aries"),
    "enhsp": Package("up-enhsp", "java"),
    "enhsp-any": Package("up-enhsp", "java"),
    "enhsp-opt": Package("up-enhsp", "java"),
}
_SCRIPT_ENDINGS = (".py", ".sh", ".jar", ".pl", ".rb", ".js", ".jl")
_LOG_ENDINGS = ("", ".log", ".out", ".err", ".txt", ".csv", ".jsonl", ".pid")
log = logging.getLogger(__name__)
# Change a built-in planner's mark when its plans could change, so that stored runs go stale.
_BUILTIN_MARKS = {"paper": "82d8d034316ab6c0", "nsga2": "82d8d034316ab6c0"}


@dataclass(frozen=True)
class Installation:
    version: str
    key: str  # changes with the planner's definition and with the files that it runs
    programs: dict[Path, tuple[int, int] | None]  # each one's size and time of change

    def changed_program(self) -> Path | None:
        return next((path for path, stamp in self.programs.items() if _stamp(path) != stamp), None)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def inspect_planner(planner: Planner) -> Installation:
    files = list(planner.depends)
    if planner.kind == "command":
        files += _named_files(resolve_command(planner), planner.depends)
        version = f"sha256:{_digest_files(files)}"
    elif planner.kind == "builtin":
        version = f"multizeno {package_version('multizeno')}"
    elif package := PACKAGES.get(planner.target[0].lower()):
        if not (number := package_version(package.name)):
            command = f"{shlex.quote(sys.executable)} -m pip install {package.name}"
            cause = (
                f"{package.name} is not installed. If it has a wheel for this platform: {command}"
            )
            raise NotInstalledError(planner, cause)
        if package.needs and not shutil.which(package.needs):
            raise NotInstalledError(planner, f"it needs {package.needs}, which is not on the PATH")
        version = f"{package.name} {number}"
    else:
        from harness.adapters.engine_lookup import engine_class

        module = engine_class(planner).__module__
        files.append(Path(sys.modules[module].__file__ or ""))
        owners = importlib.metadata.packages_distributions().get(module.partition(".")[0], [])
        version = (
            f"{owners[0]} {package_version(owners[0])}"
            if owners
            else f"sha256:{_digest_files(files)}"
        )
    code = _digest_files(files)
    if planner.kind == "builtin":
        code = _BUILTIN_MARKS[planner.target[0]] + code * bool(files)
    key = digest(to_json([planner.definition(), version, code]))
    programs = (
        path for path in files if path.suffix in _SCRIPT_ENDINGS or os.access(path, os.X_OK)
    )
    return Installation(
        version,
        key,
        {} if planner.is_domain_specific else {path: _stamp(path) for path in programs},
    )


def package_version(name: str) -> str | None:
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


def _named_files(command: list[str], depends: tuple[Path, ...]) -> list[Path]:
    # The parts of a word too, for a command such as `sh -c "/path/planner {plan}"`.
    words = dict.fromkeys(part for word in command for part in (word, *word.split()))
    values = (word.partition("=")[2] if word.startswith("-") else word for word in words)
    files = [Path(value) for value in values if os.path.isabs(value) and os.path.isfile(value)]
    # A log that the planner adds to would make every run stale as soon as it had run.
    logs = [path for path in files if path.suffix in _LOG_ENDINGS and not os.access(path, os.X_OK)]
    for path in set(logs) - {path.absolute() for path in depends}:
        log.warning("%s is taken for a log; if the planner reads it, list it under depends", path)
    return [path for path in files if path not in logs]


def _digest_files(paths: list[Path]) -> str:
    digests = []
    for path in paths:
        try:
            with open(path, "rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return digest(" ".join(digests))
