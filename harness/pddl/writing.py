"""PDDL text through unified-planning's writer, mended where it would lose something."""

import copy
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from unified_planning.io.pddl_writer import ConverterToPDDLString, PDDLWriter
from unified_planning.model import Problem

from harness.support.numbers import format_number


class _StatedValuesOnly(Problem):  # type: ignore[misc]
    """The writer would list a value for every pair of cities, joined by a flight or not."""

    _kind: Any = None

    @property
    def initial_values(self) -> Any:
        return self.explicit_initial_values

    @property
    def kind(self) -> Any:
        """The writer asks dozens of times, and each answer walks the whole problem."""
        self._kind = self._kind or super().kind
        return self._kind


@contextmanager
def exact_decimals() -> Iterator[None]:
    """The writer goes through floats: it keeps ten digits, and writes 0.00001 as 1e-05."""
    stock = ConverterToPDDLString.convert_fraction
    ConverterToPDDLString.convert_fraction = staticmethod(format_number)
    try:
        yield
    finally:
        ConverterToPDDLString.convert_fraction = stock


def write_pddl(problem: Problem) -> tuple[str, str]:
    """The domain and the problem."""
    view = copy.copy(problem)
    view.__class__ = _StatedValuesOnly
    writer = PDDLWriter(view)
    with exact_decimals():
        domain, text = writer.get_domain(), writer.get_problem()
    if ":durative-actions" in domain:
        # These two are PDDL 3.1, and the writer declares neither for a duration alone.
        domain = re.sub(" :action-costs| :numeric-fluents", "", domain)
        domain = domain.replace(":durative-actions", ":fluents :durative-actions")
    if problem.metric_text:
        text = re.sub(r"\(:metric .*", problem.metric_text, text)
    return domain, text
