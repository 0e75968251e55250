"""One HTML page that needs nothing else.

Its plots are plain SVG from the template: every run ends with this page, whatever its size, and
Matplotlib would take a tenth of a second for each instance.
"""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, SupportsFloat

from jinja2 import Environment, StrictUndefined

from harness.problem.front import describe
from harness.problem.plan import Point
from harness.reports.style import colour_and_marker, front_label, median_run
from harness.reports.table_model import Table
from harness.scoring.results import Results, ScoredRun
from harness.store.experiment import InstanceEntry
from harness.store.record import LOG
from harness.support.documents import Document
from harness.support.text import printable

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 328, 12, 200  # of a plot's axes, in pixels


class _Axis(NamedTuple):
    least: float
    most: float
    start: int
    end: int

    @staticmethod
    def over(values: Sequence[float], start: int, end: int) -> "_Axis":
        margin = (max(values) - min(values) or max(values) or 1) / 20
        return _Axis(min(values) - margin, max(values) + margin, start, end)

    def pixel(self, value: SupportsFloat) -> float:
        share = (float(value) - self.least) / (self.most - self.least)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        rough = (self.most - self.least) / 5
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        counts = range(max(0, math.ceil(self.least / step)), math.floor(self.most / step) + 1)
        return [(self.pixel(count * step), f"{count * step:.7g}") for count in counts]


def _plot(results: Results, entry: InstanceEntry) -> Document:
    front = results.fronts[entry.name]
    found = {
        position: median_run(rows).points
        for position, planner in enumerate(results.planners)
        if (rows := results.rows_of(planner, entry))
    }
    everything = [*front.points, *(point for points in found.values() for point in points)]
    across = _Axis.over([float(point.makespan) for point in everything], _LEFT, _RIGHT)
    down = _Axis.over([float(point.cost) for point in everything], _BOTTOM, _TOP)

    def pixels(points: Sequence[Point]) -> list[tuple[float, float]]:
        return list(dict.fromkeys((across.pixel(time), down.pixel(cost)) for time, cost in points))

    corners = pixels(front.points)
    return {
        "entry": entry,
        "caption": f"{front_label(front.proved)}: {len(front.points)} points",
        "across": across.ticks(),
        "down": down.ticks(),
        "steps": "M{} {}".format(*corners[0]) + "".join(f"H{x}V{y}" for x, y in corners[1:]),
        "dots": "".join(f"M{x} {y}h0" for x, y in corners),
        "found": {
            position: " ".join(f"{x},{y}" for x, y in pixels(points))
            for position, points in found.items()
            if points
        },
    }


def log_tail(row: ScoredRun, most: int = 15) -> str:
    try:
        with open(row.directory / row.run.folder / LOG, "rb") as log:
            log.seek(max(0, os.fstat(log.fileno()).st_size - 120 * most))
            lines = log.read().decode(errors="replace").splitlines()[-most:]
    except OSError as error:
        return f"The log cannot be read: {error.strerror}"
    return "\n".join(printable(line) for line in lines)


def to_page(results: Results, tables: Sequence[Table]) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(
        Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    )
    return template.render(
        results=results,
        tables=tables,
        looks=[colour_and_marker(position) for position in range(len(results.planners))],
        plots=(_plot(results, entry) for entry in results.instances if not results.track),
        box={"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
        failures=[row for row in results.rows if row.reason],
        improvers=[row for row in results.rows if row.improvements],
        log_tail=log_tail,
        describe=describe,
    )
