"""What the figures and the page share: colours, markers, and which run stands for a planner."""

from collections.abc import Sequence

from harness.scoring.results import ScoredRun

# Okabe and Ito's palette for colour-blind readers, without its pale yellow.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P")
GREY = "#777777"


def colour_and_marker(position: int) -> tuple[str, str]:
    """A colour and a marker. The pairs differ for 42 planners."""
    return COLOURS[position % len(COLOURS)], MARKERS[position % len(MARKERS)]


def median_run(rows: Sequence[ScoredRun]) -> ScoredRun:
    """A real run, as the union over seeds would flatter the planner."""
    return sorted(rows, key=lambda row: (row.scores.hv_ratio, row.run.seed))[(len(rows) - 1) // 2]


def front_label(proved: bool) -> str:
    return "true front" if proved else "best known (not proved)"
