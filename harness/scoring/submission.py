"""Reading and scoring of the plans and points that a user submits.

Each table is a run or holds several, and the plans that lie directly in one folder are one run.
"""

import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from harness.formats.plans.plan_file import read_plans
from harness.formats.plans.plan_lines import NAMES_AN_ACTION, has_steps
from harness.formats.plans.plan_sources import parts_with_plans
from harness.formats.points.array_table import table_of
from harness.formats.points.number_table import LeftOut, NoPointsError, NumberTable
from harness.formats.points.points_file import PointTable, RunPoints, table_in, table_in_text
from harness.formats.points.result_rows import AS_THEY_STAND
from harness.problem.front import Front, describe, is_covered, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point, point_as_written
from harness.problem.task import Task
from harness.scoring.file_scores import InputCounts, Score
from harness.scoring.indicator_values import median_position
from harness.scoring.misreading import ends_with_its_mean, misreading
from harness.scoring.rounding import undo_rounding
from harness.store.record import RefusedPlan, impossible_plan
from harness.support.errors import HarnessError, InputError, quote
from harness.support.text import read_bytes

if TYPE_CHECKING:
    from harness.scoring.indicators import Scorer

log = logging.getLogger(__name__)
_VARIABLES = re.compile(r"var(iables?)?(?![a-z])", re.IGNORECASE)  # jMetal writes VAR beside FUN
_GIVEN = "the plans and pairs"  # the run of those that are given as Python objects


@dataclass
class _Run:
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
        self.runs: dict[tuple[str, str], _Run] = {}  # by file or folder, and by name within it
        self.left_out: list[LeftOut] = []
        self.invalid: list[RefusedPlan] = []
        self.unread: list[RefusedPlan] = []  # the named files that hold no plan and no point
        self._read_items(items)
        has_tables = any(run.claims for run in self.runs.values())
        if self.unread and (has_tables or self.division == "files" or not self.runs):
            raise InputError("{}: {}".format(*self.unread[0]))
        self.runs = self.runs or {("", ""): _Run()}  # no plan at all scores 0
        if (columns or self.run_columns not in (None, "none")) and not has_tables:
            raise InputError("--columns and --runs COLUMN are for tables, but there are only plans")
        for file, _ in self.unread:  # a planner that left an empty file still had a run
            self._run(os.path.dirname(file))
        self.invalid += self.unread
        for omission in self.left_out:
            if omission.kind == "row":
                log.warning("%s", omission)

    def _run(self, place: str, name: str = "") -> _Run:
        """Return the run of this name in a file or a folder, and begin the run if it is new."""
        key = ("", "") if self.division == "none" else (os.path.normpath(place), name)
        return self.runs.setdefault(key, _Run())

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

    def _algorithms(self) -> list[str]:
        """Return each run's algorithm: its table's word, or the nearest place with several runs."""
        homes = {place: [Path(place), *Path(place).parents] for place, _ in self.runs}
        counts = Counter(home for place, _ in self.runs for home in homes[place])
        return [
            run.algorithm or next((str(home) for home in homes[place] if counts[home] > 1), "")
            for (place, _), run in self.runs.items()
        ]

    def score(self, front: Front) -> Score:
        """Score the submission against a front.

        With several runs, the result has the mean scores and the points of the median run.
        """
        from harness.scoring.indicators import Scorer

        claimed = [self.claimed_points(run, front) for run in self.runs.values()]
        if self.task:
            self._hold_to(self.task, claimed)
        plans = [plan for run in self.runs.values() for _, plan in run.plans]
        known = [*front.points, *(plan.point for plan in plans)]
        known += (point for points in claimed for point in points)
        scorer = Scorer(non_dominated(known))
        has_one_place = len({place for place, _ in self.runs}) == 1
        scores = []
        for (key, run), points in zip(self.runs.items(), claimed, strict=True):
            name = key[1] if has_one_place else ": ".join(filter(None, key))
            score = _score_run(name, run, points, front, scorer)
            scores.append(_on_task(score, self.task, front) if self.task else score)
        rows = sum(score.read.rows for score in scores)
        read = InputCounts(len(plans), len(scores), rows, tuple(self.left_out))
        groups = defaultdict(list)
        for algorithm, score in zip(self._algorithms(), scores, strict=True):
            groups[algorithm].append(score)
        algorithms = [_mean_of(*group) for group in groups.items()] if len(groups) > 1 else []
        whole = _mean_of("", scores) if scores[1:] else scores[0]
        return replace(whole, read=read, invalid=tuple(self.invalid), algorithms=tuple(algorithms))

    def _hold_to(self, task: Task, claimed: list[list[Point]]) -> None:
        """Refuse the plans and the points that break the task's bound."""
        for (place, _), run, points in zip(self.runs, self.runs.values(), claimed, strict=True):
            named = [
                *((name, plan.point) for name, plan in run.plans),
                *((place, p) for p in points),
            ]
            self.invalid += (
                RefusedPlan(name, f"it reaches {describe(point)}, which breaks the {task}")
                for name, point in named
                if not task.allows(point)
            )
            run.plans = [(name, plan) for name, plan in run.plans if task.allows(plan.point)]
            points[:] = filter(task.allows, points)

    def claimed_points(self, run: _Run, front: Front) -> list[Point]:
        """Return the points in a run's tables, with their rounding undone.

        Raise an error if a point beats the true front, or if a table seems to be misread.
        """
        found = []
        for table, (claims, rows, _) in run.claims:
            points = undo_rounding(claims, front.points)
            found += points
            doubt = misreading(self.instance, points, front, table.columns.is_by_position)
            for point, claim in zip(points, claims, strict=True):
                if front.rules_out(point):
                    raise InputError(
                        f"{table.table.source}: {table.table.place_word} {claim.line}: "
                        f"{describe(claim.point)} beats the true front, so no plan reaches it. "
                        + (doubt or "Is the file for another instance?")
                    )
            if doubt:
                raise table.table.error(rows[0], doubt)
            is_typed = table.table.delimiter and not table.columns.were_given
            if is_typed and ends_with_its_mean(table, rows, front):
                cause = "this row is the mean of the rows above it, so it may be no point"
                raise table.table.error(rows[-1], f"{cause}; remove it, or {AS_THEY_STAND}")
        return found


