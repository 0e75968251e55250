"""This module updates the folder of an exported instance.

A folder from an earlier release may have no list of the files that multizeno wrote.
"""

import logging
from itertools import count
from pathlib import Path

from harness.support.errors import InputError
from harness.support.files.own_files import OwnFolder, has_mark, in_the_way

PLAN_MARK = r"(; multizeno time scale: \d+\n)?; makespan \S+ \(without separations\)"
_MARKS = {
    "instance.json": r'\{\s*"format": \d+,\s*"name":',
    "front.json": r'\{\s*"format": \d+,\s*"proved":',
    "*.pddl": r"(;[^\n]*\n|\s)*\(define \((domain|problem) multi-?zeno",
    "plans/p*.plan": PLAN_MARK,
    "better.plan": PLAN_MARK,
}
log = logging.getLogger(__name__)


def write_export(folder: Path, texts: dict[str, str]) -> None:
    """Write the texts as files in the folder, and remove the other files that we wrote earlier."""
    try:
        if not OwnFolder(folder).has_list:
            _set_unlisted_files_aside(folder, texts)
        OwnFolder(folder).replace_files(texts)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def _set_unlisted_files_aside(folder: Path, texts: dict[str, str]) -> None:
    """Move away the outdated files that `5d88e31` or an earlier release wrote.

    Those releases kept no list, so we cannot tell whether the user has edited such a file.
    That is why the files are moved, and not removed.
    """
    marked = {
        path.relative_to(folder).as_posix(): path
        for pattern, mark in _MARKS.items()
        for path in folder.glob(pattern)
        if path.is_file() and has_mark(path, mark)
    }
    is_ours = "instance.json" in marked and {"front.json", "better.plan"} & marked.keys()
    if not is_ours:
        return
    for name in sorted(texts.keys() - marked):
        if (folder / name).exists():
            raise in_the_way(folder / name)
    places = (folder / f"earlier-{number}" for number in count(1))
    aside = next(place for place in places if not place.exists())
    for name, path in marked.items():
        if path.read_text(errors="replace") != texts.get(name):
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            path.rename(aside / name)
    if aside.exists():
        log.warning("%s: the outdated files of an earlier release were moved to %s", folder, aside)
