"""The search for suite files and planner files, by name or by path."""

import json
import lzma
import os
from functools import cache
from pathlib import Path
from typing import Any

from harness.support.errors import InputError, expect, quote, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
# The wheel carries the two folders inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
CERTIFICATES = ROOT / "suites" / "certificates.json.xz"
# Two files hold each of these settings: one by its strategy, and one as the outcome of tuning.
SECOND_NAMES = {"lpg-tuned": "lpg-deadline", "fast-downward-tuned": "fast-downward-deadline"}
_ENDINGS = (".yaml", ".yml", ".json")


def shipped(kind: str) -> dict[str, Path]:
    """Return the files that come with multizeno, by name.

    `kind` is "suite" or "planner".
    """
    return {path.stem: path for path in sorted((ROOT / f"{kind}s").glob("*.yaml"))}


def locate(kind: str, word: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """Return the file of a suite or a planner, given a shipped name or a path.

    A shipped name has priority over a file of that name, so that a suite means the same everywhere.
    A path is relative to `folder` and may omit its extension.
    """
    expect(kind, word, str | os.PathLike, "a name or a file")
    text, known = os.fspath(word).strip(), shipped(kind)
    if isinstance(word, str) and text.lower() in known:
        return known[text.lower()]
    path = folder / os.path.expanduser(text)
    for candidate in (str(path), *(f"{path}{ending}" for ending in _ENDINGS)):
        if os.path.exists(candidate) and not os.path.isdir(candidate):
            return Path(candidate)
    if os.sep in text or text.lower().endswith(_ENDINGS):
        raise InputError(f"{path}: there is no such {kind} file")
    raise InputError(f"{quote(text)} is not a shipped {kind} or a file; {suggest(text, known)}")


@cache
def certificates() -> dict[str, Any]:
    """Return the `prices` and the `open_gaps` of the shipped instances, by their fingerprints."""
    return dict(json.loads(lzma.decompress(CERTIFICATES.read_bytes())))
