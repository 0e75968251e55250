"""Figures of the planners' points on one instance."""

from collections import Counter
from pathlib import Path

import moocore
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from harness.problem.plan import Point
from harness.reports.figures.canvas import (
    BAND,
    columns_of,
    draw_front,
    figure,
    in_legend,
    line_style,
    shorten,
)
from harness.reports.figures.style import Look, front_label, look_of, marked, median_run
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.experiment import InstanceEntry

Floats = NDArray[np.float64]


def _planners(results: Results, entry: InstanceEntry) -> list[tuple[str, list[ScoredRun], Look]]:
    """Return the display name, the runs and the look of each planner that ran on the instance."""
    return [
        (results.shown("planner", planner.name), rows, look_of(results, planner))
        for planner in results.planners
        if (rows := results.rows_of(planner, entry))
    ]


def _draw_background(
    axes: Axes, results: Results, entry: InstanceEntry, found: list[Point]
) -> None:
    """Draw the front, and fix axis limits that also include the planners' points."""
    draw_front(axes, results.fronts[entry.name], entry.objective)
    axes.lines[0].set(color="black", linewidth=0.4, markersize=2, zorder=3)  # over every planner
    axes.update_datalim(np.array(found, float).reshape(-1, 2))
    axes.autoscale_view()
    axes.autoscale(False)


def _marker_indices(axes: Axes, corners: Floats, look: Look) -> list[int]:
    """Return the indices of the corners that get a marker on these axes."""
    sides = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1) * [1, 1.4]
    return marked((corners / sides).tolist(), look.phase)


def front(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    """Plot the front together with the points of each planner's median run."""
    found = [
        (name, median_run(rows).points, look) for name, rows, look in _planners(results, entry)
    ]
    with figure(paths) as axes:
        _draw_background(
            axes, results, entry, [point for _, points, _ in found for point in points]
        )
        for name, points, look in found:
            corners = np.array(points, float).reshape(-1, 2)
            chosen = _marker_indices(axes, corners, look)
            style = line_style(look) | in_legend(name if points else f"{name} (no plan)")
            if len(chosen) == len(corners):
                style["linestyle"] = ""
            axes.step(*columns_of(points), where="post", markevery=chosen, **style)


def attainment(rows: list[ScoredRun], runs: int) -> Floats:
    """Return the corners of the attainment surface that at least `runs` of the runs reach.

    The surface is a level of the empirical attainment function (EAF).
    """
    solved = [row for row in rows if row.points]
    if runs > len(solved):
        return np.empty((0, 2))
    points = np.array([point for row in solved for point in row.points], dtype=float)
    sets = [number for number, row in enumerate(solved, start=1) for _ in row.points]
    # Subtract half a run, so that moocore cannot round up to the next level.
    return np.asarray(moocore.eaf(points, sets, percentiles=[100 * (runs - 0.5) / len(solved)]))[
        :, :2
    ]


def attainment_bands(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    """Plot each planner's median attainment surface, in a band from the best to the worst."""
    planners = _planners(results, entry)
    with figure(paths) as axes:
        everything = [point for _, rows, _ in planners for row in rows for point in row.points]
        _draw_background(axes, results, entry, everything)
        right, top = axes.get_xlim()[1], axes.get_ylim()[1]
        for name, rows, look in planners:
            best, middle, worst = (
                attainment(rows, runs) for runs in (1, len(rows) // 2 + 1, len(rows))
            )
            if rows[1:]:
                edges = _staircase(best, right, top), _staircase(worst, right, top)[::-1]
                axes.fill(*np.vstack([edges[0], [[right, top]], edges[1]]).T, look.colour, **BAND)
            ending = "" if len(middle) else " (few plans)" if len(best) else " (no plan)"
            axes.plot(
                *_staircase(middle, right, top).T,
                markevery=[2 * at + 1 for at in _marker_indices(axes, middle, look)],
                markersize=3.5,
                **line_style(look),
                **in_legend(name + ending),
            )


def _staircase(corners: Floats, right: float, top: float) -> Floats:
    """Return the vertices of a staircase through the corners, from the top to the right edge."""
    if not len(corners):
        return corners
    times, costs = np.repeat(corners, 2, axis=0).T
    return np.column_stack([[*times, right], [top, *costs]])


def hits(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    """Plot, for each planner, the share of its runs that found each point of the front."""
    front, planners = results.fronts[entry.name], _planners(results, entry)
    names = [shorten(name, 24) for name, _, _ in planners]
    left = 0.2 + 0.058 * max(map(len, names), default=0)
    with figure(paths, 0.3 * len(planners) + 0.1, left) as axes:
        edges = np.arange(len(front.points) + 1) + 0.5
        for level, (_, rows, look) in enumerate(planners):
            counts = Counter(point for row in rows for point in row.points)
            shares = np.array([counts[point] / len(rows) for point in front.points])
            axes.fill(
                edges[[0, -1, -1, 0]],
                [-level, -level, 0.8 - level, 0.8 - level],
                color="#eeeeee",
                linewidth=0,
            )
            axes.stairs(
                0.8 * shares - level,
                edges,
                baseline=-level,
                fill=True,
                color=look.colour,
                linewidth=0,
            )
        axes.set_yticks([0.4 - level for level in range(len(names))], names)
        axes.set(xlabel=f"{front_label(front.proved)}, from the fastest point", xlim=edges[[0, -1]])
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.tick_params("y", length=0)
        axes.spines["left"].set_visible(False)
