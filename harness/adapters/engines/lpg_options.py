"""The flags on LPG's command line, made from a planner's parameters."""

import importlib.util
import re
from collections.abc import Mapping
from pathlib import Path

from harness.adapters.planner import Planner
from harness.support.errors import InputError, quote, suggest

_MODES = ("n", "speed", "quality")  # LPG takes only one of them
_OUR_FLAGS = ("o", "f", "p", "out", "noout")


def _program() -> Path:
    package = importlib.util.find_spec("up_lpg")
    assert package and package.origin
    return Path(package.origin).with_name("lpg")


def check_lpg_parameters(planner: Planner) -> None:
    """Raise an InputError if a parameter is unknown to LPG, reserved, or in conflict with another.

    LPG's help lists only a tenth of its flags, so the flags are looked up in the program file.
    """
    program = _program().read_bytes()
    known = ["n", "v", *re.findall(r"-([a-zA-Z]\w+)\0", program.decode("latin-1"), re.ASCII)]
    place = f"{planner.path}: parameters"
    for key in planner.parameters:
        if key in _OUR_FLAGS:
            raise InputError(f"{place}: {key}: multizeno names LPG's files itself")
        if key not in known:
            raise InputError(f"{place}: LPG has no option {quote(key)}; {suggest(key, known)}")
    if len(modes := _chosen_modes(planner.parameters)) > 1:
        raise InputError(f"{place}: LPG takes only one of {' and '.join(modes)}")


def _chosen_modes(options: Mapping[str, object]) -> list[str]:
    return [mode for mode in _MODES if options.get(mode, False) is not False]


def lpg_command(options: Mapping[str, object], seconds: int) -> list[str]:
    """Build LPG's command line from its options, without the file arguments."""
    # LPG's own time limit is later than ours. By default it stops after 1000 improving plans.
    flags: dict[str, object] = {} if _chosen_modes(options) else {"n": 1000}
    flags |= {"seed": "{seed}", "cputime": seconds + 2, **options}
    command = [str(_program())]
    for key, value in flags.items():
        if value is not False:
            command += [f"-{key}"] if value is True else [f"-{key}", str(value)]
    return command
