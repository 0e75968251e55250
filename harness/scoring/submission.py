"""Reading and scoring of the plans and points that a user submits."""

import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from harness.formats.plans.plan_file import PlanReading, read_plans
from harness.formats.plans.plan_lines import has_steps, lines_with_actions
from harness.formats.plans.plan_sources import chosen_text, doubts, unused_times
from harness.formats.points.array_table import table_of
from harness.formats.points.number_table import LeftOut, NoPointsError, NumberTable
from harness.formats.points.points_file import PointTable, RunPoints, table_in, table_in_text
from harness.problem.front import Front, describe, is_covered, non_dominated
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point, point_as_written
from harness.scoring.file_scores import InputCounts, Score
from harness.scoring.indicator_values import median_position
from harness.scoring.misreading import better_columns, misreading
from harness.scoring.rounding import rounding_note, undo_rounding
from harness.store.record import RefusedPlan, impossible_plan
from harness.support.errors import HarnessError, InputError, quote
from harness.support.text import listed, read_bytes

if TYPE_CHECKING:
    from harness.scoring.indicators import Scorer

log = logging.getLogger(__name__)
_VARIABLES = re.compile(r"var(iables?)?(?![a-z])", re.IGNORECASE)  # jMetal writes VAR beside FUN


@dataclass
class _Run:
    """The validated plans and the claimed points that get one score together."""

    plans: list[tuple[str, Plan]] = field(default_factory=list)
    claims: list[tuple[PointTable, RunPoints]] = field(default_factory=list)
    algorithm: str = ""


