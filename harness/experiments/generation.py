"""Writing a suite out as files, for use without multizeno."""

from collections.abc import Iterator
from pathlib import Path

from harness.pddl.export import export
from harness.problem.front import Front
from harness.solver.solve import solve_exactly
from harness.suites.suite import Suite
from harness.support.text import file_name


def generate_suite(
    suite: Suite, out: Path, model: str, dialect: str, jobs: int | None, seconds: float | None
) -> Iterator[tuple[Path, Front]]:
    """Write a directory for each instance, and yield it with the instance's front."""
    for _, instance in suite.cases:
        # The cache holds no plans, so each instance is solved here.
        front = solve_exactly(instance, jobs, seconds or suite.front_time, survives_interrupt=False)
        folder = out / file_name(instance.name)
        export(instance, front, folder, model, dialect)
        yield folder, front
