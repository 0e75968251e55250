"""The plans and points that a user submits, divided into runs.

Each table is a run or holds several, and the plans that lie directly in one folder are one run,
unless their files are named after different seeds.
"""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from harness.formats.plans.plan_file import read_plans
from harness.formats.plans.plan_lines import NAMES_AN_ACTION, has_steps
from harness.formats.plans.plan_sources import parts_with_plans
from harness.formats.points.array_table import table_of
from harness.formats.points.number_table import LeftOut, NoPointsError, NumberTable
from harness.formats.points.points_file import PointTable, RunPoints, table_in, table_in_text
from harness.formats.seed_names import seed_of
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.problem.task import Task
from harness.store.record import RefusedPlan
from harness.support.errors import InputError, quote
from harness.support.text import read_bytes

log = logging.getLogger(__name__)
_VARIABLES = re.compile(r"var(iables?)?(?![a-z])", re.IGNORECASE)  # jMetal writes VAR beside FUN
_GIVEN = "the plans and pairs"  # the run of those that are given as Python objects


@dataclass
class SubmittedRun:
    """The validated plans and the claimed points that get one score together."""

    plans: list[tuple[str, Plan]] = field(default_factory=list)
    claims: list[tuple[PointTable, RunPoints]] = field(default_factory=list)
    algorithm: str = ""


