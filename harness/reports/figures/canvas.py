"""The size, fonts, legend and file format that all figures share.

The same figure gives the same bytes every time.
"""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harness.problem.front import Front
from harness.problem.plan import Point
from harness.reports.figures.style import GREY, Look, front_label
from harness.support.errors import InputError
from harness.support.text import write_bytes

FORMATS: dict[str, dict[str, None]] = {
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
    ".png": {},
}
Style = dict[str, Any]  # Matplotlib's keyword arguments
COLUMN = 3.3  # inches
BAND: Style = {"alpha": 0.15, "linewidth": 0}
_LINE, _TOP, _AXIS = 0.145, 0.06, 0.41
_LETTERS_IN_AN_INCH, _LETTERS_IN_A_HANDLE = 18.5, 7
_LEGEND_SHARE, _TALLEST = 0.3, 8
_STYLE = {
    # This font matches a paper's Times, and embeds several times faster than the default.
    "font.family": "STIXGeneral",
    "font.size": 8.5,
    "legend.fontsize": 8,
    "axes.titley": 1,  # avoids measuring the axes to place an empty title
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.4,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.handlelength": 2.6,
    "text.parse_math": False,  # a name may hold a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",  # text stays text, and is quicker to write
    "text.hinting": "no_hinting",
    "svg.hashsalt": "multizeno",
    "savefig.dpi": 300,
}


def shorten(name: str, most: int = 46) -> str:
    """Return the name, with an ellipsis in its middle if it has more than `most` characters."""
    return (
        name
        if len(name) <= most
        else f"{name[: most // 2]}\N{HORIZONTAL ELLIPSIS}{name[1 - most // 2 :]}"
    )


def check_format(path: Path) -> Path:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in {', '.join(FORMATS)}")
    return path


@contextmanager
def _sheet(paths: Sequence[Path]) -> Iterator[Figure]:
    """Yield an empty figure in the paper's style, and then save the figure to every path."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield (sheet := Figure())
        for path in paths:
            data, ending = io.BytesIO(), path.suffix.lower()
            sheet.savefig(data, format=ending[1:], metadata=FORMATS[ending])
            write_bytes(path, data.getvalue())


def _new_axes(sheet: Figure) -> Axes:
    axes = sheet.add_axes((0, 0, 1, 1))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return axes


def _add_legend(sheet: Figure, width: float, above: float) -> tuple[float, float]:
    """Add the legend and set the figure's size. Return its height, and by how much it has grown.

    `above` is the height in inches of the part above the legend, which grows if that is long.
    """
    # Collect the entries here, because Matplotlib omits a label that starts with an underscore.
    entries = {}
    for item in (item for axes in sheet.axes for item in axes.lines if item.get_gid() == "legend"):
        entries[str(item.get_label())] = item
        item.set_gid(None)
    labels = [*map(shorten, entries)]

    def fits(columns: int) -> bool:
        parts = np.array_split([*map(len, labels)], columns)  # as Matplotlib fills its columns
        return (
            sum(max(part) + _LETTERS_IN_A_HANDLE for part in parts) <= width * _LETTERS_IN_AN_INCH
        )

    columns = max(filter(fits, range(1, len(labels) + 1)), default=1)
    below = _LINE * math.ceil(len(labels) / columns) + 0.04
    growth = max(0, min(below / _LEGEND_SHARE, _TALLEST) - below - above)
    sheet.set_size_inches(width, total_height := below + above + growth)
    if entries:
        place: Style = {"loc": "upper center", "bbox_to_anchor": (0.5, below / total_height)}
        sheet.legend([*entries.values()], labels, ncols=columns, **place)
    return total_height, growth


@contextmanager
def figure(
    paths: Sequence[Path],
    height: float = 1.7,
    left: float = 0.58,
    right: float = 0.14,
    width: float = COLUMN,
) -> Iterator[Axes]:
    """Yield the axes of a new figure, and then add the legend and save the figure to every path.

    Sizes are in inches. The margins are fixed, because fitting them automatically is slow.
    """
    with _sheet(paths) as sheet:
        yield (axes := _new_axes(sheet))
        total_height, growth = _add_legend(sheet, width, _TOP + height + _AXIS)
        height += growth
        inner = width - left - right
        axes.set_position(
            (left / width, 1 - (_TOP + height) / total_height, inner / width, height / total_height)
        )
        axes.xaxis.set_label_coords(0.5, -0.24 / height)
        axes.yaxis.set_label_coords((max(0.17, left - 0.41) - left) / inner, 0.5)


@contextmanager
def panels(
    paths: Sequence[Path], names: Sequence[str], labels: tuple[str, str]
) -> Iterator[list[Axes]]:
    """Yield the axes of one small plot for each name, and then save the figure to every path.

    Each plot is under its name. The plots share the axis labels and the scale of the left axis.
    """
    across = 3 if len(names) > 4 else min(2, len(names))
    rows, height = -(-len(names) // across), 1.5 if len(names) <= 2 else 0.8
    left, gap, step = 0.45, 0.14, height + 0.4
    width = (COLUMN - left) / across
    with _sheet(paths) as sheet:
        yield (all_axes := [_new_axes(sheet) for _ in names])
        total_height, growth = _add_legend(sheet, COLUMN, rows * step + 0.2)
        height, step = height + growth / rows, step + growth / rows
        for at, (axes, name) in enumerate(zip(all_axes, names, strict=True)):
            x, y = left + at % across * width, total_height - at // across * step - 0.19 - height
            axes.set_position(
                (x / COLUMN, y / total_height, (width - gap) / COLUMN, height / total_height)
            )
            axes.tick_params(labelleft=not at % across, labelsize=8, pad=2)
            text = shorten(name, int(18 * width))
            axes.text(0.5, 1.02, text, ha="center", va="bottom", transform=axes.transAxes)
        middle = (left + COLUMN - gap) / 2 / COLUMN
        sheet.text(
            middle, 1 - (rows * step + 0.02) / total_height, labels[0], ha="center", va="top"
        )
        sheet.text(0.01, 1 - rows * step / 2 / total_height, labels[1], rotation=90, va="center")


def line_style(look: Look) -> Style:
    """Return the Matplotlib arguments that draw a line with a planner's look."""
    return {
        "color": look.colour,
        "marker": look.marker,
        "linewidth": look.width,
        "markerfacecolor": "none",
        "linestyle": (0, look.dashes) if look.dashes else "-",
    }


def in_legend(label: str) -> Style:
    """Return the Matplotlib arguments that put a line in the legend."""
    return {"label": label, "gid": "legend"}


def columns_of(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    """Return the makespans and the costs of the points as two lists."""
    return [float(point.makespan) for point in points], [float(point.cost) for point in points]


def draw_front(axes: Axes, front: Front, objective: str) -> None:
    """Draw the front as a grey staircase, and label the axes."""
    marker = "." if len(front.points) <= 40 else ""
    axes.step(
        *columns_of(front.points),
        where="post",
        color=GREY,
        linewidth=0.6,
        marker=marker,
        markersize=3,
        **in_legend(front_label(front.proved)),
    )
    axes.set(xlabel="makespan", ylabel=objective)
