"""The files that a key of a YAML document names, directly or by glob patterns."""

import glob
import os
from pathlib import Path

from harness.support.errors import quote
from harness.support.files.documents import Node


def matching_files(node: Node, folder: Path) -> list[Path]:
    """Return the paths that match the node's file names or glob patterns, without duplicates.

    Patterns are relative to `folder`. A pattern that matches nothing raises `InputError`.
    """
    paths: list[Path] = []
    for item in node.one_or_more():
        pattern = os.path.expanduser(item.parse(str.strip))
        if pattern and (folder / pattern).exists():
            found = [pattern]
        else:
            found = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        if not found:
            raise item.error(f"no file matches {quote(pattern)} in {folder}")
        paths += [folder / name for name in found]
    return list(dict.fromkeys(paths))
