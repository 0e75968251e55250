"""Which files a report has."""

import re
from contextlib import suppress
from pathlib import Path

from harness.reports.latex import to_latex
from harness.reports.page import to_page
from harness.reports.result_tables import all_tables, summary
from harness.reports.table_model import Table
from harness.reports.task_tables import task_tables
from harness.reports.text_tables import to_csv, to_markdown
from harness.scoring.results import Results
from harness.support.csv_text import csv_text
from harness.support.progress import Progress
from harness.support.text import write_text

REPORT, PAGE, SCORES, TASKS = "report", "index.html", "scores.csv", "tasks.csv"
_OUR_FIGURE = re.compile(r"(front|attainment|hits)-.*\.(pdf|svg)")


def remove_scores(folder: Path) -> None:
    """If we are stopped, an earlier experiment's table must not pass for the current one's."""
    for path in folder / SCORES, folder / TASKS, folder / REPORT / PAGE:
        with suppress(OSError):
            path.unlink()


def score_file(results: Results) -> str:
    return TASKS if results.track else SCORES


def tables_of(results: Results, indicator: str) -> list[Table]:
    return task_tables(results) if results.track else all_tables(results, indicator)


def ranking(results: Results) -> list[Table]:
    """What a command prints."""
    return task_tables(results)[1::-1] if results.track else [summary(results)]


def write_scores(results: Results, folder: Path) -> None:
    """What every run ends with."""
    write_text(folder / score_file(results), csv_text([results.columns, *results.table()]))
    write_text(folder / REPORT / PAGE, to_page(results, tables_of(results, "hv_ratio")))


def write_report(results: Results, folder: Path, indicator: str, progress: Progress) -> None:
    from harness.reports.figures import write_figures

    tables = tables_of(results, indicator)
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
    for path in set(folder.glob("figures/*")) - figures:
        if _OUR_FIGURE.fullmatch(path.name):
            path.unlink()
