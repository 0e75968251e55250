"""One way in for an instance, whatever its format."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from harness.problem import bounds
from harness.problem.documents import parse_document
from harness.problem.errors import InputError, suggest
from harness.problem.instance import OBJECTIVES, Instance, clique
from harness.problem.instance_file import instance_from
from harness.problem.numbers import format_number, parse_whole
from harness.problem.published_pddl import is_pddl, parse_problem
from harness.problem.text import read_text
from harness.problem.zenosolver import is_data_file, parse_data


def load_instance(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    passengers: int | None = None,
    planes: int | None = None,
    objective: str | None = None,
) -> Instance:
    """Read an instance from YAML, JSON, MultiZeno PDDL, a ZenoSolver data file or a dictionary.

    The other arguments replace what the source says. A data file needs the first two.
    """
    if isinstance(source, Mapping):
        text = json.dumps(source, default=_plain_value)
        instance = instance_from(parse_document(text, "the instance"), "instance")
    else:
        instance = _read(Path(source), passengers is not None and planes is not None)
    for key, count, most in (
        ("passengers", passengers, bounds.PASSENGERS),
        ("planes", planes, bounds.PLANES),
    ):
        try:
            changes: dict[str, Any] = (
                {} if count is None else {key: parse_whole(str(count), 1, most)}
            )
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        instance = replace(instance, **changes)
    if objective is not None and objective not in OBJECTIVES:
        raise InputError(f"objective: {suggest(objective, OBJECTIVES)}")
    return replace(instance, objective=objective or instance.objective)


def _plain_value(value: Any) -> object:
    if isinstance(value, Fraction) and 10**bounds.DECIMALS % value.denominator == 0:
        return format_number(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _read(path: Path, has_fleet: bool) -> Instance:
    text = read_text(path)
    if is_pddl(text):
        return parse_problem(text, str(path), path.stem)
    if not is_data_file(text):
        return instance_from(parse_document(text, str(path)), path.stem)
    columns = parse_data(text, str(path))
    if not has_fleet:
        raise InputError(
            f"{path}: a ZenoSolver data file does not say how many passengers and planes there "
            "are; give -t and -p, or the keys passengers and planes in a family"
        )
    return clique(1, 1, *columns, name=path.stem)
