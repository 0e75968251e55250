"""A suite as files that can be used without multizeno."""

import logging
from collections.abc import Iterator
from pathlib import Path

from harness.experiments.preparation import tasks_of
from harness.pddl.export import export, export_tasks
from harness.pddl.request import DIALECTS
from harness.problem.front import Front
from harness.problem.models import Model
from harness.problem.strategies import Strategy, no_time_note
from harness.problem.task import WHOLE_FRONT, Request
from harness.solver.solve import solve_exactly
from harness.suites.suite import Suite
from harness.support.errors import InputError
from harness.support.files.csv_text import csv_text
from harness.support.files.own_files import LIST, refuse_foreign, remove_marked
from harness.support.text import file_name, write_text

_OPTIMA_MARK = "family,problem,instance,bound,"
log = logging.getLogger(__name__)


def generate_suite(
    suite: Suite,
    out: Path,
    model: Model,
    strategy: Strategy,
    dialect: str,
    jobs: int | None,
    seconds: float | None,
) -> Iterator[tuple[Path, Front]]:
    """Write a directory for each instance, and yield it with the instance's front."""
    _refuse_unsupported_encoding(suite, model, strategy, dialect)
    if not suite.track and not strategy.states_time(model):
        advice = " --strategy front states both objectives." if model.has_clocks else ""
        log.warning("%s%s", no_time_note(model), advice)
    if suite.track:
        refuse_foreign(out / "optima.csv", _OPTIMA_MARK)
    remove_marked(out / "optima.csv", _OPTIMA_MARK)  # it would name problems that are replaced
    optima: list[dict[str, object]] = []
    for family, instance in suite.cases:
        # The cache holds no plans, so each instance is solved here.
        front = solve_exactly(
            instance, jobs, seconds or suite.front_time, survives_interrupt=False, resumes=True
        )
        folder = out / file_name(instance.name)
        if suite.track:
            tasks = tasks_of(suite.track, instance, front)
            rows = export_tasks(instance, front, tasks, folder, model)
            optima += ({"family": family} | row for row in rows)
        else:
            export(
                instance,
                front,
                folder,
                model,
                dialect,
                WHOLE_FRONT if strategy.reach else Request(),
            )
        yield folder, front
    if optima:
        write_text(
            out / "optima.csv", csv_text([[*optima[0]], *([*row.values()] for row in optima)])
        )
    written = {file_name(instance.name) for _, instance in suite.cases}
    found = {path.parent.name for path in out.glob(f"*/{LIST}")}
    if others := sorted(name for name in found - written if (out / name / "front.json").exists()):
        log.warning("%s also holds instances of another suite, such as %s", out, others[0])


def _refuse_unsupported_encoding(
    suite: Suite, model: Model, strategy: Strategy, dialect: str
) -> None:
    """Raise an `InputError` if the options and the suite do not fit together."""
    if dialect != DIALECTS[0] and (not model.is_timed or suite.track):
        raise InputError("the published vocabulary has only the temporal model, and no tasks")
    if cause := strategy.conflict(model):
        raise InputError(f"--strategy: {cause}")
    if suite.track and strategy.reach:
        raise InputError("--strategy: the suite has tasks, which each minimise one objective")
    if suite.track and not model.has_makespan:
        raise InputError(f"--model: {model} counts no time, so it cannot state the suite's tasks")
