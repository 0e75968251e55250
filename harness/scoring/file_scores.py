"""The score of a set of plans or points, as users receive it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import NamedTuple

from harness.formats.points.number_table import LeftOut
from harness.problem.front import point_documents
from harness.problem.plan import Point
from harness.scoring.indicator_values import INDICATORS
from harness.store.record import RefusedPlan
from harness.support.files.documents import Document
from harness.support.text import html_table, plural

_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "mean": fmean,
    "median": median,
    "min": min,
    "max": max,
}


class InputCounts(NamedTuple):
    """How many plans, runs and rows a score was computed from, and what was left out."""

    plans: int = 0  # valid plans only
    runs: int = 0
    rows: int = 0
    left_out: tuple[LeftOut, ...] = ()

    def as_document(self) -> Document:
        keys = "file", "kind", "count", "first", "reason"
        return self._asdict() | {
            "left_out": [dict(zip(keys, omission, strict=True)) for omission in self.left_out]
        }


Reading = InputCounts  # the name in scores that were pickled before the class was renamed


@dataclass(frozen=True)
class Score:
    """How close some plans come to a front, as `score` returns it.

    Attributes:
        hv_ratio, hit_ratio: 1 is best; docs/scores.md defines them.
        igd, igd_plus, epsilon: 0 is best. They are None if no plan is valid.
        points: The non-dominated points that were scored, fastest first.
        invalid: The `file` and the `reason` of each plan that was refused.
        proved: False if the scores are against the best front known.
        improvements: The points that beat such a front.
        hv_ratio_as_written: With the waits of timed plans left in. None if no plan is timed.
        runs: If the points are of several runs, a `Score` for each, with its `name`. The five
            scores are then means, and `points` are the median run's.
        algorithms: If the runs are of several algorithms, such a `Score` for each, with its
            `name`. Compare these, and not the means over all runs.
        task, quality: For a task from `multizeno generate`, its bound, and the optimum over the
            best value within it. A plan that breaks the bound is invalid.
        read: How many `plans`, `runs` and `rows` were counted, and what was `left_out`.

    >>> document = {"passengers": 3, "planes": 2, "costs": [30, 10], "from_start": [2, 6]}
    >>> harness.score(document, [(8, 120), (9, 130)]).points
    (Point(makespan=8, cost=120),)
    """

    hv_ratio: float
    igd: float | None
    igd_plus: float | None
    epsilon: float | None
    hit_ratio: float
    points: tuple[Point, ...]  # non-dominated, fastest first
    invalid: tuple[RefusedPlan, ...]
    proved: bool  # False: the scores are against the best front known
    improvements: tuple[Point, ...]  # on a front that is not proved
    hv_ratio_as_written: float | None = None
    runs: tuple["Score", ...] = ()
    name: str = ""  # of a run
    read: InputCounts = field(default=InputCounts(), compare=False)
    algorithms: tuple["Score", ...] = ()
    task: str = ""
    quality: float | None = None

    def as_document(self) -> Document:
        """Return the score for JSON output, with each run and a summary if there are several."""
        document: Document = {key: getattr(self, key) for key in INDICATORS}
        document |= {
            "proved": self.proved,
            "points": point_documents(self.points),
            "invalid": [plan._asdict() for plan in self.invalid],
            "improvements": point_documents(self.improvements),
            "hv_ratio_as_written": self.hv_ratio_as_written,
            "read": self.read.as_document(),
        }
        if self.task:
            document |= {"task": self.task, "quality": self.quality}
        if self.runs:
            document["runs"] = [{"run": run.name} | run.as_document() for run in self.runs]
            document["summary"] = self.summary()
        if self.algorithms:
            document["algorithms"] = {one.name: one.summary() for one in self.algorithms}
        return document

    def summary(self) -> dict[str, dict[str, float | None]]:
        """Return each score's mean, median, minimum and maximum over the runs that have it."""
        columns = {}
        for name in INDICATORS:
            found = [getattr(run, name) for run in self.runs or [self]]
            columns[name] = [value for value in found if value is not None]
        return {
            title: {name: statistic(values) if values else None for name, values in columns.items()}
            for title, statistic in _STATISTICS.items()
        }

    def __repr__(self) -> str:
        size = f"mean of {len(self.runs)} runs" if self.runs else plural(len(self.points), "point")
        faults = f", {plural(len(self.invalid), 'invalid plan')}" if self.invalid else ""
        proof = "" if self.proved else ", front NOT PROVED"
        if self.task:
            return f"<Score quality={self.quality} on the {self.task}{faults}{proof}>"
        if self.algorithms:
            means = ", ".join(f"{one.name}: {one.hv_ratio:.6f}" for one in self.algorithms)
            return f"<Score, mean hv_ratio of {means}{faults}{proof}>"
        return f"<Score hv_ratio={self.hv_ratio:.6f}, {size}{faults}{proof}>"

    def _repr_html_(self) -> str:
        rows = []
        for run in self.runs or [self]:
            values = [getattr(run, key) for key in INDICATORS]
            cells = ["n/a" if value is None else f"{value:.4f}" for value in values]
            rows.append([run.name or "all", *cells])
        return html_table(repr(self), ["run", *INDICATORS], rows)