class Submission:
    """The plans and the tables of points that a user wants scored.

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
    ) -> None:
        self.keys = keys  # the parts of a file whose plans are scored
        self.plan_note = plan_note  # how to read the times of plans that have no such note
        self.instance, self.columns, self.run_columns = instance, columns, runs
        self.left_out: list[LeftOut] = []
        self.plans: list[tuple[str, Plan]] = []
        self.tables: list[tuple[PointTable, dict[str, RunPoints]]] = []
        self.invalid: list[RefusedPlan] = []
        self.unread: list[RefusedPlan] = []  # the files that hold nothing that we can read
        self.is_by_file = runs == "files"
        self.sources: dict[str, None] = {}  # the names of all that was read, in order
        pairs = []
        for number, item in enumerate(_as_items(items), start=1):
            if isinstance(item, Plan):
                if item.instance != instance:
                    raise InputError(f"item {number}: this plan is for another instance")
                self.plans.append((f"item {number}", item))
                self.sources[f"item {number}"] = None
            elif isinstance(item, str | os.PathLike):
                read = self._read_folder if os.path.isdir(item) else self._read_file
                read(Path(item))
            elif _is_table(item):
                self._add_table(table_of(self._values_of(item), f"item {number}"))
            elif isinstance(item, Iterable):
                pairs.append(item if isinstance(item, dict) else [*item])
            else:
                raise InputError(f"item {number}: expected a file, a plan or (makespan, cost)")
        if pairs:
            self._add_table(table_of(pairs, "the points"))
        if self.unread and (self.is_by_file or not self.sources):
            raise InputError("{}: {}".format(*self.unread[0]))
        self.invalid += self.unread
        for flag, value in ("--columns", columns), ("--runs", runs and not self.is_by_file):
            if value and not self.tables:
                log.warning("%s is not used: there is no table of points", flag)
        if keys and not (self.plans or self.invalid):
            log.warning("--key is not used: there is no plan")
        for omission in self.left_out:
            log.warning("%s", omission)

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
        """Read the plans in a folder and its subfolders, and its tables if each file is a run.

        Otherwise tables are left out, because they may hold figures that the planner reported.
        """
        known, empty = len(self.sources), []
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            name, data = str(path), read_bytes(path)
            try:
                content = table_in(data, name)
            except InputError as error:
                cause = str(error).removeprefix(f"{name}: ")
                self.left_out.append(LeftOut(name, "file", 1, "", cause))
                continue
            if not self.is_by_file:
                is_read = isinstance(content, str) and self._read_plans(name, content)
                cause = "" if is_read else "holds no plan"
            elif _VARIABLES.match(path.name):
                cause = "is named like a file of decision variables"
            elif cause := self._read_content(name, content) and "holds no plan and no point":
                empty.append(path)
            if cause:
                self.left_out.append(LeftOut(name, "file", 1, "", cause))
        suffixes = {Path(name).suffix for name in self.sources}
        self.unread += [  # to leave out a failed run would flatter the mean
            RefusedPlan(str(path), "it is named like a run, but holds no plan and no point")
            for path in empty
            if path.suffix in suffixes
        ]
        if known == len(self.sources):
            more = " and no point" if self.is_by_file else "; --runs files reads files of points"
            self.unread.append(RefusedPlan(str(folder), f"this directory holds no plan{more}"))

    def _read_file(self, path: Path) -> None:
        name = str(path)
        if cause := self._read_content(name, table_in(read_bytes(path), name)):
            self.unread.append(RefusedPlan(name, f"it holds no plan, and no point: {cause}"))

    def _read_content(self, name: str, content: NumberTable | str) -> str:
        """Read the plans or the points of a file. If it has none, return the cause."""
        if not isinstance(content, str):
            self._add_table(content)
        elif _is_old_population(content) or not self._read_plans(name, content):
            if self.keys:
                return f"no plan is under {listed([*map(quote, self.keys)])}"
            try:
                self._add_table(table_in_text(content, name))
            except InputError as error:
                if has_steps(content):
                    return "its steps are drafts, or look like a search and not like a plan"
                if not isinstance(error, NoPointsError):
                    raise
                return "it " + str(error).removeprefix(f"{name}: ")
        return ""

    def _read_plans(self, name: str, text: str) -> bool:
        """Read the plans in a text, and return whether it holds any plan, valid or not."""
        notes: list[str] = []
        if self.keys or "fly" in text.lower():
            text, notes = chosen_text(text, name, self.keys)
        if has_steps(text):
            reading = read_plans(self.instance, text, note=self.plan_note)
        elif "fly" in text.lower():
            reading = PlanReading(plans=[], unused_lines=lines_with_actions(text))
        else:
            reading = PlanReading(plans=[], unused_lines=[])
        valid = [outcome for outcome, _ in reading.plans if isinstance(outcome, Plan)]
        notes = notes or doubts(text, len(reading.plans))
        for note in [*notes, *unused_times(text, valid)]:
            log.warning("%s: %s", name, note)
        for outcome, _ in reading.plans:
            self.sources[name] = None
            if isinstance(outcome, Plan):
                self.plans.append((name, outcome))
            else:
                self.invalid.append(RefusedPlan(name, str(outcome)))
        if unused := reading.unused_lines:
            shown = quote(text.split("\n", unused[0])[unused[0] - 1].strip())
            reason = "an action is named there, but it is in no plan"
            self.left_out.append(
                LeftOut(name, "line", len(unused), f"line {unused[0]}, {shown}", reason)
            )
        return bool(reading.plans)

    def _add_table(self, table: NumberTable) -> None:
        points = PointTable(table, self.instance.objective, self.columns)
        # A column that is called "files" keeps its meaning.
        self.is_by_file &= "files" not in map(str.lower, table.header or ())
        runs = points.runs(None if self.is_by_file else self.run_columns)
        self.sources[table.source] = None
        self.tables.append((points, runs))
        self.left_out += points.omissions()
        if len(runs) > 1:
            table.notes.append(f"holds {len(runs)} runs, which are scored one by one")
        for note in table.notes:
            log.warning("%s: %s", table.source, note)

    def _runs(self) -> dict[str, _Run]:
        """Group the plans and points into runs, by name.

        All files are pooled into one run, like the files of an anytime planner, unless a table
        holds several runs.
        """
        if self.is_by_file and self.sources:
            return self._runs_by_file()
        if all(len(runs) == 1 for _, runs in self.tables):
            if self.tables[1:]:
                log.warning(
                    "the %d tables of points are pooled, as of one run; "
                    "--runs files scores each as a run",
                    len(self.tables),
                )
            claims = [(table, points) for table, runs in self.tables for points in runs.values()]
            return {"": _Run(self.plans, claims)}
        found = {"the plans": _Run(self.plans)} if self.plans else {}
        for table, runs in self.tables:
            prefix = f"{table.table.source}: " if self.tables[1:] else ""
            for name, points in runs.items():
                found[prefix + name] = _Run([], [(table, points)], points.algorithm)
        return found

    def _runs_by_file(self) -> dict[str, _Run]:
        """Make a run of each file, or several runs if its table has several.

        Unless a table names it, a run's algorithm is the nearest file or folder with several runs.
        """
        found: dict[tuple[str, str], _Run] = {(name, ""): _Run() for name in self.sources}
        for name, plan in self.plans:
            found[name, ""].plans.append((name, plan))
        for table, runs in self.tables:
            found.pop((table.table.source, ""), None)
            for name, points in runs.items():
                key = table.table.source, name if len(runs) > 1 else ""
                found[key] = _Run([], [(table, points)], points.algorithm)
        homes = {file: [Path(file), *Path(file).parents] for file, _ in found}
        counts = Counter(home for file, _ in found for home in homes[file])
        for (file, _), run in found.items():
            shared = (str(home) for home in homes[file] if counts[home] > 1)
            run.algorithm = run.algorithm or next(shared, "")
        return {": ".join(filter(None, key)): run for key, run in found.items()}

    def score(self, front: Front) -> Score:
        """Score the submission against a front.

        With several runs, the result has the mean scores and the points of the median run.
        """
        from harness.scoring.indicators import Scorer

        runs = self._runs()
        hints = {}
        for points, _ in self.tables:
            if points.columns.is_by_position and not points.table.header:
                hints[points] = better_columns(points.table, points.columns.objectives, front)
        claimed = {name: self._claimed_points(run, front, hints) for name, run in runs.items()}
        known = [*front.points, *(plan.point for _, plan in self.plans)]
        for claims in claimed.values():
            known += claims
        scorer = Scorer(non_dominated(known))
        scores = [_score_run(name, run, claimed[name], front, scorer) for name, run in runs.items()]
        rows = sum(score.read.rows for score in scores)
        read = InputCounts(len(self.plans), len(scores), rows, tuple(self.left_out))
        if len(scores) == 1:
            return replace(scores[0], invalid=tuple(self.invalid), read=read)
        groups = defaultdict(list)
        for run, score in zip(runs.values(), scores, strict=True):
            groups[run.algorithm or "others"].append(score)
        algorithms = [_mean_of(*group) for group in groups.items()] if len(groups) > 1 else []
        if algorithms:
            log.warning("there are %d algorithms, and each has its own summary", len(algorithms))
        whole = _mean_of("", scores)
        return replace(whole, read=read, invalid=tuple(self.invalid), algorithms=tuple(algorithms))

    def _claimed_points(self, run: _Run, front: Front, hints: dict[PointTable, str]) -> list[Point]:
        """Return the points in a run's tables, with their rounding undone.

        Raise an error if a point beats the true front, and warn if a table seems to be misread.
        """
        found = []
        for table, (claims, *_) in run.claims:
            points = undo_rounding(claims, front.points)
            found += points
            hint = misreading(self.instance, points, front, table.columns.is_by_position)
            hint = hints.get(table) or hint
            for point, claim in zip(points, claims, strict=True):
                if front.rules_out(point):
                    raise InputError(
                        f"{table.table.source}: {table.table.place_word} {claim.line}: "
                        f"{describe(claim.point)} beats the true front, so no plan reaches it. "
                        + (hint or "Is the file for another instance?")
                    )
            for note in hint, rounding_note(claims, points):
                if note and note not in table.table.notes:
                    table.table.notes.append(note)
                    log.warning("%s: %s", table.table.source, note)
        return found


def _mean_of(name: str, runs: Sequence[Score]) -> Score:
    """Return the mean scores of several runs, with the points of the median run."""
    typical = runs[median_position([(run.hv_ratio, run.igd_plus) for run in runs])]
    better = non_dominated(point for run in runs for point in run.improvements)
    read = InputCounts(sum(r.read.plans for r in runs), len(runs), sum(r.read.rows for r in runs))
    whole = replace(typical, name=name, runs=tuple(runs), improvements=better, read=read)
    return replace(whole, **whole.summary()["mean"])  # type: ignore[arg-type]


def _as_items(items: object) -> Iterable[object]:
    if isinstance(items, str | os.PathLike | Plan) or _is_table(items):
        return [items]
    if isinstance(items, Front):
        return items.points
    if not isinstance(items, Iterable) or isinstance(items, bytes):
        raise InputError(f"plans: expected files, plans or points, not {type(items).__name__}")
    return items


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
    rows = sum(points.rows for _, points in run.claims)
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
