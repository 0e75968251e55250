"""unified-planning's PDDL writer, patched so that nothing is lost."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

from unified_planning.io.pddl_writer import ConverterToPDDLString, PDDLWriter
from unified_planning.model import Problem, ProblemKind

from harness.support.numbers import format_number


@contextmanager
def exact_decimals() -> Iterator[None]:
    """Patch the PDDL writer so that it writes numbers as exact decimals.

    The unpatched writer uses floats: it keeps ten digits, and writes 0.00001 as 1e-05.
    """
    with patch.object(ConverterToPDDLString, "convert_fraction", staticmethod(format_number)):
        yield


@contextmanager
def stated_values_only() -> Iterator[None]:
    """Patch `Problem` so that the writer lists only the initial values that were set explicitly.

    Otherwise the writer lists a value for every pair of cities, even if no flight joins them. The
    patch also caches the problem's kind, because the writer asks for the kind dozens of times, and
    each answer scans the whole problem.
    """
    stock_kind = Problem.kind.fget
    kinds: dict[int, tuple[Problem, ProblemKind]] = {}

    def kind(problem: Problem) -> ProblemKind:
        if id(problem) not in kinds:
            kinds[id(problem)] = problem, stock_kind(problem)
        return kinds[id(problem)][1]

    stated = Problem.explicit_initial_values
    with patch.multiple(Problem, initial_values=stated, kind=property(kind)):
        yield


def write_pddl(problem: Problem) -> tuple[str, str]:
    """Return the PDDL texts of the domain and the problem."""
    with exact_decimals(), stated_values_only():
        writer = PDDLWriter(problem)
        domain, text = writer.get_domain(), writer.get_problem()
    if problem.metric_text:
        text = re.sub(r"\(:metric .*", problem.metric_text, text)
    return _with_common_requirements(domain), text


def _with_common_requirements(domain: str) -> str:
    """Rewrite the domain's requirements in the form that most planners accept.

    Metric-FF knows only PDDL 2.1's `:fluents`, and POPF rejects `:action-costs`. Fast Downward
    needs `:action-costs`, so that requirement stays only if action costs are the only numbers.
    """
    if ":durative-actions" not in domain and ":numeric-fluents" not in domain:
        return domain
    domain = re.sub(" :action-costs| :numeric-fluents", "", domain)
    return domain.replace(" :typing", " :typing :fluents", 1)
