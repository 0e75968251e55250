"""The folder of an exported instance: its PDDL, its front and a plan for each point."""

import json
import logging
from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from harness.formats.plans.plan_validation import TIME_SCALE_NOTE
from harness.formats.plans.plan_writer import SEPARATION, format_plan
from harness.pddl.clocked_plans import format_unbounded_plan
from harness.pddl.published_dialect import DOMAIN, published_problem, with_slow_central_flights
from harness.pddl.request import Abilities, Encoding, UnsupportedError
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.models import TEMPORAL, Model
from harness.problem.plan import Plan, Point
from harness.problem.task import Request, Task
from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION
from harness.support.files.own_files import OwnFolder, in_the_way, refuse_foreign
from harness.support.numbers import to_json
from harness.support.text import digest, write_text

_SEAL = "; multizeno "
log = logging.getLogger(__name__)
PLAN_MARK = r"(; multizeno time scale: \d+\n)?; makespan \S+ \(without separations\)"


def write_plans(front: Front, folder: Path, only: Container[Point] | None = None) -> None:
    """Write a plan for each point of the front, and remove our plans of an earlier front."""
    texts = {folder / name: text for name, text in _plan_texts(front, format_plan, only).items()}
    for path in texts:
        refuse_foreign(path, PLAN_MARK)
        if path.is_file() and _SEAL in path.read_text(errors="replace") and not _is_sealed(path):
            raise in_the_way(path)
    for path, text in texts.items():
        write_text(path, text)
    for path in sorted(set(folder.glob("point-*.plan")) - texts.keys()):
        if _is_sealed(path) and not path.is_symlink():
            path.unlink()
        else:
            log.warning("%s is no plan of this front, but is not ours to remove", path)


def _plan_texts(
    front: Front, written_as: Callable[[Plan], str], only: Container[Point] | None = None
) -> dict[str, str]:
    """Return the text of each point's plan, keyed by file name.

    `point-1.plan` is the fastest plan.
    """
    digits, texts = len(str(len(front.points))), {}
    for index, point in enumerate(front.points):
        if only is None or point in only:
            name = f"point-{index + 1:0{digits}d}.plan"
            text = written_as(front.plan(index))
            if not text.startswith(TIME_SCALE_NOTE):  # nothing may follow that note on its line
                heading, _, steps = text.partition("\n")
                text = f"{heading}{_seal(name, steps)}\n{steps}"
            texts[name] = text
    return texts


def _seal(name: str, steps: str) -> str:
    """Return the checksum comment that marks a plan file as written by multizeno.

    A directory of plans holds only plans, so it cannot contain a list of our files.
    """
    return _SEAL + digest(name + steps)[:8]


def _is_sealed(path: Path) -> bool:
    """Return whether the file's checksum comment matches its name and its steps."""
    heading, _, steps = path.read_text(errors="replace").partition("\n")
    return heading.endswith(_seal(path.name, steps))


def export(
    instance: Instance,
    front: Front,
    folder: Path,
    model: Model,
    dialect: str,
    request: Request,
    prices: Mapping[str, object] | None = None,
) -> None:
    """Write the instance, its PDDL for the request, its front and a plan for each point."""
    is_published = dialect == "zenosolver"
    encoding = bundle_encoding(model, request)
    texts = instance_texts(instance, front)
    if not model.has_clocks:
        empty = "flyVide" if is_published else "fly-empty"
        scale = 1 if is_published else encoding.time_scale(instance, request)
        written_as = partial(format_plan, timed=model.is_timed, empty_flight=empty, scale=scale)
        plans = _plan_texts(front, written_as)
    else:
        # The solver's plans may wait, which a plane with a clock cannot.
        plans = {} if request.involves_time else _plan_texts(front, format_unbounded_plan)
    texts |= {f"plans/{name}": text for name, text in plans.items()}
    if prices is not None:
        texts |= _certificate(front, prices, with_plans=not plans)
    try:
        if is_published:
            pddl = published_pddl(instance, front)
        else:
            pddl = pddl_texts(instance, encoding, request)
        texts = {"domain.pddl": pddl[0], "problem.pddl": pddl[1]} | texts
    except UnsupportedError as error:
        log.warning("%s: no PDDL was written: %s", instance.name, error)
    write_export(folder, texts)


