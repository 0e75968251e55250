"""The points of the page's plots. Its script draws them, for the planners that are shown."""

from collections.abc import Sequence

from harness.problem.plan import Point
from harness.reports.figures.style import front_label, median_run
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.results import Results
from harness.scoring.indicators import Scorer
from harness.store.experiment import InstanceEntry
from harness.support.files.documents import Document
from harness.support.text import plural

_MOST_POINTS = 300  # a plot has no more pixels across


def _coordinates(points: Sequence[Point]) -> list[tuple[float, float]]:
    chosen = dict.fromkeys([*points[:: 1 + len(points) // _MOST_POINTS], points[-1]])
    return [(float(makespan), float(cost)) for makespan, cost in chosen]


def front_plot(results: Results, entry: InstanceEntry) -> Document:
    """Return the plot of an instance's front and of each planner's median run."""
    front = results.fronts[entry.name]
    corner = Scorer(front.points).reference_point
    return {
        "title": entry.name,
        "caption": f"{front_label(front.proved)}: {plural(len(front.points), 'point')}; "
        f"reference point ({corner[0]:.6g}, {corner[1]:.6g})",
        "labels": ("makespan", entry.objective),
        "front": _coordinates(front.points),
        "reference": corner,
        "lines": [
            (number, _coordinates(points))
            for number, planner in enumerate(results.planners)
            if (rows := results.rows_of(planner, entry)) and (points := median_run(rows).points)
        ],
    }


def anytime_plot(results: Results, anytime: Anytime) -> Document:
    """Return the plot of each planner's mean score over time."""
    label = "share of tasks solved" if results.track else "mean hypervolume ratio"
    times = [float(f"{time:.4g}") for time in anytime.times]
    return {
        "title": f"The {label} over time",
        "labels": ("time (s)", label),
        "lines": [
            (number, [*zip(times, band.mean.round(4).tolist(), strict=True)])
            for number, planner in enumerate(results.planners)
            if (band := anytime.band(planner))
        ],
    }
