"""`multizeno calls`, which shows each call of a run, and exports a call to repeat by hand."""

from __future__ import annotations

import logging
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.problem.front import describe
from harness.suites.limits import LARGEST_SEED
from harness.support.errors import InputError, quote, suggest
from harness.support.text import plural, printable

if TYPE_CHECKING:
    from harness.adapters.planner import Planner
    from harness.scoring.comparison.results import Results
    from harness.scoring.comparison.scored_run import ScoredRun
    from harness.store.calls import CallRecord

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `calls` command and its options."""
    parser = options.command(
        commands,
        "calls",
        calls,
        "show each call of a planner, or export one",
        "An exported call has domain.pddl, problem.pddl, and a run.sh that starts the planner.",
        "results/smoke --planner lpg-deadline --instance linear-n3-t3-p2",
        "results/smoke --planner lpg-deadline --instance linear-n3-t3-p2 --export 2 --out call2",
    )
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="a results directory or a pack")
    add("--planner", required=True, metavar="P", help="the planner's name")
    add("--instance", required=True, metavar="NAME", help="the instance's name")
    add(
        "--seed",
        type=options.whole(0, LARGEST_SEED),
        metavar="S",
        help="the run's seed (default: all seeds; the first for --export)",
    )
    add("--export", type=options.whole(1, 10**9), metavar="N", help="write the N-th call")
    add("--out", type=Path, metavar="FOLDER", help="where --export writes")


def calls(arguments: options.Arguments) -> None:
    """Print a table of calls for each seed, or export one call."""
    from harness.experiments.rescoring import open_checked
    from harness.scoring.comparison.loading import load_results
    from harness.store.earlier_planners import parts_with

    if (arguments.export is None) != (arguments.out is None):
        raise InputError("--export and --out go together")
    (store,) = open_checked([arguments.directory], display)
    results = load_results(parts_with(store, [arguments.planner]))
    results = results.only([arguments.planner], [], [arguments.instance])
    if results.planners[1:] or results.instances[1:]:
        raise InputError("--planner and --instance must each name only one")
    seeds = list(dict.fromkeys(row.run.seed for row in results.rows))
    if not seeds:
        raise InputError(f"{arguments.directory}: that planner has no run on that instance yet")
    if arguments.seed is not None:
        if arguments.seed not in seeds:
            known = suggest(str(arguments.seed), map(str, seeds))
            raise InputError(f"no run has the seed {arguments.seed}; {known}")
        seeds = [arguments.seed]
    if arguments.export:
        _export(results, seeds[0], arguments.export, arguments.out)
    else:
        print(printable("\n".join(_as_text(results, seed) for seed in seeds)), end="")


def _calls_of(results: Results, seed: int) -> list[tuple[ScoredRun, CallRecord]] | None:
    """Return the calls of a seed's run, or of its runs on tasks, or None if they have no record."""
    found = []
    for row in results.rows:
        if row.run.seed == seed:
            if (call_log := row.store.calls(row.run)) is None:
                return None
            found += [(row, call) for call in call_log.calls]
    return found


def _as_text(results: Results, seed: int) -> str:
    """Format a seed's calls as a table, with each call's points and cause below its row."""
    lines = [f"{results.planners[0].name} on {results.instances[0].name}, seed {seed}"]
    if (found := _calls_of(results, seed)) is None:
        return (
            f"{lines[0]}: there is no record of its calls; it is imported, or from multizeno 1.0\n"
        )
    row_format = "{:>4} {:>10} {:>6} {:>6}  {:<12} {:>4}  {}".format
    lines.append(row_format("Call", "Seed", "Given", "Used", "Ended", "Exit", "Request"))
    invalid = _invalid_plans(results, seed)
    for number, (_, call) in enumerate(found, start=1):
        times = f"{call.given:.2f}", f"{call.used:.2f}"
        code = "-" if call.exit_code is None else call.exit_code
        lines.append(row_format(number, call.seed, *times, call.ending, code, call.request))
        points = ", ".join(map(describe, call.points)) or "no valid plan"
        for text in filter(None, (points, call.detail, *invalid.pop(number, ()))):
            lines.append(textwrap.indent(textwrap.fill(text, 74), " " * 6))
    return "\n".join([*lines, *invalid[0]]) + "\n"


def _invalid_plans(results: Results, seed: int) -> dict[int, list[str]]:
    """Describe a seed's invalid plans, by the number of their call, or by 0 if unknown."""
    found, earlier = defaultdict(list), 0
    for row in (row for row in results.rows if row.run.seed == seed):
        calls = {file.name: file.call for file in row.store.plan_files(row.run)}
        for plan in row.record.invalid:
            number = calls.get(plan.file, 0)
            found[number and earlier + number].append(f"invalid plan {plan.file}: {plan.reason}")
        earlier += row.record.calls
    return found


def _export(results: Results, seed: int, number: int, out: Path) -> None:
    from harness.execution.repeating import StoredCall, export_call

    run_name = f"{quote(results.planners[0].name)} with seed {seed}"
    if (found := _calls_of(results, seed)) is None:
        raise InputError(f"{run_name} has no record of its calls; `run --fresh` makes one")
    if number > len(found):
        raise InputError(f"--export: {run_name} made only {plural(len(found), 'call')}")
    row, call = found[number - 1]
    name, call_log = row.run.planner.name, row.store.calls(row.run)
    definition = row.store.experiment().provenance.get("planners", {}).get(name)
    if not definition or not call_log:
        raise InputError(f"{row.store.folder}: does not record how {quote(name)} is defined")
    if not call_log.folder:
        log.warning("a pack has only the last name of each path, and may come from a stranger")
    stored = StoredCall(name, definition, call_log.folder, call)
    export_call(stored, instance := row.store.instance(row.run.instance), out)
    if row.store.has_logs and (cause := _change_since(row, stored.rebuilt(instance).planner)):
        log.warning(
            "the planner has changed since this run, and run.sh starts it as it is: %s", cause
        )
    print(f"wrote call {number} of {run_name} to {out}; {out / 'run.sh'} starts it")


def _change_since(row: ScoredRun, planner: Planner) -> str:
    """Say how the planner on this machine differs from the one that made a run, or return ""."""
    from harness.adapters.installation import inspect_planner
    from harness.experiments.resuming import stale_runs

    if row.record.used_files:
        return stale_runs(planner, row.store, [row.run]).get(row.run, "")
    then, now = row.run.planner.version, inspect_planner(planner).version
    return "" if then == now else f"it was {then}, and is {now}"
