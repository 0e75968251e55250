"""The values that fill the page's template."""

import os
import shlex
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from harness.problem.front import describe
from harness.reports.figures.style import look_of
from harness.reports.page.page_plots import BOX, anytime_plot, front_plot
from harness.reports.tables.table_model import Table
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.results import Results, ScoredRun
from harness.store.experiment import PlannerEntry
from harness.store.record import LOG
from harness.support.files.documents import Document
from harness.support.numbers import format_number
from harness.support.text import printable


def log_tail(row: ScoredRun, most: int = 15) -> str:
    """Return up to `most` lines from the end of a run's log, or the reason why it is unreadable."""
    if row.store.folder.is_file():
        return "A pack holds no logs."
    try:
        with open(row.store.folder / row.run.folder / LOG, "rb") as log:
            log.seek(max(0, os.fstat(log.fileno()).st_size - 120 * most))
            lines = log.read().decode(errors="replace").splitlines()[-most:]
    except OSError as error:
        return f"The log cannot be read: {error.strerror}"
    return "\n".join(printable(line) for line in lines)


def _planner_row(results: Results, planner: PlannerEntry) -> Document:
    """Return the command, settings and call counts that the page shows for a planner."""
    definition = dict(results.definitions[planner.name])
    records = [row.record for row in results.rows_of(planner, *results.instances)]
    counts = [record.failed_calls for record in records]
    command, method = definition.pop("command", None), definition.pop("method")
    parameters = definition.pop("parameters", {})
    if planner.domain_specific:
        definition = {key: value for key, value in definition.items() if key == "builtin"}
    return {
        "entry": planner,
        "command": shlex.join(command) if command else "",
        "settings": {
            key: format_number(value) if isinstance(value, Fraction) else value
            for key, value in (definition | parameters).items()
        },
        "method": method,
        "calls": sum(record.calls for record in records),
        "failed": "not recorded" if None in counts else sum(count or 0 for count in counts),
        "failure": next((record.first_failure for record in records if record.first_failure), ""),
    }


def to_page(results: Results, tables: Sequence[Table], anytime: Anytime) -> str:
    """Return the HTML page with the tables, the plots and the details of planners and runs."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(
        Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    )
    return template.render(
        results=results,
        tables=tables,
        caveats=caveats(results),
        looks={planner: look_of(results, planner) for planner in results.planners},
        plots=(front_plot(results, entry) for entry in results.instances if not results.track),
        anytime=anytime_plot(results, anytime),
        box=BOX,
        planners=[_planner_row(results, planner) for planner in results.planners],
        failures=[row for row in results.rows if row.reason],
        improvers=[row for row in results.rows if row.improvements],
        log_tail=log_tail,
        describe=describe,
    )
