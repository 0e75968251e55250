"""Exact evaluation of formulas such as `n + 1 - i`, without running them as Python."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction

from harness.support import input_limits
from harness.support.errors import InputError, quote, suggest
from harness.support.numbers import Number, check_number, parse_number

# A value that no decimal can hold, such as sqrt(2) or 5/3, is rounded to this many places.
ROUNDED_DECIMALS = 3
_LARGEST_BITS = 2000
_Function = Callable[..., Number | float]


def _power(base: Fraction | float, exponent: Fraction | float) -> Fraction | float:
    """Return the power, which is exact for a rational base and a whole exponent."""
    if isinstance(base, Fraction) and isinstance(exponent, Fraction) and exponent.denominator == 1:
        if base not in (0, 1, -1) and _bits(base) * abs(exponent) > _LARGEST_BITS:
            raise OverflowError
        return base**exponent.numerator
    return math.pow(base, exponent)


def _bits(value: Fraction) -> int:
    """Return the bit length of the numerator or of the denominator, whichever is longer."""
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _round(value: Fraction | float, places: Fraction = Fraction(0)) -> Fraction:
    """Round to a number of decimal places, with halves rounded up."""
    if places.denominator != 1 or abs(places) > input_limits.DECIMALS:
        raise ValueError
    scale = Fraction(10) ** places.numerator
    return math.floor(Fraction(value) * scale + Fraction(1, 2)) / scale


_OPERATORS: dict[type, _Function] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FROM_MATH = ("sqrt", "exp", "log", "log2", "log10", "sin", "cos", "floor", "ceil")
_FUNCTIONS: dict[str, _Function] = {name: getattr(math, name) for name in _FROM_MATH}
_FUNCTIONS |= {"abs": abs, "min": min, "max": max, "int": math.trunc, "round": _round}


class Formula:
    """An arithmetic expression that is parsed once, and then evaluated for given variables."""

    def __init__(self, text: str) -> None:
        if len(text) > input_limits.FORMULA_LENGTH:
            raise InputError(
                f"the formula is longer than the limit of {input_limits.FORMULA_LENGTH}"
            )
        self.shown = f"the formula {quote(text.strip())}"
        self.text = " ".join(text.lower().replace("^", "**").split())
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self.tree = ast.parse(self.text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"{self.shown} cannot be read; write it like 2 * i + 1") from None
        self._constants: dict[ast.expr, Fraction] = {}

    def value(self, **variables: Number | float) -> Number:
        """Evaluate the formula, or raise InputError if it has no valid value.

        A result that has no short exact decimal form is rounded to `ROUNDED_DECIMALS` places.
        """
        values = ", ".join(f"{name} = {float(value):g}" for name, value in variables.items())
        try:
            result = _round_if_endless(self._evaluate(self.tree, variables | {"pi": math.pi}))
        except ZeroDivisionError:
            raise InputError(f"{self.shown} divides by zero at {values}") from None
        except (OverflowError, RecursionError):
            raise InputError(f"{self.shown} is too large at {values}, past the limit") from None
        except InputError:
            raise
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"{self.shown} has no value at {values}") from None
        return check_number(result, f"{self.shown} at {values}")

    def _evaluate(
        self, node: ast.expr, variables: Mapping[str, Number | float]
    ) -> Fraction | float:
        """Evaluate a node of the syntax tree, allowing only the known operators and functions."""

        def apply(function: _Function, *arguments: ast.expr) -> Fraction | float:
            values = [self._evaluate(part, variables) for part in arguments]
            return _exact_if_possible(function(*values))

        match node:
            case ast.Constant(int() | float()):
                if node not in self._constants:
                    written = ast.get_source_segment(self.text, node) or ""
                    self._constants[node] = Fraction(parse_number(written))
                return self._constants[node]
            case ast.Name(name) if name in variables:
                return _exact_if_possible(variables[name])
            case ast.Name(name):
                raise InputError(f"{self.shown} uses {quote(name)}; {suggest(name, variables)}")
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if (
                type(sign) in _OPERATORS
            ):
                return apply(_OPERATORS[type(sign)], left, right)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return apply(_OPERATORS[type(sign)], operand)
            case ast.IfExp(test, then, otherwise):
                chosen = then if self._evaluate(test, variables) else otherwise
                return self._evaluate(chosen, variables)
            case ast.Call(ast.Name(name), arguments, []):
                if name not in _FUNCTIONS:
                    raise InputError(
                        f"{self.shown} calls {quote(name)}; {suggest(name, _FUNCTIONS)}"
                    )
                return apply(_FUNCTIONS[name], *arguments)
        raise InputError(f"{self.shown} holds something other than arithmetic")


def _exact_if_possible(value: Number | float) -> Fraction | float:
    """Convert the value to a fraction, unless it is a float that is not close to a whole number."""
    if isinstance(value, float):
        # Maths libraries differ in the last bit, so compare 12 digits: log(1000, 10) must be 3.
        nearest = round(value)
        return Fraction(nearest) if math.isclose(value, nearest, rel_tol=1e-12) else value
    if _bits(value := Fraction(value)) > _LARGEST_BITS:
        raise OverflowError
    return value


def _round_if_endless(value: Fraction | float) -> Fraction:
    """Round the value, unless it is a fraction that fits in the allowed number of decimals."""
    if isinstance(value, Fraction) and 10**input_limits.DECIMALS % value.denominator == 0:
        return value
    return _round(value, Fraction(ROUNDED_DECIMALS))
