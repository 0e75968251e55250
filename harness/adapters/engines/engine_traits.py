"""The numbers that each known engine can represent, and the check of a call against them."""

from typing import NamedTuple

from harness.adapters.call import Call
from harness.pddl.magnitudes import Magnitude, magnitudes, rounding_can_add_up
from harness.pddl.request import LARGEST_COST, Abilities, UnsupportedError
from harness.problem.models import Model

LARGEST_WHOLE_FLOAT = 2**24  # above this number, a 32-bit float skips whole numbers


class Traits(NamedTuple):
    """An engine's number range and behaviour, as found in its source code."""

    numbers: str  # for messages
    largest: int  # the largest whole number that the engine counts correctly
    is_floating: bool = False
    time_ticks: int = 1  # how many of its internal ticks make one unit of time
    # Whether a task beyond its range is refused. Otherwise only the engine's claims are dropped.
    is_strict: bool = True
    has_variable_action_costs: bool = True
    has_numeric_fluents: bool = True
    has_conditional_effects: bool = True
    has_downward_exit_codes: bool = False
    # The seconds after its timeout within which it gives its last answer, which may hold a plan.
    time_to_answer: float = 0.5


# A planner that we do not know may have the narrowest numbers that are usual for its model.
_UNKNOWN = Traits("32-bit floats", LARGEST_WHOLE_FLOAT, is_floating=True, is_strict=False)
_UNKNOWN_CLASSICAL = Traits("30-bit integers", LARGEST_COST, is_strict=False)
_DOWNWARD = Traits(
    "30-bit integers", LARGEST_COST, has_numeric_fluents=False, has_downward_exit_codes=True
)
# The key is the Python package of the engine's class, or of one of its base classes.
TRAITS = {
    "up_fast_downward": _DOWNWARD,
    "up_symk": _DOWNWARD,
    "up_aries": Traits(
        "30-bit integers",
        LARGEST_COST,
        time_ticks=10,
        has_variable_action_costs=False,
        time_to_answer=0.15,  # its stream drops the plans that a thread finds just before it ends
    ),
    "up_enhsp": Traits("32-bit floats", LARGEST_WHOLE_FLOAT, is_floating=True),
    # Kairos streams every plan, so we need not wait for its last answer.
    "up_kairos": Traits("64-bit floats", 2**53, is_floating=True, time_to_answer=0),
    # LPG proves nothing, and its plans are replayed, so rounding only makes its search less exact.
    "up_lpg": _UNKNOWN._replace(has_conditional_effects=False),
}


def traits_of(engine_class: type, model: Model) -> Traits:
    """Return the engine's row of the table, or a careful assumption for an unknown planner."""
    for base in engine_class.__mro__:
        package = getattr(base, "package", None) or base.__module__.partition(".")[0]
        if package in TRAITS:
            return TRAITS[package]
    return assumed_traits(model)


def assumed_traits(model: Model) -> Traits:
    """Return what we assume of a planner that is not in the table."""
    return _UNKNOWN_CLASSICAL if model.is_propositional else _UNKNOWN


def abilities_of(traits: Traits, writes_the_pddl: bool) -> Abilities:
    """Return the abilities to which the model must be adapted for this engine.

    `writes_the_pddl` is true if the harness, and not the engine, writes the PDDL text.
    """
    largest = min(traits.largest, LARGEST_COST) if traits.is_strict else LARGEST_COST
    return Abilities(
        writes_the_pddl,
        largest,
        traits.has_variable_action_costs,
        traits.has_numeric_fluents,
        traits.has_conditional_effects,
    )


def check_numbers(call: Call, traits: Traits) -> str:
    """Compare the call's numbers with the engine's range.

    Returns why the engine's claims cannot be trusted, or "" if they can be. Raises
    `UnsupportedError` if the engine would solve another problem.
    """
    encoding, doubt = call.planner.encoding, ""
    largest_number = abilities_of(traits, False).largest_number
    for magnitude in magnitudes(call.instance, encoding, call.stated_request, largest_number):
        cause = (
            f"its {magnitude.kind} reach {float(magnitude.largest):.3g} in steps of "
            f"{float(magnitude.unit):.3g}, which can overflow {traits.numbers}"
        )
        is_too_large = exceeds(magnitude, traits, encoding.integers)
        if is_too_large and traits.is_strict:
            hint = f"round the {magnitude.kind}"
            if not encoding.integers and not traits.is_floating:
                hint = "set `integers: true`"
            raise UnsupportedError(f"{cause} (the limit is {traits.largest:,}); {hint}")
        may_round = traits.is_floating and rounding_can_add_up(
            magnitude, call.instance, traits.largest
        )
        if is_too_large or may_round:
            doubt = cause
    return doubt


def exceeds(magnitude: Magnitude, traits: Traits, is_whole: bool) -> bool:
    """Return whether the numbers are too large for the engine to tell neighbouring values apart."""
    largest = magnitude.largest * (traits.time_ticks if magnitude.kind == "times" else 1)
    if traits.is_floating and not is_whole:
        return largest > traits.largest * magnitude.unit
    return largest > traits.largest
