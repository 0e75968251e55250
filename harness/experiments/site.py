"""A Slurm cluster's settings, from a small YAML file."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from harness.support import input_limits
from harness.support.files.documents import Document, Node, read_document

_NAMED = ("partition", "account", "qos")
_COUNTS = ("max_array_size", "max_parallel", "runs_per_task")
KEYS = (*_NAMED, *_COUNTS, "options", "setup", "python", "retries", "format")


@dataclass(frozen=True)
class Site:
    """The settings for submitting jobs to one Slurm cluster."""

    options: tuple[str, ...] = ()  # for sbatch
    setup: tuple[str, ...] = ()  # lines of shell, run before each task
    python: str = sys.executable
    max_array_size: int | None = None
    max_parallel: int | None = None
    runs_per_task: int | None = None
    retries: int = 2

    @property
    def cluster_options(self) -> list[str]:
        """Return the option that sends squeue and scontrol to the cluster that sbatch uses."""
        names = [os.environ.get("SBATCH_CLUSTERS", ""), *map(_cluster_in, self.options)]
        return [f"--clusters={name}" for name in names if name][-1:]


def _cluster_in(option: str) -> str:
    """Return the cluster that an sbatch option names, or "" if it names no cluster."""
    found = re.fullmatch(r"(?:-M|--clusters?=)(.+)", option)
    return found[1] if found else ""


def read_site(path: Path) -> Site:
    """Read and validate a file of cluster settings."""
    fields = read_document(path).fields(KEYS)
    options = [f"--{key}={fields[key].name()}" for key in _NAMED if key in fields]
    options += map(_option, fields["options"].one_or_more() if "options" in fields else ())
    values: Document = {
        key: fields[key].whole(1, input_limits.RUNS) for key in _COUNTS if key in fields
    }
    if "setup" in fields:
        values["setup"] = tuple(item.text() for item in fields["setup"].one_or_more())
    if "python" in fields:
        values["python"] = fields["python"].name()
    if "retries" in fields:
        values["retries"] = fields["retries"].whole(0, 100)
    return Site(tuple(options), **values)


def _option(node: Node) -> str:
    """Return an sbatch option from the file, after checking its form.

    An option must start with a hyphen, because sbatch would take any other word for the script to
    run.
    """
    if not (option := node.name()).startswith("-"):
        raise node.error("write each option as one word, such as --constraint=fast")
    cluster = _cluster_in(option)
    if option in ("-M", "--cluster", "--clusters") or cluster == "all" or "," in cluster:
        raise node.error("name one cluster, as in --clusters=NAME, so that its jobs can be found")
    return option
