"""`multizeno import`, which turns plans that were made elsewhere into results."""

from dataclasses import replace
from pathlib import Path

from harness.cli import options
from harness.cli.commands.run import print_ranking
from harness.cli.display import display
from harness.support.files.documents import parse_name
from harness.support.numbers import parse_seconds


def add_commands(commands: options.Commands) -> None:
    """Declare the `import` command and its options."""
    parser = options.command(
        commands,
        "import",
        import_results,
        "replay and rank plans that were made elsewhere",
        "DIR/<instance>/ holds a run's plans, logs or points, and seed<k>/ in it parts several "
        "runs. A task's plans are in p01/ or p01.* there. A folder with a copy of a problem from "
        "`generate` is a run of that problem, as in Downward Lab. A missing run scores 0.",
        "ipc-tasks data/my-experiment --name lama --time 30m --out results/lama",
    )
    add = parser.add_argument
    add("suite", metavar="SUITE", help=options.SUITE_HELP)
    add("directory", type=Path, metavar="DIR", help="the folder of runs")
    add("--name", type=options.parsed(parse_name), required=True, help="the planner's name")
    seconds = options.parsed(parse_seconds)
    add("--time", type=seconds, required=True, metavar="S", help="the limit that each run had")
    add("--out", type=Path, required=True, metavar="RESULTS", help="the results directory")
    options.add_filters(parser, "instance", "family")


def import_results(arguments: options.Arguments) -> None:
    """Replay the runs, write the results, and print the ranking."""
    from harness.importing import import_runs
    from harness.store.directory import Store
    from harness.suites.suite import narrowed, read_suite

    suite = read_suite(arguments.suite, with_planners=False)
    suite = narrowed(suite, arguments.instance, arguments.family)
    suite = replace(suite, limits=replace(suite.limits, time=arguments.time))
    results = import_runs(suite, arguments.directory, arguments.name, Store(arguments.out), display)
    print_ranking(results, arguments.out)
