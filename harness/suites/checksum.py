"""This module computes and parses the checksum of a suite.

A checksum is a digest of the instances, a hyphen, and a digest of their proved fronts.
"""

import re
from collections.abc import Iterable

from harness.problem.front import Front, describe
from harness.problem.instance import Instance
from harness.support.errors import InputError, quote
from harness.support.text import digest


def parse_checksum(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{16}-[0-9a-f]{16}", text):
        raise InputError(f"{quote(text)} is not a checksum; `multizeno generate` prints one")
    return text


def of_instances(cases: Iterable[tuple[str, Instance]]) -> str:
    """Return the first half of a checksum, from pairs of a family name and an instance."""
    lines = (f"{family} {instance.name} {instance.fingerprint}" for family, instance in cases)
    return digest("\n".join(lines))


def of_fronts(fronts: Iterable[Front]) -> str:
    """Return the second half of a checksum, from the points of the fronts."""
    return digest("\n".join(" ".join(map(describe, front.points)) for front in fronts))
