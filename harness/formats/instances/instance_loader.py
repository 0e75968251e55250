"""One entry point for loading an instance from any supported format."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from harness.formats.instances.instance_file import instance_from
from harness.formats.instances.published_pddl import is_pddl, parse_problem
from harness.formats.instances.zenosolver import is_data_file, parse_data
from harness.formats.plans.plan_validation import NO_TIME_NOTE, TIME_SCALE_NOTE
from harness.problem.instance import OBJECTIVES, Instance, clique
from harness.problem.task import Task
from harness.support import input_limits
from harness.support.errors import InputError, expect, suggest
from harness.support.files.documents import document_of, parse_document
from harness.support.files.own_files import OwnFolder
from harness.support.files.records import read_record, read_stored
from harness.support.numbers import parse_number, parse_whole
from harness.support.options import option
from harness.support.text import read_text


def load_instance(
    source: str | os.PathLike[str] | Mapping[str, object],
    *,
    passengers: int | None = None,
    planes: int | None = None,
    objective: str | None = None,
) -> Instance:
    """Read an instance.

    Args:
        source: A dictionary, or a file: YAML, JSON, MultiZeno PDDL or ZenoSolver's data.
        passengers, planes: In place of the source's. A data file needs both.
        objective: "cost" or "risk", in place of the source's.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.load_instance(document, planes=1)
    <Instance instance: n=2 t=3 p=1 cost>
    """
    expect("source", source, str | os.PathLike | Mapping, "a file or a dictionary")
    if objective is not None and objective not in OBJECTIVES:
        raise InputError(f"objective: {suggest(str(objective), OBJECTIVES)}")
    if isinstance(source, Mapping):
        instance = instance_from(document_of(source, "the instance"), "instance")
    else:
        instance = _read(Path(source), passengers is not None and planes is not None, objective)
    people = option(
        "passengers", passengers, lambda text: parse_whole(text, 1, input_limits.PASSENGERS)
    )
    fleet = option("planes", planes, lambda text: parse_whole(text, 1, input_limits.PLANES))
    instance = replace(
        instance, passengers=people or instance.passengers, planes=fleet or instance.planes
    )
    return replace(instance, objective=objective or instance.objective)


def _read(path: Path, has_fleet: bool, objective: str | None) -> Instance:
    """Detect the format of an instance file from its content, and parse the file.

    `has_fleet` says that the caller gave both the number of passengers and the number of planes.
    """
    text = read_text(path)
    if is_pddl(text):
        return parse_problem(text, str(path), path.stem, objective)
    if not is_data_file(text):
        return instance_from(parse_document(text, str(path)), path.stem)
    columns, between = parse_data(text, str(path))
    if not has_fleet:
        raise InputError(
            f"{path}: a ZenoSolver data file does not say how many passengers and planes there "
            "are; give -t and -p, or the keys passengers and planes in a family"
        )
    return clique(1, 1, *columns, between, name=path.stem)


def _stated_task(path: Path) -> Task | None:
    """Return the bound in a lone problem of our temporal model, without the slack that it has."""
    pattern = r"\(at ([\d.]+) \(not \(in-time|\(<= \(spent\) ([\d.]+)"
    if not (found := re.search(pattern, read_text(path))):
        return None
    instance = load_instance(path)
    bound, unit = ("deadline", instance.time_unit) if found[1] else ("budget", instance.cost_unit)
    return Task(bound, parse_number(found[1] or found[2]) // unit * unit)


def exported_source(source: object) -> tuple[Path, str, Task | None] | None:
    """Find the instance from which multizeno wrote a PDDL problem, and the problem's task.

    Such a problem may lack durations, or have them scaled. So the result is the instance.json
    beside it, and the note that says how to read the times in the problem's plans.
    """
    if not isinstance(source, str | os.PathLike) or not (path := Path(source)).is_file():
        return None
    path = path.resolve() if path.is_symlink() else path
    instance_file, task = path.with_name("instance.json"), None
    folder = OwnFolder(path.parent) if path.suffix == ".pddl" else None
    if not (folder and folder.is_ours(path.name) and folder.is_ours("instance.json")):
        return (path, "", task) if folder and (task := _stated_task(path)) else None
    if re.fullmatch(r"p\d+", path.stem):
        if not folder.is_ours("tasks.json"):
            raise InputError(f"{path}: has no tasks.json beside it; run `multizeno generate` again")
        tasks = path.with_name("tasks.json")
        task = read_stored(tasks, lambda found: read_record(Task, found["tasks"][path.name]))
    text = read_text(path)
    if "(define (domain" in text or "timeTerre" in text:  # the published form says everything
        return None
    flight = re.search(r"\(= \(flight-time (\S+) (\S+)\) ([\d.]+)\)", text)
    if not flight or "(time-to-goal" in text:
        return instance_file, f"{NO_TIME_NOTE}\n", task
    instance = load_instance(instance_file)
    origin, destination = map(instance.pddl_names.index, flight.group(1, 2))
    scale = Fraction(flight[3]) / (instance.durations[origin].get(destination) or 1)
    return instance_file, f"{TIME_SCALE_NOTE}{scale}\n" if scale > 1 else "", task
