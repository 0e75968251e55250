"""The values that fill the page's template."""

import shlex
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from harness.problem.front import describe
from harness.reports.figures.style import look_of
from harness.reports.page.page_plots import anytime_plot, front_plot
from harness.reports.page.page_runs import MOST_CALLS, failure_groups, log_tail, run_data
from harness.reports.tables.explanation_tables import loss_table, time_table
from harness.reports.tables.table_model import Table
from harness.reports.words import CLOCK_SENTENCES, describe_seeds, limits_in_words
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.explanation import explain, time_spent
from harness.scoring.comparison.machines import machine_speed
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.standings import standings
from harness.store.experiment import PlannerEntry
from harness.support.files.documents import Document
from harness.support.numbers import to_json


def _planner_row(results: Results, planner: PlannerEntry) -> Document:
    """Return the settings, the machine and the counts of calls that the page gives a planner."""
    definition = dict(results.definitions[planner.name])
    records = results.records_of(planner)
    counts = [record.failed_calls for record in records]
    command, method = definition.pop("command", None), definition.pop("method")
    parameters = definition.pop("parameters", {})
    tuned = definition.pop("tuned", None)
    if planner.domain_specific:
        definition = {key: value for key, value in definition.items() if key == "builtin"}
    return {
        "entry": planner,
        "source": results.sources[planner.name],
        "limits": limits_in_words(results, planner),
        "clock": ""
        if results.is_imported(planner)
        else CLOCK_SENTENCES[results.limits_of(planner)[0].clock],
        "seeds": describe_seeds(results.seeds_of(planner)),
        "processors": results.processors_of(planner),
        "speed": machine_speed(records),
        "model": results.model(planner),
        "command": shlex.join(command) if command else "",
        "settings": {
            key: value if isinstance(value, str) else to_json(value)
            for key, value in (definition | parameters).items()
        },
        "method": method,
        "tuned": tuned,
        "calls": sum(record.calls for record in records),
        "failed": "not recorded" if None in counts else sum(count or 0 for count in counts),
        "failure": next((record.first_failure for record in records if record.first_failure), ""),
    }


def _explanations(results: Results) -> list[tuple[int, Document, list[Table]]]:
    """Return each planner's number, its losses and their tables, in the order of the ranking."""
    has_few_calls = sum(row.record.calls for row in results.rows) <= MOST_CALLS
    explanations = []
    for planner in (standing.planner for standing in standings(results.common) if standing.rows):
        found = explain(results.common, planner)
        time = time_spent(results.common, planner) if has_few_calls else None
        tables = [loss_table(found), *([time_table(time)] if time else [])]
        explanations.append((results.planners.index(planner), found, tables))
    return explanations


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.loader = FileSystemLoader(Path(__file__).parent)
    return environment.get_template("page.html")


def to_page(results: Results, tables: Sequence[Table], anytime: Anytime) -> str:
    """Return the HTML page with the tables, the plots and the details of planners and runs."""
    clocks = sorted({row.limits.clock for row in results.rows if not row.record.imported})
    looks = {planner: look_of(results, planner) for planner in results.planners}
    fronts = [front_plot(results, entry) for entry in results.instances if not results.track]
    explanations = _explanations(results)
    data = run_data(results) | {
        "looks": [*looks.values()],
        "plots": [anytime_plot(results, anytime), *fronts],
        "lost": {number: found["lost"] for number, found, _ in explanations},
    }
    return _template().render(
        results=results,
        data=data,
        explanations=explanations,
        tables=tables,
        caveats=caveats(results),
        clocks=[CLOCK_SENTENCES[clock] for clock in clocks],
        numbers={planner.name: at for at, planner in enumerate(results.planners)},
        places={entry.name: at for at, entry in enumerate(results.instances)},
        looks=looks,
        planners=[_planner_row(results, planner) for planner in results.planners],
        skipped=results.skipped,
        failures=failure_groups(results),
        improvers=[row for row in results.rows if row.improvements],
        shown=partial(results.shown, "planner"),
        log_tail=log_tail,
        describe=describe,
    )
