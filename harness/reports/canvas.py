"""Matplotlib, set up for one column of a paper, and to give the same bytes every time."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harness.problem.front import Front
from harness.problem.plan import Point
from harness.reports.style import GREY, front_label
from harness.support.errors import InputError
from harness.support.text import write_bytes

FORMATS: dict[str, dict[str, None]] = {
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
    ".png": {},
}
Style = dict[str, Any]  # Matplotlib's keyword arguments
COLUMN = 3.3  # inches
_LINE = 0.145
_STYLE = {
    # It goes with a paper's Times, and embeds several times faster than the default.
    "font.family": "STIXGeneral",
    "font.size": 8.5,
    "legend.fontsize": 8,
    "axes.titley": 1,  # or each drawing would measure the axes to place an empty title
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "text.parse_math": False,  # a name may hold a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",  # text stays text, and is quicker to write
    "text.hinting": "no_hinting",
    "svg.hashsalt": "multizeno",
    "savefig.dpi": 300,
}


def shorten(name: str, most: int = 46) -> str:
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
def figure(
    paths: Sequence[Path],
    title: str,
    notes: Sequence[str] = (),
    height: float = 1.7,
    left: float = 0.58,
    width: float = COLUMN,
) -> Iterator[Axes]:
    """Yields the axes; adds the legend and saves. Margins are fixed, as fitting them is slow."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Figure()
        axes = sheet.add_axes((0, 0, 1, 1))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        yield axes
        # Asked for by hand, since Matplotlib leaves out a label that starts with an underscore.
        entries = [item for item in (*axes.lines, *axes.patches) if item.get_gid() == "legend"]
        labels = [shorten(str(item.get_label())) for item in entries]
        columns = max(
            1, min(len(labels), int(width * 16.5) // (max(map(len, labels), default=0) + 5))
        )
        lines = [line for note in notes for line in textwrap.wrap(note, int(width * 20))]
        below = _LINE * (-(-len(labels) // columns) + len(lines)) + 0.45
        whole = below + height + 0.25
        sheet.set_size_inches(width, whole)
        axes.set_position((left / width, below / whole, 1 - (left + 0.14) / width, height / whole))
        axes.xaxis.set_label_coords(0.5, -0.24 / height)
        axes.yaxis.set_label_coords((0.17 - left) / (width - left - 0.14), 0.5)
        sheet.text(0.5, 1 - 0.05 / whole, shorten(title, 52), ha="center", va="top", size=9)
        if entries:
            spacing: Style = {
                "columnspacing": 1,
                "handletextpad": 0.4,
                "labelspacing": 0.3,
                "borderpad": 0,
                "borderaxespad": 0,
                "handlelength": 1.6,
            }
            sheet.legend(
                entries,
                labels,
                loc="upper center",
                bbox_to_anchor=(0.5, (below - 0.41) / whole),
                ncols=columns,
                **spacing,
            )
            for item in entries:
                item.set_gid(None)
        if lines:
            sheet.text(0.5, 0.03 / whole, "\n".join(lines), ha="center", va="bottom", size=7.5)
        for path in paths:
            data, ending = io.BytesIO(), path.suffix.lower()
            sheet.savefig(data, format=ending[1:], metadata=FORMATS[ending])
            write_bytes(path, data.getvalue())


def in_legend(label: str) -> Style:
    """The arguments that put a line or a patch in the legend."""
    return {"label": label, "gid": "legend"}


def columns_of(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    return [float(point.makespan) for point in points], [float(point.cost) for point in points]


def draw_front(axes: Axes, front: Front, objective: str) -> None:
    marker = "." if len(front.points) <= 200 else ""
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
