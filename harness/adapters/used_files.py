"""What a user's planner consists of: each file that its runs read or started, and never wrote.

The files of the operating system are left out, since they differ between the nodes of a cluster.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path

from harness.adapters.installation import file_digest
from harness.adapters.planner import Planner
from harness.store.record import UsedFiles
from harness.support.errors import InputError

_OF_THE_SYSTEM = re.compile(
    r"/(proc|sys|dev|run|etc|s?bin|lib\w*|usr(?!/local/)|var/(cache|run))/"
    r"|.*/hsperfdata_[^/]+/"  # a JVM opens the counters of every other JVM that is running
)
_DIGITS = 16


def describe_files(planner: Planner, read: Iterable[str], written: Iterable[str]) -> UsedFiles:
    """Return the digest of each file that was read, and None for each that was written."""
    files: UsedFiles = {}
    for path in sorted(map(_source_of, read)):
        if os.path.isfile(path) and not _OF_THE_SYSTEM.match(path):
            files[_name_of(path, planner)] = _digest_of(Path(path))
    for path in sorted(filter(os.path.isfile, written)):
        files[_name_of(path, planner)] = None
    return files


def changed_files(planner: Planner, versions: Iterable[UsedFiles]) -> list[str | None]:
    """Return a file that has changed since each of these records was made, or None if none has."""
    versions = list(versions)
    written = {name for files in versions for name, digest in files.items() if digest is None}

    def changed(files: UsedFiles) -> Iterable[str]:
        read = (name for name in files if name not in written)
        return (name for name in read if _digest_of(planner.folder / name) != files[name])

    return [next(iter(changed(files)), None) for files in versions]


def _source_of(path: str) -> str:
    """Return the source of a cached Python module, since Python opens only the cached file."""
    with suppress(ValueError):
        return source_from_cache(path)
    return path


def _name_of(path: str, planner: Planner) -> str:
    """Return the path from the planner's folder if it is inside, so that the folder can move."""
    return path.removeprefix(os.path.join(os.path.normpath(planner.folder), ""))


def _digest_of(path: Path) -> str:
    with suppress(InputError):
        return file_digest(path)[:_DIGITS]
    return "unreadable"
