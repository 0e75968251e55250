"""The ranking as a paper prints it: one table, with a short caption."""

import re
from dataclasses import replace

from harness.reports.columns import TIE
from harness.reports.latex.latex_tables import fits_a_page
from harness.reports.tables.ranking import ATTEMPTED, MODEL
from harness.reports.tables.table_model import Table
from harness.reports.words import describe_seeds, limits_in_words
from harness.scoring.comparison.notes import caveats, warnings_on_scores
from harness.scoring.comparison.results import Results
from harness.support.text import plural

# The most important first. Those that do not fit are left out.
_COLUMNS = (
    *("Planner", "Score", "Quality", ATTEMPTED, "Solved", "Coverage", "False claims", MODEL),
    *("Optimal", "Agile", "igd_plus", "hit_ratio"),
)
_MATTERS = re.compile("on trust|was busy|cannot be read|are read at")
_MOST_WORDS = 60
_MORE = "The method has more."


def paper_summary(results: Results, summary: Table) -> Table:
    """Return the ranking with the columns that matter, and a caption of at most 60 words."""
    names = [name for name in _COLUMNS if name in summary.header]
    while True:
        table = summary.with_columns([name for name in summary.header if name in names])
        table = table.for_a_paper("")
        if len(names) <= 3 or fits_a_page(table):
            break
        names.pop()
    title = f"Ranking on {plural(len(results.common.instances), 'instance')} of {results.title}"
    needed = _definitions(results, summary)
    warnings = warnings_on_scores(results)
    others = [note for note in caveats(results) if note not in warnings and _MATTERS.search(note)]
    kept: dict[str, str] = {}
    for note in *needed[:2], *warnings, *others, *needed[2:]:
        for form in note, re.split(": |, since ", note)[0].rstrip(".") + ".":
            if len(" ".join([title, *kept.values(), form, _MORE]).split()) <= _MOST_WORDS:
                kept[note] = form
                break
            if note in needed:
                break
    notes = [kept[note] for note in (*needed, *warnings, *others) if note in kept]
    return replace(
        table, title=title, notes=notes + [_MORE] * (not {*caveats(results)} <= {*notes})
    )


def _definitions(results: Results, summary: Table) -> list[str]:
    """Return the sentences that the table needs, the most important first."""
    score = "Score: the sum of mean hypervolume ratios."
    notes = ["Quality: the sum of optimum over value." if results.track else score]
    limits = {limits_in_words(results, planner) for planner in results.ranked}
    if len(limits) == 1:
        seeds = {describe_seeds(results.seeds_of(planner)) for planner in results.ranked}
        notes.append(
            f"Each run had {limits.pop()}" + (f" ({seeds.pop()})." if len(seeds) == 1 else ".")
        )
    elif len(times := {one.time for p in results.ranked for one in results.limits_of(p)}) == 1:
        notes.append(f"Each run had {times.pop():g}{TIE}s.")
    if ATTEMPTED in summary.header:
        notes.append(f"{ATTEMPTED}: supported instances; others score 0.")
    if any(cell.margin for row in summary.rows for cell in row):
        notes.append("\N{PLUS-MINUS SIGN}: noise between seeds.")
    if results.references.intersection(results.planners):
        notes.append("(ref): reference results.")
    return notes
