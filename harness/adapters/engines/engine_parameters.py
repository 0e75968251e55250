"""Checks for parameters that a shipped engine would reject or ignore."""

import inspect
from typing import Any

from harness.adapters.engines.command_line import check_lpg_parameters
from harness.adapters.planner import Planner, filled_parameters
from harness.support.errors import InputError, quote, suggest

_SET_BY_US = "multizeno gives the engine its time; use the suite's limits"
_IGNORED = {
    "kairos": {"timeout": _SET_BY_US},
    "aries": {"timeout": _SET_BY_US, "optimal": "use the engine up_aries.solver:AriesOpt"},
}
_BUILD_A_COMMAND = ("fast-downward", "symk", "enhsp")
_SAMPLE_VALUES: dict[str, object] = dict.fromkeys(("seed", "time", "soft_time", "is_risk"), 1)


def check_parameters(planner: Planner) -> None:
    """Raise an InputError if the engine would not use one of the planner's parameters."""
    name = planner.target[0].lower()
    if name == "lpg":
        check_lpg_parameters(planner)
    for key, hint in _IGNORED.get(name.removesuffix("-opt"), {}).items():
        if key in planner.parameters:
            raise InputError(f"{planner.path}: parameters: {name} would ignore {key}; {hint}")
    if planner.parameters and name.startswith(_BUILD_A_COMMAND) and ":" not in name:
        _check_by_command_line(planner)
    elif any("anytime" in key for key in planner.parameters):
        from harness.adapters.engines.engine_lookup import runs_anytime

        runs_anytime(planner)


def _check_by_command_line(planner: Planner) -> None:
    """Raise an InputError if the engine rejects a parameter or leaves it out of its command.

    Each parameter is changed in turn. If the command stays the same, the parameter is ignored.
    """
    from harness.adapters.engines.engine_lookup import engine_class, runs_anytime

    kind, place = engine_class(planner), f"{planner.path}: parameters"
    method = "_get_anytime_cmd" if runs_anytime(planner) else "_get_cmd"
    known = inspect.signature(kind).parameters
    options = filled_parameters(planner, _SAMPLE_VALUES)

    def command(options: dict[str, Any]) -> object:
        try:
            return getattr(kind(**options), method)("domain", "problem", "plan")
        except (AssertionError, AttributeError, TypeError) as error:
            cause = str(error) or "some of them cannot be given together, or are out of range"
            raise InputError(f"{place}: the engine refuses them: {cause}") from None

    for key in options.keys() - known:
        raise InputError(f"{place}: the engine has no {quote(key)}; {suggest(key, known)}")
    for key, value in options.items():
        if value is not None and command(options) == command(options | {key: _changed(value)}):
            beside = " beside the other parameters" if len(options) > 1 else ""
            raise InputError(f"{place}: {planner.target[0]} would ignore {key}{beside}")


def _changed(value: Any) -> object:
    """Return a different value, of the same type where possible."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, list):
        return [*value, "other"]
    return value + 1 if isinstance(value, int | float) else f"{value} other"