def _on_task(score: Score, task: Task, front: Front) -> Score:
    quality = task.quality([*front.points, *score.points], score.points)
    return replace(score, task=str(task), quality=quality)


def _mean_of(name: str, runs: Sequence[Score]) -> Score:
    """Return the mean scores of several runs, with the points of the median run."""
    typical = runs[median_position([(run.hv_ratio, run.igd_plus) for run in runs])]
    better = non_dominated(point for run in runs for point in run.improvements)
    read = InputCounts(sum(r.read.plans for r in runs), len(runs), sum(r.read.rows for r in runs))
    whole = replace(typical, name=name, runs=tuple(runs), improvements=better, read=read)
    if whole.quality is not None:
        whole = replace(whole, quality=fmean(run.quality or 0 for run in runs))
    return replace(whole, **whole.summary()["mean"])  # type: ignore[arg-type]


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


def _score_run(name: str, run: _Run, claimed: list[Point], front: Front, scorer: "Scorer") -> Score:
    """Score one run's plans together with the points that its tables claim."""
    for source, plan in run.plans:
        if front.rules_out(plan.point):
            raise HarnessError(impossible_plan(source, plan.point))
    plans = [plan for _, plan in run.plans]
    found = non_dominated([*claimed, *(plan.point for plan in plans)])
    better: tuple[Point, ...] = ()
    if not front.proved:
        better = tuple(point for point in found if not is_covered(point, front.points))
    rows = sum(len(points.rows) for _, points in run.claims)
    read = InputCounts(plans=len(plans), runs=1, rows=rows)
    as_written = None
    if any(plan.makespan_with_waits for plan in plans):
        written = (point_as_written(plan.point, plan.makespan_with_waits) for plan in plans)
        as_written = scorer.hv_ratio([*claimed, *written])
    return Score(
        **scorer(found)._asdict(),
        points=found,
        invalid=(),
        proved=front.proved,
        improvements=better,
        hv_ratio_as_written=as_written,
        name=name,
        read=read,
    )
