"""`multizeno explain`, which says where a planner's score and time went."""

from __future__ import annotations

import json
import logging
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.support.errors import InputError
from harness.support.text import printable

if TYPE_CHECKING:
    from harness.scoring.comparison.results import Results

_MOST_FAMILIES = 8
log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `explain` command and its options."""
    parser = options.command(
        commands,
        "explain",
        explain,
        "say where a planner's score and time went",
        "The fast end, the middle and the cheap end are the thirds of the true front, by makespan.",
        "results/handovers --planner lpg-tuned",
        "results/handovers --planner mine --against 'lpg-tuned (ref)'",
    )
    add = parser.add_argument
    add("directories", nargs="+", type=Path, metavar="DIR", help="results directories or packs")
    add("--planner", metavar="P", help="the planner's name (default: the only one)")
    add("--against", metavar="Q", help="split the lead over this planner, or reference result")
    options.add_json(parser)


def explain(arguments: options.Arguments) -> None:
    """Print the losses and the use of time, as tables or as JSON."""
    from harness.reports.tables.explanation_tables import loss_table, time_table
    from harness.reports.tables.text_tables import to_text
    from harness.scoring.comparison import explanation
    from harness.scoring.comparison.notes import caveats
    from harness.scoring.comparison.verdicts import compare_pair

    results = _results_of(arguments)
    planner, *rivals = results.planners
    found = explanation.explain(results, planner, *rivals)
    found["time"] = explanation.time_spent(results, planner)
    for note in caveats(results):
        log.warning("%s", note)
    if arguments.json:
        print(json.dumps(found, indent=1))
        return
    subjects = "tasks that have a solution" if results.track else "instances"
    heading = f"{planner.name} scores {found['score']:.2f} of {found['instances']} {subjects}"
    losses = loss_table(found, _MOST_FAMILIES)
    if rivals:
        heading += f", and {rivals[0].name} {found['against_score']:.2f}.\nThe lead comes from:"
        losses.notes.append(compare_pair(results, planner, rivals[0]).sentence(attrgetter("name")))
    else:
        heading += ". The rest went to:"
    times = to_text(time_table(found["time"])) if found["time"] else "Its calls are not recorded.\n"
    print(printable("\n".join([heading, to_text(losses), times])), end="")


def _results_of(arguments: options.Arguments) -> Results:
    """Load the planner and its rival, on the instances that both have, at equal work."""
    from harness.experiments.rescoring import open_checked
    from harness.scoring.comparison.equal_work import at_equal_work
    from harness.scoring.comparison.loading import load_results
    from harness.scoring.comparison.reference import with_reference
    from harness.scoring.comparison.results import MARK
    from harness.store.earlier_planners import parts_with

    given = arguments.planner, arguments.planner and arguments.against
    names = [arguments.planner or "*", *filter(None, [arguments.against])]
    stores = open_checked(arguments.directories, display)
    stores = [part for store in stores for part in parts_with(store, [*filter(None, given)])]
    load = with_reference if any(name.endswith(MARK) for name in names) else load_results
    results = load(stores, False)
    chosen = [results.only([name], [], []).planners for name in names]
    if not arguments.planner:
        chosen[0] = tuple(one for one in results.own_planners if (one,) not in chosen[1:])
    for option, planners in zip(("--planner", "--against"), chosen, strict=False):
        if len(planners) != 1:
            listed = ", ".join(planner.name for planner in planners or results.planners)
            raise InputError(f"{option} must name one of {listed}")
    if chosen[1:] == chosen[:1]:
        raise InputError("--against must name another planner than --planner")
    pair = [planners[0] for planners in chosen]
    entries = [one for one in results.instances if all(results.rows_of(p, one) for p in pair)]
    if not entries:
        raise InputError(f"{arguments.directories[0]}: has no instance with runs of {names[-1]}")
    return at_equal_work(results.narrowed(pair, entries)).common.published()
