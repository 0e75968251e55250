"""An instance, its PDDL, its front and a plan for each point, as files."""

import logging
from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from pathlib import Path

from harness.formats.plan_writer import SEPARATION, format_plan
from harness.pddl.clocked_plans import format_unbounded_plan
from harness.pddl.published_dialect import DOMAIN, published_problem, with_slow_central_flights
from harness.pddl.request import CLOCKED_MODELS, MODELS, Encoding, Request, UnsupportedError
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point
from harness.problem.task import Task
from harness.support.documents import FORMAT_VERSION
from harness.support.numbers import to_json
from harness.support.own_files import in_the_way, refuse_foreign
from harness.support.text import digest, write_text

_PLAN_MARK = r"; makespan \S+ \(without separations\)"
_INSTANCE_MARK = r'\{\s*"format": \d+,\s*"name":'
log = logging.getLogger(__name__)


def write_plans(
    front: Front,
    folder: Path,
    written_as: Callable[[Plan], str] = format_plan,
    only: Container[Point] | None = None,
) -> None:
    """`point-1.plan` is the fastest. Our own plans of an earlier front are removed."""
    digits = len(str(len(front.points)))
    paths = {
        folder / f"point-{index + 1:0{digits}d}.plan": index
        for index, point in enumerate(front.points)
        if only is None or point in only
    }
    for path in paths:
        refuse_foreign(path, _PLAN_MARK)
    for path, index in paths.items():
        heading, _, steps = written_as(front.plan(index)).partition("\n")
        write_text(path, f"{heading}{_seal(path, steps)}\n{steps}")
    for path in sorted(set(folder.glob("point-*.plan")) - paths.keys()):
        heading, _, steps = path.read_text(errors="replace").partition("\n")
        if heading.endswith(_seal(path, steps)) and not path.is_symlink():
            path.unlink()
        else:
            log.warning("%s is no plan of this front, but is not ours to remove", path)


def _seal(path: Path, steps: str) -> str:
    """A directory of plans holds nothing else, so each plan itself records that we wrote it."""
    return f"; multizeno {digest(path.name + steps)[:8]}"


def export(instance: Instance, front: Front, folder: Path, model: str, dialect: str) -> None:
    _write_instance(instance, folder, front)
    published = dialect == "zenosolver"
    empty = "flyVide" if published else "fly-empty"
    plain = partial(format_plan, timed=model == MODELS[0], empty_flight=empty)
    write_plans(
        front, folder / "plans", format_unbounded_plan if model in CLOCKED_MODELS else plain
    )
    try:
        if published:
            domain, problem = DOMAIN, published_problem(with_slow_central_flights(instance), front)
        else:
            domain, problem = _pddl(instance, _encoding(model), Request())
    except UnsupportedError as error:
        log.warning("%s: no PDDL was written: %s", instance.name, error)
        return
    write_text(folder / "domain.pddl", domain)
    write_text(folder / "problem.pddl", problem)


def export_tasks(
    instance: Instance, front: Front, tasks: list[Task], folder: Path, model: str
) -> list[dict[str, object]]:
    """One domain and a problem for each task. Returns a row of the table of optima for each."""
    encoding, rows = _encoding(model), []
    try:
        texts = [_pddl(instance, encoding, Request.of(task, instance)) for task in tasks]
    except UnsupportedError as error:
        log.warning("%s: no task was written: %s", instance.name, error)
        return []
    _write_instance(instance, folder, front)
    for number, (task, (domain, problem)) in enumerate(zip(tasks, texts, strict=True), start=1):
        name = f"p{number:0{max(2, len(str(len(tasks))))}d}"
        is_shared = all(other == domain for other, _ in texts)
        write_text(folder / ("domain.pddl" if is_shared else f"{name}-domain.pddl"), domain)
        write_text(folder / f"{name}.pddl", problem)
        times, best = (
            encoding.time_scale(instance, Request.of(task, instance)),
            task.best(front.points),
        )
        if best and model == MODELS[0]:
            plan = front.plan(front.points.index(best))
            write_text(folder / "plans" / f"{name}.plan", format_plan(plan, scale=times))
        scale = encoding.cost_scale(instance) if task.bound == "deadline" else times
        row = {"problem": f"{folder.name}/{name}.pddl", "instance": instance.name, **task._asdict()}
        optimum = {"optimum": task.value(best) if best else None, "proved": front.proved}
        rows.append(row | optimum | {"metric_scale": scale})
    return rows


def export_refutation(task: Task, plan: Plan, path: Path) -> None:
    """The plan at `path`, with its task in the temporal model beside it."""
    instance, encoding, request = (
        plan.instance,
        _encoding(MODELS[0]),
        Request.of(task, plan.instance),
    )
    _write_instance(instance, path.parent)
    with suppress(UnsupportedError):  # `multizeno score` can still validate it
        for name, text in zip(
            ("domain", "problem"), _pddl(instance, encoding, request), strict=True
        ):
            write_text(path.with_name(f"{name}.pddl"), text)
    write_text(path, format_plan(plan, scale=encoding.time_scale(instance, request)))


def _encoding(model: str) -> Encoding:
    return Encoding(model, integers=model in CLOCKED_MODELS, separation=SEPARATION)


def _pddl(instance: Instance, encoding: Encoding, request: Request) -> tuple[str, str]:
    from harness.pddl.model import build_problem
    from harness.pddl.writing import write_pddl

    return write_pddl(build_problem(instance, encoding, request))


def _write_instance(instance: Instance, folder: Path, front: Front | None = None) -> None:
    """This file also marks the folder as one that we wrote."""
    if not (folder / "instance.json").is_file():
        for path in (
            *folder.glob("*.pddl"),
            *folder.glob("plans/*.plan"),
            *folder.glob("front.json"),
        ):
            raise in_the_way(path)
    refuse_foreign(folder / "instance.json", _INSTANCE_MARK)
    document = {"format": FORMAT_VERSION, "name": instance.name} | instance.as_document()
    write_text(folder / "instance.json", to_json(document) + "\n")
    if front:
        write_text(folder / "front.json", to_json(front.as_document()) + "\n")