def export_tasks(
    instance: Instance,
    front: Front,
    tasks: list[Task],
    folder: Path,
    model: Model,
    prices: Mapping[str, object],
) -> list[dict[str, object]]:
    """Write a domain and a problem for each task, and return each task's row of optima.csv."""
    encoding, rows, texts = bundle_encoding(model), [], instance_texts(instance, front)
    texts |= _certificate(front, prices, with_plans=True)
    try:
        pddl = [pddl_texts(instance, encoding, Request.of(task, instance)) for task in tasks]
    except UnsupportedError as error:
        log.warning("%s: no task was written: %s", instance.name, error)
        if folder.is_dir():
            write_export(folder, texts)  # this removes the tasks of an earlier instance
        return []
    names = {}
    is_shared = len({domain for domain, _ in pddl}) == 1
    for number, (task, (domain, problem)) in enumerate(zip(tasks, pddl, strict=True), start=1):
        name = f"p{number:0{max(2, len(str(len(tasks))))}d}"
        names[f"{name}.pddl"] = task._asdict()
        texts["domain.pddl" if is_shared else f"{name}-domain.pddl"] = domain
        texts[f"{name}.pddl"] = problem
        time_scale = encoding.time_scale(instance, Request.of(task, instance))
        best = task.best(front.points)
        if best and model.is_timed:
            plan = front.plan(front.points.index(best))
            texts[f"plans/{name}.plan"] = format_plan(plan, scale=time_scale)
        scale = encoding.cost_scale(instance) if task.bound == "deadline" else time_scale
        row = {"problem": f"{folder.name}/{name}.pddl", "instance": instance.name, **task._asdict()}
        optimum = {"optimum": task.value(best) if best else None, "proved": front.proved}
        rows.append(row | optimum | {"metric_scale": scale})
    texts["tasks.json"] = to_json({"format": FORMAT_VERSION, "tasks": names}) + "\n"
    write_export(folder, texts)
    return rows


def _certificate(front: Front, prices: Mapping[str, object], with_plans: bool) -> dict[str, str]:
    """Return certificate.json. It holds a plan for each point if the folder has no such files."""
    plans = [*_plan_texts(front, format_plan).values()] if with_plans else []
    document = {"format": FORMAT_VERSION, "prices": prices, "plans": plans}
    return {"certificate.json": json.dumps(document, separators=(",", ":")) + "\n"}


def export_refutation(task: Task, plan: Plan, path: Path) -> None:
    """Write the plan to `path`, with its task in the temporal model beside it."""
    instance, encoding = plan.instance, bundle_encoding(TEMPORAL)
    request, texts = Request.of(task, instance), instance_texts(instance)
    with suppress(UnsupportedError):  # `multizeno score` can still validate the plan
        texts["domain.pddl"], texts["problem.pddl"] = pddl_texts(instance, encoding, request)
    texts[path.name] = format_plan(plan, scale=encoding.time_scale(instance, request))
    write_export(path.parent, texts)


def bundle_encoding(model: Model, request: Request | None = None) -> Encoding:
    if request and request.wants_front:
        return Encoding(model)
    return Encoding(model, integers=model.has_clocks, separation=SEPARATION)


def published_pddl(instance: Instance, front: Front) -> tuple[str, str]:
    return DOMAIN, published_problem(with_slow_central_flights(instance), front)


def pddl_texts(instance: Instance, encoding: Encoding, request: Request) -> tuple[str, str]:
    """Return the texts of the domain and the problem for a request."""
    from harness.pddl.model import build_problem, write_pddl

    return write_pddl(build_problem(instance, encoding, request, Abilities(keeps_values=True)))


def instance_texts(instance: Instance, front: Front | None = None) -> dict[str, str]:
    """Return the texts of `instance.json` and, if a front is given, `front.json`."""
    document = {"format": FORMAT_VERSION, "name": instance.name} | instance.as_document()
    texts = {"instance.json": to_json(document) + "\n"}
    if front:
        texts["front.json"] = to_json(front.as_document()) + "\n"
    return texts


def write_export(folder: Path, texts: dict[str, str]) -> None:
    """Write the texts as files in the folder, and remove the other files that we wrote earlier."""
    try:
        OwnFolder(folder).replace_files(texts)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
