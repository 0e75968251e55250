"""Check that the values in a pack have the types that the rest of multizeno expects.

A shape is a type, a list with the shape of each item, a set of allowed words, or a dictionary of
shapes. In a dictionary, a key that ends in `?` may be absent or null, and `*` stands for any key.
"""

import re
from fractions import Fraction
from typing import Any

from harness.problem.task import BOUNDS
from harness.store.record import ENDINGS

_NUMBER = (int, Fraction)
_LARGEST = 10**40
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NAME = "a name"  # text with no control character
_POINT = {"makespan": _NUMBER, "cost": _NUMBER}
FRONT = {"proved": bool, "front": [_POINT], "lower_bound?": [_POINT]}
_MACHINE = {"processor": _NAME, "system": _NAME, "cores": int, "speed?": _NUMBER, "host?": _NAME}
_DEFINITION = {
    "strategy": {"single", "deadline", "weighted", "budget"},
    "model": _NAME,
    "command?": [str],
    "parameters?": dict,
}
EXPERIMENT = {
    "suite": _NAME,
    "limits": {"*": str},
    "seeds": [int],
    "planners": [{"name": _NAME, "key": _NAME, "version": _NAME, "domain_specific": bool}],
    "instances": [{"name": _NAME, "family": _NAME}],
    "attempt": str,
    "checksum?": _NAME,
    "display_names?": {"*": {"*": _NAME}},
    "tasks?": {"bound": set(BOUNDS), "count": int, "limits": {"*": [object]}},
    "provenance": {
        "created": _NAME,
        "machine": _MACHINE,
        "packages": {"*?": _NAME},
        "skipped": {"*": str},
        "planners?": {"*": _DEFINITION},
        "methods?": {"*": {"*": _NAME}},
        "tuned?": {"*": {"suite": _NAME, "time": _NAME}},
    },
}
_PLAN = _POINT | {
    "file": str,
    "seconds": _NUMBER,
    "written_makespan?": _NUMBER,
    "makespan_with_waits?": _NUMBER,
}
RECORD = {
    "ending": set(ENDINGS),
    "detail": str,
    "wall_time": _NUMBER,
    "gains": [_PLAN],
    "invalid": [{"file": str, "reason": str}],
    "origin": {"processor": _NAME, "speed?": _NUMBER, "host?": _NAME},
    "failed_calls?": int,
    "first_failure?": str,
    "points_as_written?": [[_NUMBER]],
    "claim?": {
        "kind": {"optimal", "unsolvable"},
        "point?": [_NUMBER],
        "separations": _NUMBER,
        "overrun": _NUMBER,
    },
}


def check_shape(value: Any, shape: Any, place: str) -> None:
    """Raise a ValueError that names the place, if the value does not have this shape."""
    if isinstance(shape, dict) and isinstance(value, dict):
        for key, inner in shape.items():
            name, is_optional = key.removesuffix("?"), key.endswith("?")
            for found in value if name == "*" else [name]:
                if value.get(found) is not None or not is_optional:
                    check_shape(value.get(found), inner, f"{place}, {found[:60]}")
    elif isinstance(shape, list) and isinstance(value, list):
        for item in value:
            check_shape(item, shape[0], place)
    elif not _fits(value, shape):
        raise ValueError(f"{place}: is missing, or has a value of the wrong kind")


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, dict | list):
        return False
    if isinstance(shape, set):
        return isinstance(value, str) and value in shape
    if shape == _NAME:
        return isinstance(value, str) and not _CONTROL.search(value)
    return isinstance(value, shape) and (shape not in (int, _NUMBER) or 0 <= value < _LARGEST)
