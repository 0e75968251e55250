"""Which of a suite's problems a PDDL file is a copy of.

The problems of the same size are written again, in each form that `generate` has, until one has the
file's text. The form that matched last is tried first, so a bundle is written about once.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from harness.formats.plans.plan_validation import NO_TIME_NOTE, TIME_SCALE_NOTE
from harness.pddl.export import bundle_encoding, pddl_texts, published_pddl
from harness.pddl.request import UnsupportedError
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.models import MODELS, Model
from harness.problem.task import WHOLE_FRONT, Request, Task
from harness.support.errors import InputError
from harness.support.text import digest, file_name, read_text

_Form = tuple[Model | None, Request]  # the published vocabulary has no model of ours


class Problem(NamedTuple):
    instance: str
    task: Task | None
    plan_note: str  # how to read the times in its plans


def plan_note(instance: Instance, model: Model, request: Request) -> str:
    if not model.is_timed:
        return f"{NO_TIME_NOTE}\n"
    scale = bundle_encoding(model, request).time_scale(instance, request)
    return f"{TIME_SCALE_NOTE}{scale}\n" if scale > 1 else ""


def _essence(text: str) -> str:
    return digest("".join(re.sub(";.*", "", text).lower().split()))


class ProblemFinder:
    """The problems of these instances, and of their tasks if there are any."""

    def __init__(
        self, fronts: Sequence[tuple[Instance, Front]], tasks: Mapping[str, Sequence[Task]]
    ) -> None:
        self.fronts, self.tasks = fronts, tasks
        timed = [model for model in MODELS.values() if model.has_makespan]
        self.forms: list[_Form] = [(model, Request()) for model in timed]
        if not tasks:
            self.forms = [(model, WHOLE_FRONT) for model in timed]
            self.forms += [*((model, Request()) for model in MODELS.values()), (None, Request())]
        self._written = cache(self._write)
        self._matches = cache(self._match)

    def problem_in(self, path: Path) -> Problem | None:
        """Return the problem that a file states, or None if it is none of these."""
        text = read_text(path)
        people = max(map(int, re.findall(r"\bperson(\d{1,9})\b", text.lower())), default=0)
        found = self._matches(_essence(text), people)
        # Two problems may have one text. Then the file's or its target's path must tell.
        for key in (lambda one: file_name(one.instance)), self._task_name:
            words = {*path.resolve().with_suffix("").parts, *path.with_suffix("").parts}
            found = [one for one in found if key(one) in words] or found
        if found[1:]:
            raise InputError(
                f"{path}: is the text of several problems; link to it in the bundle, or name its "
                "folders after its instance and its task"
            )
        return found[0] if found else None

    def _task_name(self, problem: Problem) -> str:
        tasks = self.tasks.get(problem.instance, ())
        return f"p{tasks.index(problem.task) + 1:02}" if problem.task else ""

    def _match(self, essence: str, people: int) -> list[Problem]:
        alike = [at for at, (one, _) in enumerate(self.fronts) if one.passengers == people]
        for form in self.forms:
            written = (pair for at in alike for pair in self._written(at, form))
            if found := [problem for text, problem in written if text == essence]:
                self.forms.sort(key=form.__ne__)
                return found
        return []

    def _write(self, position: int, form: _Form) -> list[tuple[str, Problem]]:
        (instance, front), (model, request) = self.fronts[position], form
        written = []
        with suppress(UnsupportedError):
            if not model:
                problem = published_pddl(instance, front)[1]
                return [(_essence(problem), Problem(instance.name, None, ""))]
            for task in self.tasks.get(instance.name, [None]):
                request = Request.of(task, instance) if task else request
                problem = pddl_texts(instance, bundle_encoding(model, request), request)[1]
                note = plan_note(instance, model, request)
                written.append((_essence(problem), Problem(instance.name, task, note)))
        return written
