"""The checks that let multizeno overwrite and remove only files that it wrote.

Most of our files identify themselves in their first bytes, which a regular expression called a
`mark` matches. For the other files, the folder has a list of what we wrote there, with a digest of
each file.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from harness.support.errors import InputError
from harness.support.text import write_text

LIST = "multizeno-files"
_HEADING = "# What multizeno wrote here. It replaces or removes no other file."
log = logging.getLogger(__name__)


def has_mark(path: Path, mark: str) -> bool:
    """Return whether the start of the file matches the mark.

    An empty file counts as marked, because overwriting it loses nothing.
    """
    try:
        with open(path, "rb") as file:
            head = file.read(2000).decode(errors="replace")
    except OSError:
        return False
    return not head or bool(re.match(mark, head, re.DOTALL))


def in_the_way(path: Path) -> InputError:
    """Return the error for a file that multizeno must not overwrite."""
    return InputError(
        f"{path}: is not as multizeno wrote it, and would be overwritten; "
        "move it, or write elsewhere"
    )


def refuse_foreign(path: Path, mark: str) -> None:
    """Raise `InputError` if the file exists and does not have the mark."""
    if path.is_file() and not has_mark(path, mark):
        raise in_the_way(path)


def write_marked(path: Path, text: str, mark: str) -> None:
    refuse_foreign(path, mark)
    write_text(path, text)


def remove_marked(path: Path, mark: str) -> None:
    """Remove the file if it has the mark.

    A symbolic link is kept, and its target is emptied instead.
    """
    if path.is_file() and has_mark(path, mark):
        with suppress(OSError):
            if path.is_symlink():
                os.truncate(path, 0)
            else:
                path.unlink()


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


class OwnFolder:
    """A folder with a list of the files that multizeno wrote in it.

    Call `claim` first, so that a conflict is found before anything is written. Then write the files
    and call `seal`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        refuse_foreign(folder / LIST, re.escape(_HEADING))
        lines = []
        if (folder / LIST).is_file():
            lines = (folder / LIST).read_text(errors="replace").splitlines()[1:]
        rows = (line.partition(" ") for line in lines)
        self.digests = {
            name: digest for digest, _, name in rows if re.fullmatch(r"(\w+/)?[\w.-]+", name)
        }

    def is_ours(self, name: str) -> bool:
        """Return whether the file is listed and has not changed since we wrote it.

        While a file is being written, the list has a dash in place of its digest.
        """
        is_listed = name in self.digests and (self.folder / name).is_file()
        return is_listed and self.digests[name] in ("-", _digest(self.folder / name))

    def claim(self, names: Iterable[str], keep_others: bool = False) -> None:
        """Reserve these file names for writing, and remove our other unchanged files.

        A user's file with one of these names raises `InputError`.
        """
        names = list(names)
        for name in names:
            if (self.folder / name).is_file() and not self.is_ours(name):
                raise in_the_way(self.folder / name)
        kept = {name: self.digests[name] for name in self.digests if keep_others}
        for name in self.digests.keys() - names - kept.keys():
            path = self.folder / name
            if path.is_file() and not path.is_symlink() and self.is_ours(name):
                path.unlink()
            elif path.is_file():
                log.warning("%s is out of date, but it was changed, so it is left", path)
        self._write_list(kept | dict.fromkeys(names, "-"))

    def replace_files(self, texts: Mapping[str, str]) -> None:
        """Write these texts, and make them our only files in the folder.

        An existing file that already has the same content is never a conflict.
        """
        for name, text in texts.items():
            path = self.folder / name
            if path.is_file() and path.read_bytes() == text.encode(errors="replace"):
                self.digests[name] = _digest(path)
        self.claim(texts)
        for name, text in texts.items():
            write_text(self.folder / name, text)
        self.seal()

    def is_intact(self) -> bool:
        """Return whether all the listed files are still as we wrote them."""
        paths = {self.folder / name: digest for name, digest in self.digests.items()}
        return bool(paths) and all(
            path.is_file() and _digest(path) == paths[path] for path in paths
        )

    def remove(self) -> None:
        """Remove our files and their list, and also the folder if nothing else is in it."""
        self.claim([])
        (self.folder / LIST).unlink()
        with suppress(OSError):
            self.folder.rmdir()

    def seal(self) -> None:
        """Record the digests of the claimed files. Call this method after writing the files."""
        claimed = (name for name, digest in self.digests.items() if digest == "-")
        written = {name: _digest(path) for name in claimed if (path := self.folder / name).exists()}
        self._write_list(self.digests | written)

    def _write_list(self, digests: dict[str, str]) -> None:
        self.digests = digests
        lines = [_HEADING, *(f"{digest} {name}" for name, digest in sorted(digests.items()))]
        write_text(self.folder / LIST, "\n".join(lines) + "\n")


def cache_folder() -> Path:
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("MULTIZENO_CACHE") or Path(shared, "multizeno"))
