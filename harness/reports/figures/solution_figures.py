"""Figures of one front or one plan, for `multizeno solve`."""

from pathlib import Path
from typing import NamedTuple

from harness.problem.front import Front, describe
from harness.problem.instance import Instance
from harness.problem.plan import Plan
from harness.reports.figures.canvas import columns_of, draw_front, figure, in_legend, shorten
from harness.reports.figures.style import COLOURS, GREY

_WIDTH = 6.8  # inches: two columns
_LOADED, _EMPTY = "#BFE0F5", "#FFFFFF"


class PlaneChange(NamedTuple):
    """A handover, as the positions of two flights in the plan.

    `left` is the flight that leaves the passenger, and `fetched` is the passenger's next flight.
    """

    left: int
    fetched: int


def plot_front(instance: Instance, front: Front, path: Path) -> None:
    """Plot a front, and also its lower bound if it has one."""
    with figure([path]) as axes:
        draw_front(axes, front, instance.objective)
        axes.lines[0].set(color=COLOURS[0], markersize=5)
        if front.lower_bound:
            axes.step(
                *columns_of(front.lower_bound),
                where="post",
                color=COLOURS[3],
                linestyle="--",
                marker="+" if len(front.lower_bound) <= 40 else "",
                **in_legend("lower bound"),
            )


def handovers(plan: Plan) -> list[PlaneChange]:
    """Return every place in the plan where a passenger changes planes."""
    found = []
    latest: dict[int, int] = {}
    for position, flight in enumerate(plan.flights):
        if flight.passenger is not None:
            before = latest.get(flight.passenger)
            if before is not None and plan.flights[before].plane != flight.plane:
                found.append(PlaneChange(before, position))
            latest[flight.passenger] = position
    return found


def plot_plan(plan: Plan, path: Path) -> None:
    """Plot a plan as a Gantt chart, with a row for each plane and a line for each handover."""
    instance, flights = plan.instance, plan.flights
    starts = [float(time) for time in plan.departures]
    ends = [
        start + float(instance.durations[f.origin][f.destination])
        for start, f in zip(starts, flights, strict=True)
    ]
    planes = sorted({flight.plane for flight in flights})
    rows = [planes.index(flight.plane) for flight in flights]
    with figure([path], min(0.5 * len(planes), 9), width=_WIDTH) as axes:
        colours = [_EMPTY if flight.passenger is None else _LOADED for flight in flights]
        lengths = [end - start for start, end in zip(starts, ends, strict=True)]
        axes.barh(rows, lengths, 0.62, starts, color=colours, edgecolor=GREY, linewidth=0.5)
        characters = 20 * _WIDTH / (max(ends) or 1)  # how many fit in one unit of time
        for flight, row, start, length in zip(flights, rows, starts, lengths, strict=True):
            city = shorten(instance.cities[flight.destination], 12)
            person = "" if flight.passenger is None else f"#{flight.passenger + 1}"
            upright = length * characters < len(city) + 1.5
            if length * characters > 1.8:
                label = f"{city} {person}".strip() if upright else f"{city}\n{person}".strip()
                axes.text(
                    start + length / 2,
                    row,
                    label,
                    ha="center",
                    va="center",
                    size=6 if upright else 7.5,
                    rotation=90 if upright else 0,
                )
        for label, colour in ("with a passenger", _LOADED), ("empty", _EMPTY):
            axes.plot(
                [], [], "s", color=colour, markeredgecolor=GREY, markersize=7, **in_legend(label)
            )
        for number, (left, fetched) in enumerate(handovers(plan)):
            edge = 0.31 if rows[fetched] > rows[left] else -0.31
            line = [ends[left], starts[fetched]], [rows[left] + edge, rows[fetched] - edge]
            axes.plot(
                *line,
                color=COLOURS[3],
                marker="o",
                markersize=3,
                **({} if number else in_legend("handover")),
            )
        axes.set_yticks(range(len(planes)), [f"plane{plane + 1}" for plane in planes])
        label = f"time, for (makespan, {instance.objective}) = {describe(plan.point)}; "
        label += "each flight shows where it lands, and its passenger"
        axes.set(xlabel=label, xlim=(0, max(ends) * 1.005 or 1), ylim=(len(planes) - 0.5, -0.5))
