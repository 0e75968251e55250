"""The coordinates of the SVG plots in the page's template.

Matplotlib is not used, because it would take a tenth of a second for each instance, and every
experiment ends by writing the page, whatever its size.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, SupportsFloat

from harness.problem.plan import Point
from harness.reports.figures.style import front_label, look_of, marked, marked_moments, median_run
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.results import Results
from harness.scoring.indicators import Scorer
from harness.store.experiment import InstanceEntry
from harness.support.files.documents import Document
from harness.support.text import plural

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 328, 12, 200  # of the axes, in pixels
BOX = {"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM}
Pixels = list[tuple[float, float]]


class _Axis(NamedTuple):
    """A linear map of values from `least` to `most` onto pixels from `start` to `end`."""

    least: float
    most: float
    start: int
    end: int

    @staticmethod
    def over(values: Sequence[float], start: int, end: int) -> "_Axis":
        """Build an axis that covers the values, with a small margin at each end."""
        margin = (max(values) - min(values) or max(values) or 1) / 20
        return _Axis(min(values) - margin, max(values) + margin, start, end)

    def pixel(self, value: SupportsFloat) -> float:
        share = (float(value) - self.least) / (self.most - self.least)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """Return the pixel and the label of each tick, at round values that are not negative."""
        rough = (self.most - self.least) / 5
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        counts = range(max(0, math.ceil(self.least / step)), math.floor(self.most / step) + 1)
        return [(self.pixel(count * step), f"{count * step:.7g}") for count in counts]


def _staircase_path(corners: Pixels) -> str:
    """Return the SVG path of a staircase through the corners."""
    return "M{} {}".format(*corners[0]) + "".join(f"H{x}V{y}" for x, y in corners[1:])


def _svg_points(corners: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x},{y}" for x, y in corners)


def front_plot(results: Results, entry: InstanceEntry) -> Document:
    """Return the plot of an instance's front and of each planner's median run."""
    front = results.fronts[entry.name]
    found = {
        planner: points
        for planner in results.planners
        if (rows := results.rows_of(planner, entry)) and (points := median_run(rows).points)
    }
    corner = Scorer(front.points).reference_point
    everything = [*front.points, *(point for points in found.values() for point in points)]
    across = _Axis.over([corner[0], *(float(time) for time, _ in everything)], _LEFT, _RIGHT)
    down = _Axis.over([corner[1], *(float(cost) for _, cost in everything)], _BOTTOM, _TOP)

    def pixels(points: Sequence[Point]) -> Pixels:
        return list(dict.fromkeys((across.pixel(time), down.pixel(cost)) for time, cost in points))

    lines = []
    for planner, points in found.items():
        look, corners = look_of(results, planner), pixels(points)
        chosen = marked([(x / 250, y / 250) for x, y in corners], look.phase)
        steps = _staircase_path(corners) if len(chosen) < len(corners) else ""
        lines.append(
            {
                "planner": planner.name,
                "look": look,
                "steps": steps,
                "marks": _svg_points(corners[at] for at in chosen),
            }
        )
    corners = pixels(front.points)
    return {
        "title": entry.name,
        "caption": f"{front_label(front.proved)}: {plural(len(front.points), 'point')}; "
        f"reference point ({corner[0]:.6g}, {corner[1]:.6g})",
        "labels": ("makespan", entry.objective),
        "across": across.ticks(),
        "down": down.ticks(),
        "steps": _staircase_path(corners),
        "dots": "".join(f"M{x} {y}h0" for x, y in corners) if len(corners) <= 40 else "",
        "lines": lines,
        "reference": (across.pixel(corner[0]), down.pixel(corner[1])),
    }


def anytime_plot(results: Results, anytime: Anytime) -> Document:
    """Return the plot of each planner's mean score over time, with a logarithmic time axis."""
    powers = [math.log10(time) for time in anytime.times]
    across, down = _Axis.over(powers, _LEFT, _RIGHT), _Axis.over([0, 1], _BOTTOM, _TOP)
    lines = []
    for planner in results.planners:
        if band := anytime.band(planner):
            look = look_of(results, planner)
            corners = [*zip(map(across.pixel, powers), map(down.pixel, band.mean), strict=True)]
            marks = _svg_points(
                corners[at] for at in marked_moments(band.mean.tolist(), look.phase)
            )
            lines.append(
                {
                    "planner": planner.name,
                    "look": look,
                    "steps": _staircase_path(corners),
                    "marks": marks,
                }
            )
    decades = range(math.ceil(powers[0] - 1e-9), math.floor(powers[-1] + 1e-9) + 1)
    label = "share of tasks solved" if results.track else "mean hypervolume ratio"
    return {
        "title": f"The {label} over time",
        "labels": ("time (s)", label),
        "across": [(across.pixel(power), f"{10.0**power:g}") for power in decades],
        "down": down.ticks(),
        "lines": lines,
    }
