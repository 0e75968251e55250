"""Figures that compare the planners over a whole suite."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from harness.reports.figures.canvas import BAND, figure, in_legend, line_style, panels, shorten
from harness.reports.figures.style import COLOURS, GREY, MARKERS, look_of, marked_moments
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.scored_run import ScoredRun
from harness.store.experiment import PlannerEntry

_SHARE_LIMITS = (-0.04, 1.06)
_MOST_IN_A_LEGEND = 24  # after that, the pairs of a marker and a colour repeat


def _measure(results: Results) -> str:
    return "quality" if results.track else "hypervolume ratio"


def _unproved(results: Results) -> str:
    """Return the only note that a figure carries itself, since a caption can be left behind."""
    is_proved = all(results.fronts[entry.name].proved for entry in results.instances)
    return "" if is_proved else " (some fronts are not proved)"


def _mean(rows: Sequence[ScoredRun]) -> float:
    """Return the mean quality or hypervolume ratio of the runs, or 0 if no run has a value."""
    values = [row.task.quality if row.task else row.scores.hv_ratio for row in rows]
    return fmean([value for value in values if value is not None] or [0])


def _log_axis(axes: Axes, steps: tuple[float, ...] = (1,)) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())


def over_time(results: Results, anytime: Anytime, target: float | None, paths: list[Path]) -> None:
    """Plot each planner's mean hypervolume ratio, or its share of tasks solved, over time.

    With a target, plot the share of runs that have reached that hypervolume ratio.
    """
    with figure(paths) as axes:
        for planner in results.planners:
            if band := anytime.band(planner, target):
                look = look_of(results, planner)
                if results.has_seeds:
                    axes.fill_between(
                        anytime.times, band.least, band.most, step="post", color=look.colour, **BAND
                    )
                axes.step(
                    anytime.times,
                    band.mean,
                    where="post",
                    markevery=marked_moments(band.mean.tolist(), look.phase),
                    **line_style(look),
                    **in_legend(results.shown("planner", planner.name)),
                )
        label = "share of tasks solved" if results.track else "mean hypervolume ratio"
        if target:
            label = f"share of runs at ratio {target:g}"
        axes.set(xlabel=f"time (s){_unproved(results)}", ylabel=label, ylim=_SHARE_LIMITS)
        _log_axis(axes)


def by_size(results: Results, families: Sequence[str], paths: list[Path]) -> None:
    """Plot each planner's mean score against the size of the instance.

    Each family has its own panel, because a line from one family to another would mean nothing.
    """
    size = f"central cities \N{MULTIPLICATION SIGN} passengers{_unproved(results)}"
    labels = size, f"mean {_measure(results)}"
    names = [results.shown("family", family) for family in families]
    with panels(paths, names, labels) as all_axes:
        for axes, family in zip(all_axes, families, strict=True):
            entries = results.families[family]
            for planner in results.planners:
                _draw_sizes(axes, results, planner, results.rows_of(planner, *entries))
            sizes = [entry.cities * entry.passengers for entry in entries]
            if 0 < 20 * min(sizes) < max(sizes):
                _log_axis(axes)
            else:
                axes.locator_params("x", nbins=3, integer=True, min_n_ticks=1)
            axes.set(ylim=_SHARE_LIMITS, yticks=[0, 0.5, 1])
            axes.margins(x=0.08)


def _draw_sizes(axes: Axes, results: Results, planner: PlannerEntry, rows: list[ScoredRun]) -> None:
    """Draw one planner's mean score at each size, in a band from the worst seed to the best."""
    groups: dict[int, dict[int, list[ScoredRun]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        groups[row.run.instance.cities * row.run.instance.passengers][row.run.seed].append(row)
    look, sizes = look_of(results, planner), sorted(groups)
    means = [[*map(_mean, groups[size].values())] for size in sizes]
    if results.has_seeds:
        axes.fill_between(sizes, [*map(min, means)], [*map(max, means)], color=look.colour, **BAND)
    axes.plot(
        sizes,
        [*map(fmean, means)],
        markevery=1 + len(sizes) // 13,
        markersize=3,
        **line_style(look),
        **in_legend(results.shown("planner", planner.name)),
    )


def _pairs(results: Results, one: PlannerEntry, other: PlannerEntry) -> list[tuple[float, float]]:
    runs = (
        [results.rows_of(planner, entry) for planner in (one, other)] for entry in results.instances
    )
    return [(_mean(first), _mean(second)) for first, second in runs if first and second]


def piles(results: Results, one: PlannerEntry, other: PlannerEntry) -> str:
    """Say how many markers hide one another, where both planners find nothing or everything."""
    counts = Counter(_pairs(results, one, other))
    corners = [corner for corner in ((0, 0), (1, 1)) if counts[corner] > 1]
    return "".join(f" {counts[corner]} instances lie at {corner}." for corner in corners)


def versus(results: Results, one: PlannerEntry, other: PlannerEntry, paths: list[Path]) -> None:
    """Draw a scatter plot of two planners' mean scores, with one point for each instance."""
    with figure(paths, height=2.2, left=0.75, right=0.35) as axes:
        axes.plot(_SHARE_LIMITS, _SHARE_LIMITS, color=GREY, linewidth=0.6)
        for at, (family, entries) in enumerate(results.families.items()):
            pairs = _pairs(results.narrowed([one, other], entries), one, other)
            axes.plot(
                *(zip(*pairs, strict=True) if pairs else ([], [])),
                linestyle="none",
                marker=MARKERS[at % len(MARKERS)],
                color=COLOURS[at % len(COLOURS)],
                markerfacecolor="none",
                **(in_legend(results.shown("family", family)) if at < _MOST_IN_A_LEGEND else {}),
            )
        across, up = (
            f"{shorten(results.shown('planner', planner.name), 26)}: {_measure(results)}"
            for planner in (one, other)
        )
        axes.text(0.98, 0.02, _unproved(results).strip(), ha="right", transform=axes.transAxes)
        axes.set(xlabel=across, ylabel=up, xlim=_SHARE_LIMITS, ylim=_SHARE_LIMITS)
