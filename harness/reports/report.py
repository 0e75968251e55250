"""Which files a report has."""

import re
from contextlib import suppress
from pathlib import Path

from harness.reports.latex import to_latex
from harness.reports.page import to_page
from harness.reports.result_tables import all_tables
from harness.reports.text_tables import csv_text, to_csv, to_markdown
from harness.scoring.results import COLUMNS, Results
from harness.support.progress import Progress
from harness.support.text import write_text

REPORT, PAGE, SCORES = "report", "index.html", "scores.csv"
_OUR_FIGURE = re.compile(r"(front|attainment|hits)-.*\.(pdf|svg)")


def remove_scores(folder: Path) -> None:
    """If we are stopped, an earlier experiment's table must not pass for the current one's."""
    for path in folder / SCORES, folder / REPORT / PAGE:
        with suppress(OSError):
            path.unlink()


def write_scores(results: Results, folder: Path) -> None:
    """What every run ends with."""
    write_text(folder / SCORES, csv_text([COLUMNS, *results.table()]))
    write_text(folder / REPORT / PAGE, to_page(results, all_tables(results, "hv_ratio")))


def write_report(results: Results, folder: Path, indicator: str, progress: Progress) -> None:
    from harness.reports.figures import write_figures

    tables = all_tables(results, indicator)
    for table in tables:
        texts = {
            "tex": to_latex(table),
            "md": to_markdown(table),
            "csv": to_csv(table, [*results.failure_notes, *results.caveats]),
        }
        for ending, text in texts.items():
            write_text(folder / "tables" / f"{table.name}.{ending}", text)
    write_text(folder / PAGE, to_page(results, tables))
    figures = set(write_figures(results, folder / "figures", progress))
    # An earlier report's figure of an instance that is now left out would pass for a current one.
    for path in set((folder / "figures").iterdir()) - figures:
        if _OUR_FIGURE.fullmatch(path.name):
            path.unlink()
