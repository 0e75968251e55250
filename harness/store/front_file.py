"""A stored front, whose checksum ties it to its instance."""

from pathlib import Path

from harness.problem.front import Front
from harness.support.files.documents import Document
from harness.support.files.records import read_stored, write_stored
from harness.support.numbers import to_json
from harness.support.text import digest


def _checksum(front: Front, fingerprint: str) -> str:
    """Return the digest that is stored with a front, so that an edited front is never used."""
    return digest(to_json([fingerprint, front.proved, front.points, front.lower_bound]))


def write_front(path: Path, front: Front, fingerprint: str) -> None:
    write_stored(path, front.as_document() | {"checksum": _checksum(front, fingerprint)})


def read_front(path: Path, fingerprint: str) -> Front:
    """Read a front, and refuse it if it was edited or belongs to another instance."""

    def build(document: Document) -> Front:
        front = Front.from_document(document)
        if document["checksum"] != _checksum(front, fingerprint):
            raise ValueError("it was edited, or it is another instance's front")
        return front

    return read_stored(path, build)
