"""A suite as files that can be used without multizeno."""

import logging
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

from harness.experiments.preparation import tasks_of
from harness.pddl.export import export, export_tasks
from harness.pddl.request import DIALECTS
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.models import Model
from harness.problem.strategies import Strategy, no_time_note
from harness.problem.task import WHOLE_FRONT, Request
from harness.solver.solve import solve_exactly
from harness.store.experiment import InstanceEntry
from harness.suites.shipped import shipped
from harness.suites.suite import Suite
from harness.support.errors import InputError
from harness.support.files.csv_text import csv_text
from harness.support.files.own_files import LIST, has_mark, refuse_foreign, remove_marked
from harness.support.parallel import Clock
from harness.support.text import file_name, markdown_text, plural, read_text, write_text
from harness.verification.certificates import CHECKER, find_prices, shipped_prices

_OPTIMA_MARK = "family,problem,instance,bound,"
_CERTIFICATE_SECONDS = 20
_TEXTS = Path(__file__).parent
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
    index: list[dict[str, object]] = []
    for family, instance in suite.cases:
        # The cache holds no plans, so each instance is solved here.
        front = solve_exactly(
            instance, jobs, seconds or suite.front_time, survives_interrupt=False, resumes=True
        )
        folder, prices = out / file_name(instance.name), _prices(instance, front, seconds)
        problems: list[dict[str, object]] = [{"problem": f"{folder.name}/problem.pddl"}]
        if suite.track:
            tasks = tasks_of(suite.track, instance, front)
            problems = export_tasks(instance, front, tasks, folder, model, prices)
            optima += ({"family": family} | row for row in problems)
        else:
            export(
                instance,
                front,
                folder,
                model,
                dialect,
                WHOLE_FRONT if strategy.reach else Request(),
                prices,
            )
        for row in (row for row in problems if (out / str(row["problem"])).exists()):
            index.append(_index_row(out, row, InstanceEntry.of(family, instance), front))
        yield folder, front
    rows: list[list[object]] = [[*index[0]], *([*row.values()] for row in index)] if index else []
    write_beside(out / "index.csv", csv_text(rows), "problem,domain,instance,")
    write_beside(out / "README.md", _readme(suite, model, strategy), "<!-- Written by multizeno")
    if optima:
        write_text(
            out / "optima.csv", csv_text([[*optima[0]], *([*row.values()] for row in optima)])
        )
    write_beside(out / CHECKER.name, read_text(CHECKER), '"""A check that the Pareto fronts')
    written = {file_name(instance.name) for _, instance in suite.all_cases}
    found = {path.parent.name for path in out.glob(f"*/{LIST}")}
    if others := sorted(name for name in found - written if (out / name / "front.json").exists()):
        log.warning("%s also holds instances of another suite, such as %s", out, others[0])


def _prices(instance: Instance, front: Front, seconds: float | None) -> Mapping[str, object]:
    """Return the shipped prices for an instance's certificate, or those that are found in time."""
    if (prices := shipped_prices(instance)) is not None or not front.proved:
        return prices or {}
    prices, closed = find_prices(instance, front.points, Clock(seconds or _CERTIFICATE_SECONDS))
    if not all(closed):
        log.warning(
            "%s: its certificate leaves %s open; give a longer --time, or use `multizeno verify`",
            *(instance.name, plural(closed.count(False), "gap")),
        )
    return prices


def write_beside(path: Path, text: str, mark: str) -> None:
    """Write one of the files that describe a bundle, unless the user has a file of that name."""
    if path.exists() and not has_mark(path, mark):
        log.warning("%s is not ours, so it is left as it is", path)
    else:
        write_text(path, text)


def _index_row(
    out: Path, row: dict[str, object], entry: InstanceEntry, front: Front
) -> dict[str, object]:
    problem = Path(str(row["problem"]))
    own_domain = problem.with_stem(f"{problem.stem}-domain")
    domain = own_domain if (out / own_domain).exists() else problem.with_name("domain.pddl")
    facts = {"problem": problem, "domain": domain, "instance": entry.name, "family": entry.family}
    sizes = {key: getattr(entry, key) for key in ("cities", "passengers", "planes", "objective")}
    return facts | sizes | {"front_points": len(front.points), "proved": front.proved} | row


def _readme(suite: Suite, model: Model, strategy: Strategy) -> str:
    is_shipped = suite.path in shipped("suite").values()
    word = suite.path.stem if is_shipped else shlex.quote(suite.path.name)
    aim = "They state both objectives." if strategy.reach else "They ask only for the least cost."
    task = read_text(_TEXTS / "bundle-fronts.md").format(model=model, aim=aim, suite=word).strip()
    if suite.track:
        task = (
            f"Each problem has the {model} model, and sets a {suite.track.bound}. A plan must keep "
            "to it, and\nminimise the other objective. `p01` has no solution. `optima.csv` has "
            "each optimum."
        )
    return read_text(_TEXTS / "bundle.md").format(
        title=markdown_text(suite.name),
        count=plural(len(suite.cases), "instance"),
        task=task,
        place="p01/" if suite.track else "",
        suite=word,
        time=f"{suite.limits.time:g}",
    )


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
