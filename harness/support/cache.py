"""The location of the cache folder, which holds results that are safe to delete."""

import os
from pathlib import Path


def cache_folder() -> Path:
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("MULTIZENO_CACHE") or Path(shared, "multizeno"))
