"""An instance, its PDDL, its front and a plan for each point, as files."""

import logging
import re
from collections.abc import Container
from pathlib import Path

from harness.formats.plan_writer import format_plan
from harness.pddl.published_dialect import DOMAIN, published_problem, with_slow_central_flights
from harness.pddl.request import MODELS, Encoding, Request, UnsupportedError
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.support.documents import FORMAT_VERSION
from harness.support.numbers import to_json
from harness.support.text import write_text

log = logging.getLogger(__name__)


def write_plans(
    front: Front,
    folder: Path,
    timed: bool = True,
    empty: str = "fly-empty",
    only: Container[Point] | None = None,
) -> None:
    """`point-1.plan` is the fastest. Plans of an earlier, longer front are removed."""
    digits, written = len(str(len(front.points))), set()
    for index, point in enumerate(front.points):
        if only is None or point in only:
            written.add(path := folder / f"point-{index + 1:0{digits}d}.plan")
            write_text(path, format_plan(front.plan(index), timed, empty))
    for path in set(folder.glob("point-*.plan")) - written:
        if re.fullmatch(r"point-\d+", path.stem):
            path.unlink()


def export(instance: Instance, front: Front, folder: Path, model: str, dialect: str) -> None:
    document = {"format": FORMAT_VERSION, "name": instance.name} | instance.as_document()
    write_text(folder / "instance.json", to_json(document) + "\n")
    write_text(folder / "front.json", to_json(front.as_document()) + "\n")
    published = dialect == "zenosolver"
    write_plans(
        front, folder / "plans", model == MODELS[0], "flyVide" if published else "fly-empty"
    )
    try:
        if published:
            domain, problem = DOMAIN, published_problem(with_slow_central_flights(instance), front)
        else:
            from harness.pddl.model import build_problem
            from harness.pddl.writing import write_pddl

            domain, problem = write_pddl(build_problem(instance, Encoding(model), Request()))
    except UnsupportedError as error:
        log.warning("%s: no PDDL was written: %s", instance.name, error)
        return
    write_text(folder / "domain.pddl", domain)
    write_text(folder / "problem.pddl", problem)
