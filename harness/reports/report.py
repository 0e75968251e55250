"""The choice of a report's files, and their writing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness.reports.latex.latex_document import bibliography, document, method
from harness.reports.latex.latex_tables import to_latex
from harness.reports.latex.paper_summary import paper_summary
from harness.reports.page.html_page import to_page
from harness.reports.tables.ranking import short_summary, summary
from harness.reports.tables.result_tables import all_tables
from harness.reports.tables.table_model import Table
from harness.reports.tables.task_tables import short_task_summary, task_summary, task_tables
from harness.reports.tables.text_tables import to_csv, to_markdown
from harness.reports.words import setting
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.frames import score_table
from harness.scoring.comparison.notes import caveats, failure_notes
from harness.scoring.comparison.results import Results
from harness.support.errors import InputError, quote, suggest
from harness.support.files.csv_text import csv_text
from harness.support.files.own_files import (
    OwnFolder,
    has_mark,
    refuse_foreign,
    remove_marked,
    write_marked,
)
from harness.support.progress import Progress
from harness.support.text import write_text

REPORT, PAGE, SCORES, TASKS = "report", "index.html", "scores.csv", "tasks.csv"
TABLES = ("summary", "by-family", "by-instance", "instances", "rank-tests")
_SCORES_MARK, _PAGE_MARK = "planner,family,instance,seed,", r"<!DOCTYPE html>.*<title>multizeno: "


def refuse_foreign_scores(folder: Path, is_task_track: bool, is_results_directory: bool) -> None:
    """Raise an error if writing the scores would destroy a file that is not ours.

    Call this function before anything is run. Outside a results directory, no table of scores
    counts as ours.
    """
    table = folder / (TASKS if is_task_track else SCORES)
    refuse_foreign(table, _SCORES_MARK if is_results_directory else "$")
    other = folder / (SCORES if is_task_track else TASKS)
    # `remove_scores` would mistake the other table for an old table of ours.
    if not is_results_directory and has_mark(other, _SCORES_MARK):
        refuse_foreign(other, "$")
    refuse_foreign(folder / REPORT / PAGE, _PAGE_MARK)


def remove_scores(folder: Path) -> None:
    """Remove the tables of scores and the HTML page that multizeno wrote earlier.

    If the current experiment is stopped, an old table must not be mistaken for its result.
    """
    for name in SCORES, TASKS:
        remove_marked(folder / name, _SCORES_MARK)
    remove_marked(folder / REPORT / PAGE, _PAGE_MARK)


def score_file(results: Results) -> str:
    return TASKS if results.track else SCORES


def tables_of(results: Results, indicator: str) -> list[Table]:
    return task_tables(results) if results.track else all_tables(results, indicator)


def ranking(results: Results) -> list[Table]:
    """Return the tables that a command prints."""
    results = replace(results, display_names={})  # the terminal shows the names that commands take
    if results.track:
        return [task_tables(results)[1], short_task_summary(results)]
    return [short_summary(results)]


def _for_a_paper(results: Results, tables: list[Table]) -> list[Table]:
    return [table.for_a_paper(setting(results)) for table in tables]


def write_scores(results: Results, folder: Path) -> None:
    """Write the table of scores and the HTML page, which is the last step of every experiment."""
    columns, rows = score_table(results)
    scores = csv_text([columns, *rows])
    write_marked(folder / score_file(results), scores, _SCORES_MARK)
    results = results.published()
    tables = _for_a_paper(results, tables_of(results, "hv_ratio"))
    page = to_page(results, tables, Anytime(results.common))
    write_marked(folder / REPORT / PAGE, page, _PAGE_MARK)


def write_report(
    results: Results, folder: Path, indicator: str, progress: Progress, only: Sequence[str] = ()
) -> None:
    """Write the LaTeX files, the tables, the HTML page and the figures, or `only` some of them."""
    from harness.reports.figures.catalogue import ENDINGS, choose_figures, write_figures

    results = results.published()
    anytime = Anytime(results.common)
    drawings = choose_figures(results, anytime)
    wanted = _chosen(only, [*TABLES, "method", "page", *drawings])
    tables = tables_of(results, indicator) if wanted.intersection([*TABLES[1:], "page"]) else []
    if not tables and "summary" in wanted:
        tables = [task_summary(results) if results.track else summary(results)]
    paper_tables, texts = _for_a_paper(results, tables), {}
    if "method" in wanted:
        texts = {"method.tex": method(results), "references.bib": bibliography(results)}
    if not only:
        notes = " ".join([setting(results), *caveats(results)])
        captions = {name: f"{drawing.caption} {notes}" for name, drawing in drawings.items()}
        texts["report.tex"] = document(TABLES, captions)
    for table, shown in zip(tables, paper_tables, strict=True):
        if table.name in wanted:
            stem = f"tables/{table.name}"
            printed = paper_summary(results, table) if table.name == "summary" else shown
            texts[f"{stem}.tex"], texts[f"{stem}.md"] = to_latex(printed), to_markdown(shown)
            texts[f"{stem}.csv"] = to_csv(table, failure_notes(results) + caveats(results))
    drawings = {name: drawing for name, drawing in drawings.items() if name in wanted}
    report_folder = OwnFolder(folder)
    if "page" in wanted:
        refuse_foreign(folder / PAGE, _PAGE_MARK)
    # Claiming removes old figures of omitted instances, which could be mistaken for current ones.
    figures = [f"figures/{name}.{ending}" for name in drawings for ending in ENDINGS]
    report_folder.claim([*texts, *figures], keep_others=bool(only))
    for name, text in texts.items():
        write_text(folder / name, text)
    if "page" in wanted:
        write_text(folder / PAGE, to_page(results, paper_tables, anytime))
    write_figures(drawings, folder / "figures", progress)
    report_folder.seal()


def _chosen(words: Sequence[str], names: Sequence[str]) -> set[str]:
    """Return the names that the words choose. A word may also be a kind, such as `front`."""
    chosen = set() if words else set(names)
    for word in words:
        if not (found := [one for one in names if f"{one}-".startswith(f"{word}-")]):
            kinds = (re.sub("^(versus|front|attainment|hits)-.*", r"\1", name) for name in names)
            known = suggest(word, dict.fromkeys(kinds))
            raise InputError(f"--only: {quote(word)} is no part of this report; {known}")
        chosen.update(found)
    return chosen