class Submission:
    """The plans and the tables of points that a user wants scored, divided into runs.

    A submission is read before the front is computed, so that bad input fails at once.
    """

    def __init__(
        self,
        instance: Instance,
        items: object,
        columns: Sequence[str] | None = None,
        runs: str | None = None,
        plan_note: str = "",
        keys: Sequence[str] = (),
        task: Task | None = None,
    ) -> None:
        self.instance, self.columns, self.keys, self.task = instance, columns, keys, task
        self.plan_note = plan_note  # how to read the times of plans that have no such note
        self.division = runs.lower() if runs and runs.lower() in ("none", "files") else None
        self.run_columns = None if self.division == "files" else self.division or runs
        # By file or folder, and by name within it.
        self.runs: dict[tuple[str, str], SubmittedRun] = {}
        self.left_out: list[LeftOut] = []
        self.invalid: list[RefusedPlan] = []
        self.unread: list[RefusedPlan] = []  # the named files that hold no plan and no point
        self._seeds: dict[str, set[int | None]] = defaultdict(set)  # in each folder's file names
        self._read_items(items)
        has_tables = any(run.claims for run in self.runs.values())
        if self.unread and (has_tables or self.division == "files" or not self.runs):
            raise InputError("{}: {}".format(*self.unread[0]))
        self.runs = self.runs or {("", ""): SubmittedRun()}  # no plan at all scores 0
        if (columns or self.run_columns not in (None, "none")) and not has_tables:
            raise InputError("--columns and --runs COLUMN are for tables, but there are only plans")
        for file, _ in self.unread:  # a planner that left an empty file still had a run
            self._run(os.path.dirname(file))
        if not self.division:
            self._part_by_seed()
        self.invalid += self.unread
        for omission in self.left_out:
            if omission.kind == "row":
                log.warning("%s", omission)

    def _run(self, place: str, name: str = "") -> SubmittedRun:
        """Return the run of this name in a file or a folder, and begin the run if it is new."""
        key = ("", "") if self.division == "none" else (os.path.normpath(place), name)
        return self.runs.setdefault(key, SubmittedRun())

    def _part_by_seed(self) -> None:
        """Make a run of each seed in a folder that has several, also of a seed with no plan."""
        for (folder, name), run in [*self.runs.items()]:
            seeds = sorted(seed for seed in self._seeds[folder] if seed is not None)
            if len(seeds) < 2:
                continue
            del self.runs[folder, name]
            parts = {seed: self._run(folder, f"{name} seed {seed}".strip()) for seed in seeds}
            for file, plan in run.plans:
                if (seed := seed_of(Path(file))) is None:
                    raise InputError(
                        f"{file}: lies among the files of several seeds, but names none; "
                        "rename it, or give --runs files or --runs none"
                    )
                parts[seed].plans.append((file, plan))

    def _read_items(self, items: object) -> None:
        pairs = []
        for number, item in enumerate(_as_items(items), start=1):
            if isinstance(item, Plan):
                if item.instance != self.instance:
                    raise InputError(f"item {number}: this plan is for another instance")
                self._run(_GIVEN).plans.append((f"item {number}", item))
            elif isinstance(item, str | os.PathLike):
                read = self._read_folder if os.path.isdir(item) else self._read_file
                read(Path(item))
            elif _is_table(item):
                table = table_of(self._values_of(item), f"item {number}")
                self._add_table(table, is_in_order=hasattr(item, "F"))
            elif isinstance(item, Iterable):
                pairs.append(item if isinstance(item, dict) else [*item])
            else:
                raise InputError(f"item {number}: expected a file, a plan or (makespan, cost)")
        if pairs:
            self._add_table(table_of(pairs, _GIVEN), is_in_order=True)

    def _values_of(self, item: object) -> object:
        """Return the objective values of a table or of a pymoo result, which has them as `F`."""
        if getattr(getattr(item, "problem", None), "instance", self.instance) != self.instance:
            raise InputError("this result is for another instance")
        values = getattr(item, "F", item) if not hasattr(item, "columns") else item
        if values is None:
            raise InputError("this result holds no feasible solution")
        violations = getattr(item, "CV", None) if values is not item else None
        has_violations = violations is not None and violations.any()
        return {"F": values, "CV": violations} if has_violations else values

    def _read_folder(self, folder: Path) -> None:
        """Read the files in a folder and its subfolders."""
        paths = sorted(folder.rglob("*"))
        files = [path for path in paths if path.is_file()]
        causes = self.read_files(files)
        if len(causes) == len(files):
            self.unread.append(RefusedPlan(str(folder), "this folder holds no plan and no point"))
        self.left_out += (LeftOut(str(path), "file", 1, "", causes[path]) for path in causes)
        # To leave out a run that found nothing would flatter the mean.
        places = {place for place, _ in self.runs}
        forms = {_form_of(Path(place)) for place in places}
        for path in paths:
            is_empty = str(path) not in places and not _VARIABLES.match(path.name)
            if is_empty and _form_of(path) in forms:
                if path.is_file():
                    raise InputError(f"{path}: is named like a run, but {causes[path]}")
                self._run(str(path))

    def read_files(self, files: Sequence[Path], logs: Container[Path] = ()) -> dict[Path, str]:
        """Read the plans in the files, or else their tables, and say why each other is left out.

        A table beside plans may hold figures that the planner reported, and so may `logs`.
        """
        causes = {}
        others = [path for path in files if not self._read_plans(str(path))]
        for path in others:
            if path in logs or (len(others) < len(files) and self.division != "files"):
                causes[path] = "it holds no plan"
            elif _VARIABLES.match(path.name):
                causes[path] = "it is named like a file of decision variables"
            elif cause := self._read_points(str(path)):
                causes[path] = cause
        return causes

    def _read_file(self, path: Path) -> None:
        read_bytes(path)  # so that a missing file is an error
        if not self._read_plans(str(path)) and (cause := self._read_points(str(path))):
            self.unread.append(RefusedPlan(str(path), cause))

    def _read_plans(self, name: str) -> bool:
        """Read the plans in a file, and return whether it holds any plan, valid or not."""
        self._seeds[os.path.normpath(os.path.dirname(name))].add(seed_of(Path(name)))
        try:
            text = table_in(read_bytes(Path(name)), name)
        except InputError:
            return False
        if not isinstance(text, str) or _is_old_population(text):
            return False
        cities = {*self.instance.pddl_names, *map(str.lower, self.instance.cities)}
        has_plans = False
        for part in parts_with_plans(text, name, cities, self.keys, self.division == "none"):
            if not (has_steps(part.text) or NAMES_AN_ACTION.search(part.text)):
                continue
            plans, unused = read_plans(self.instance, part.text, note=self.plan_note)
            place = name if self.division == "files" else os.path.dirname(name)
            for outcome, _ in plans:
                run, has_plans = self._run(place, ", ".join(map(" ".join, part.source))), True
                if isinstance(outcome, Plan):
                    run.plans.append((name, outcome))
                else:
                    reason = re.sub(r"\(line \d+\)", f"(under {quote(part.path)})", str(outcome))
                    self.invalid.append(RefusedPlan(name, reason if part.keys else str(outcome)))
            if unused:
                shown = quote(part.text.split("\n", unused[0])[unused[0] - 1].strip())
                first, reason = f"line {unused[0]}, {shown}", "an action there is in no plan"
                self.left_out.append(LeftOut(name, "line", len(unused), first, reason))
        return has_plans

    def _read_points(self, name: str) -> str:
        """Read the table in a file. If it has none, return the cause."""
        if self.keys:
            return f"it holds no plan under {quote(self.keys[0])}"
        content: NumberTable | str = ""
        try:
            content = table_in(read_bytes(Path(name)), name)
            self._add_table(table_in_text(content, name) if isinstance(content, str) else content)
        except InputError as error:
            if isinstance(content, str) and has_steps(content):
                return "it holds no plan: its steps are drafts, or look like a search"
            if content and not isinstance(error, NoPointsError):
                raise
            return "it holds no plan, and no point: it " + str(error).removeprefix(f"{name}: ")
        return ""

    def _add_table(self, table: NumberTable, is_in_order: bool = False) -> None:
        """Add a table's runs. `is_in_order` says that its first column is surely the makespan."""
        points = PointTable(table, self.instance.objective, self.columns)
        if is_in_order:
            points.columns = points.columns._replace(is_by_position=False, were_given=True)
        runs = points.runs(self.run_columns)
        for name, claims in runs.items():
            run = self._run(table.source, name if len(runs) > 1 else "")
            run.claims.append((points, claims))
            run.algorithm = claims.algorithm
        self.left_out += points.omissions()


def _as_items(items: object) -> Iterable[object]:
    if isinstance(items, str | os.PathLike | Plan) or _is_table(items):
        return [items]
    if isinstance(items, Front):
        return items.points
    if not isinstance(items, Iterable) or isinstance(items, bytes):
        raise InputError(f"plans: expected files, plans or points, not {type(items).__name__}")
    return items


def _form_of(path: Path) -> tuple[bool, str]:
    """Return what the paths of runs share: a file's ending, or the name without its numbers."""
    return path.is_dir(), (path.is_file() and path.suffix) or re.sub(r"\d+", "0", str(path))


def _is_table(item: object) -> bool:
    is_columns = isinstance(item, dict) and all(
        hasattr(column, "__len__") and not isinstance(column, str) for column in item.values()
    )
    return getattr(item, "ndim", 0) > 1 or hasattr(item, "F") or is_columns


def _is_old_population(text: str) -> bool:
    """Return whether the text is a population saved by an early version of the planner DAE.

    Early versions saved parts of plans beside each individual. Later versions save whole plans.
    """
    return "\\section{eoPop}" in text and "; END OF PLAN" not in text
