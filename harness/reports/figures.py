"""The figures of a report."""

import gc
import logging
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

import moocore
import numpy as np
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from harness.reports.canvas import Style, columns_of, draw_front, figure, in_legend, shorten
from harness.reports.style import colour_and_marker, front_label, median_run
from harness.scoring.indicators import Scorer
from harness.scoring.results import Results, ScoredRun
from harness.store.experiment import InstanceEntry
from harness.support.parallel import Clock, available_cores, map_tasks
from harness.support.progress import Progress
from harness.support.text import file_name

Floats = NDArray[np.float64]
Drawings = dict[str, Callable[[list[Path]], None]]  # by name
ENDINGS = ("pdf", "svg")
MOST_INSTANCES = 50
_NO_LINE: Style = {"linestyle": ""}
_NO_MARKER: Style = {"marker": ""}
_DASHES = ("-", "--", "-.", ":")
log = logging.getLogger(__name__)


def choose_figures(results: Results) -> Drawings:
    if results.track:
        return {}
    drawn = results.instances[:MOST_INSTANCES]
    if len(drawn) < len(results.instances):
        log.warning(
            "only the first %d instances get figures; choose others with --family or --instance",
            len(drawn),
        )
    drawings: Drawings = {
        "anytime": partial(_anytime, results),
        "size": partial(_size, results),
    }
    for entry in drawn:
        for kind, draw in ("front", _front), ("attainment", _attainment), ("hits", _hits):
            drawings[f"{kind}-{file_name(entry.name)}"] = partial(draw, results, entry)
    return drawings


def write_figures(drawings: Drawings, folder: Path, progress: Progress) -> None:
    paths = {name: [folder / f"{name}.{ending}" for ending in ENDINGS] for name in drawings}
    done: list[str] = []

    def finished(name: str, _: None) -> None:
        done.append(name)
        progress(len(done), len(drawings))

    names = sorted(
        drawings, key=lambda name: name == "size", reverse=True
    )  # a quick one goes first
    gc.freeze()  # figures make much garbage, and each collection would walk all the results
    map_tasks(
        lambda name, _: drawings[name](paths[name]), names, finished, available_cores(), Clock()
    )


def _planners(
    results: Results, *entries: InstanceEntry
) -> Iterator[tuple[str, list[ScoredRun], Style]]:
    """Each planner's name, its runs and its line's style."""
    for position, planner in enumerate(results.planners):
        colour, marker = colour_and_marker(position)
        style = {
            "color": colour,
            "marker": marker,
            "markerfacecolor": "none",
            "linestyle": _DASHES[position % len(_DASHES)],
        }
        if rows := results.rows_of(planner, *entries):
            yield planner.name, rows, style


def _front(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    with figure(paths, f"{entry.name}: median run") as axes:
        draw_front(axes, results.fronts[entry.name], entry.objective)
        for name, rows, style in _planners(results, entry):
            points = median_run(rows).points
            axes.plot(
                *columns_of(points),
                **(style | _NO_LINE),
                **in_legend(name if points else f"{name} (no plan)"),
            )


def attainment(rows: list[ScoredRun], runs: int) -> Floats:
    """The corners of what at least so many of the runs attain."""
    solved = [row for row in rows if row.points]
    if runs > len(solved):
        return np.empty((0, 2))
    points = np.array([point for row in solved for point in row.points], dtype=float)
    sets = [number for number, row in enumerate(solved, start=1) for _ in row.points]
    # Half a run less, so that moocore's rounding up cannot reach the next level.
    return np.asarray(moocore.eaf(points, sets, percentiles=[100 * (runs - 0.5) / len(solved)]))[
        :, :2
    ]


def _attainment(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    note = "Lines: attained by most seeds. Bands: best seed to worst."
    with figure(paths, f"{entry.name}: attainment", [note]) as axes:
        draw_front(axes, results.fronts[entry.name], entry.objective)
        planners = list(_planners(results, entry))
        for _, rows, _ in planners:
            axes.update_datalim([tuple(map(float, point)) for row in rows for point in row.points])
        axes.autoscale_view()
        axes.autoscale(False)
        right, top = axes.get_xlim()[1], axes.get_ylim()[1]

        for name, rows, style in planners:
            best, middle, worst = (
                _staircase(attainment(rows, runs), right, top)
                for runs in (1, len(rows) // 2 + 1, len(rows))
            )
            axes.fill(
                *np.vstack([best, [[right, top]], worst[::-1]]).T,
                color=style["color"],
                alpha=0.15,
                linewidth=0,
            )
            axes.plot(
                *middle.T,
                **(style | _NO_MARKER),
                **in_legend(name if len(middle) else f"{name} (no plan)"),
            )


def _staircase(corners: Floats, right: float, top: float) -> Floats:
    """From the top of the axes, through the corners, to their right edge."""
    if not len(corners):
        return corners
    times, costs = np.repeat(corners, 2, axis=0).T
    return np.column_stack([[*times, right], [top, *costs]])


def _hits(results: Results, entry: InstanceEntry, paths: list[Path]) -> None:
    front, planners = results.fronts[entry.name], list(_planners(results, entry))
    names = [shorten(name, 20) for name, _, _ in planners]
    left = 0.2 + 0.058 * max(map(len, names), default=0)
    note = "Bar height: the share of seeds that hit the point."
    with figure(paths, f"{entry.name}: hits", [note], 0.3 * len(planners) + 0.1, left) as axes:
        edges = np.arange(len(front.points) + 1) + 0.5
        for level, (_, rows, style) in enumerate(planners):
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
                color=style["color"],
                linewidth=0,
            )
        axes.set_yticks([0.4 - level for level in range(len(names))], names)
        axes.set(xlabel=f"{front_label(front.proved)}, from the fastest point", xlim=edges[[0, -1]])
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.tick_params("y", length=0)
        axes.spines["left"].set_visible(False)


def anytime_curve(rows: list[ScoredRun], scorers: dict[str, Scorer], times: Floats) -> Floats:
    """The mean hv_ratio of the plans that had arrived by each time."""
    total = np.zeros(len(times))
    for row in rows:
        arrivals, points = (
            [plan.seconds for plan in row.record.incumbents],
            [plan.point for plan in row.record.incumbents],
        )
        counts = [bisect_right(arrivals, time) for time in times]
        ratios = {
            count: scorers[row.run.instance.name].hv_ratio(points[:count]) for count in set(counts)
        }
        total += [ratios[count] for count in counts]
    return total / len(rows)


def _anytime(results: Results, paths: list[Path]) -> None:
    limit = max(experiment.limits.time for experiment in results.experiments)
    times = np.geomspace(min(0.01, limit / 100), limit, 60)
    scorers = {entry.name: Scorer(results.fronts[entry.name].points) for entry in results.instances}
    with figure(paths, f"{results.title}: quality over time", results.caveats) as axes:
        for name, rows, style in _planners(results, *results.instances):
            axes.step(
                times,
                anytime_curve(rows, scorers, times),
                where="post",
                markevery=(9, 10),
                **style,
                **in_legend(name),
            )
        axes.set(xscale="log", xlabel="time (s)", ylabel="mean hv_ratio", ylim=(-0.03, 1.05))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())


def _size(results: Results, paths: list[Path]) -> None:
    with figure(paths, f"{results.title}: quality by size", results.caveats) as axes:
        for name, rows, style in _planners(results, *results.instances):
            by_size = defaultdict(list)
            for row in rows:
                by_size[row.run.instance.cities * row.run.instance.passengers].append(
                    row.scores.hv_ratio
                )
            sizes = sorted(by_size)
            axes.plot(sizes, [fmean(by_size[size]) for size in sizes], **style, **in_legend(name))
        sizes = [entry.cities * entry.passengers for entry in results.instances]
        if 0 < 20 * min(sizes) < max(sizes):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
        axes.set(
            xlabel="central cities \N{MULTIPLICATION SIGN} passengers",
            ylabel="mean hv_ratio",
            ylim=(-0.03, 1.05),
        )
