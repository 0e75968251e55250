"""`multizeno run`, and `rescore` and `merge`, which work on its results."""

from __future__ import annotations

import logging
import shlex
import shutil
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli import options
from harness.cli.display import display
from harness.suites.limits import CLOCKS, PARSERS
from harness.support.errors import InputError
from harness.support.options import given_option
from harness.support.text import plural

if TYPE_CHECKING:
    from harness.scoring.comparison.results import Results
    from harness.store.directory import Store
    from harness.suites.suite import Suite
    from harness.workflow import RunOptions

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `run`, `rescore` and `merge` commands and their options."""
    parser = options.command(
        commands,
        "run",
        run,
        "run planners on a suite, and rank them",
        "Each run is stored as it ends, and the same command resumes. "
        "It writes scores.csv and report/index.html.",
        "smoke",
        "ipc-style --planner ./my-planner.yaml --planner lpg-deadline --time 30m --seeds 5",
        "their-results.zip --planner ./my-planner.yaml",
        "ipc-style --backend slurm --site cluster.yaml --detach",
    )
    add_run_options(
        parser,
        "a shipped name or a YAML file, in place of the suite's; may be repeated",
        "results/<suite>",
    )
    parser.add_argument(
        "--retry-crashed",
        action="store_true",
        help="set stored runs that crashed aside, and do them again",
    )
    parser.add_argument(
        "--fresh", action="store_true", help="set the stored runs aside, and do them all again"
    )
    parser.add_argument(
        "--detach",
        action="store_true",
        help="submit to Slurm and return; the same command picks it up again",
    )

    parser = options.command(
        commands,
        "rescore",
        rescore,
        "replay and score stored plans again",
        "No planner is run, or needs to be installed.",
        "results/ipc-style",
    )
    parser.add_argument("directory", type=Path, metavar="DIR", help="a results directory")

    parser = options.command(
        commands,
        "merge",
        merge,
        "gather the shards of an experiment in one directory",
        "They come from `run --shard K/N`, and are left as they are.",
        "part1 part2 --out results/ipc-style",
    )
    parser.add_argument("parts", nargs="+", metavar="DIR", help="results directories or packs")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="where to gather them"
    )


def add_run_options(parser: options.Parser, planner_help: str, default_out: str) -> None:
    """Add the options that `run` and `check` share."""
    add = parser.add_argument
    add("suite", metavar="SUITE", help=f"a pack, {options.SUITE_HELP}")
    add("--planner", action="append", default=[], metavar="P", help=planner_help)
    add("--out", metavar="DIR", help=f"the results directory (default: {default_out})")
    seeds = parser.add_mutually_exclusive_group()
    seeds.add_argument("--seeds", metavar="N", help="use the seeds 1 to N")
    seeds.add_argument(
        "--seed", action="append", metavar="K", help="use this seed; may be repeated"
    )
    options.add_filters(parser, "instance", "family")
    add("--front-time", metavar="S", help="the solver's time for each front (default: 10m)")
    options.add_jobs(parser, "runs at once (default: the cores available)")
    add("--shard", default="1/1", metavar="K/N", help="do only the K-th of N parts")
    add(
        "--backend",
        **options.one_of(["local", "slurm"]),
        default="local",
        help="where runs are done (default: local)",
    )
    add(
        "--site",
        type=Path,
        metavar="FILE",
        help="Slurm settings in YAML: partition, account, setup, options",
    )
    add = parser.add_argument_group("limits of one run, in place of the suite's").add_argument
    add("--time", metavar="S", help="time on the clock, such as 10, 90s or 30m")
    add(
        "--clock",
        **options.one_of(CLOCKS),
        help="fair does not count waiting for a core; standard also allows for the machine's "
        "speed; wall counts everything (default: the suite's, or else fair)",
    )
    add("--cpu", metavar="S", help="CPU time of all its processes")
    add("--memory", metavar="SIZE", help="memory of all its processes, such as 8GB")
    add("--output", metavar="SIZE", help="all that it writes (default: 256MB)")


def suite_and_options(
    arguments: options.Arguments, detach: bool = False
) -> tuple[Suite, RunOptions]:
    """Load the suite with the command line's overrides, and build the options for running it."""
    from harness.store.pack import suite_in
    from harness.suites.suite import load_suite

    limits = {key: getattr(arguments, key) for key in PARSERS}
    seeds = arguments.seed or arguments.seeds
    suite = load_suite(
        suite_in(arguments.suite),
        arguments.planner,
        seeds,
        arguments.instance,
        arguments.front_time,
        arguments.family,
        **limits,
    )

    from harness.experiments.shards import Shard
    from harness.experiments.site import Site, read_site
    from harness.workflow import RunOptions

    site = None
    if arguments.backend == "slurm":
        site = read_site(arguments.site) if arguments.site else Site()
    elif arguments.site or detach:
        raise InputError("--site and --detach need --backend slurm")
    shard = given_option("--shard", arguments.shard, Shard.parse)
    return suite, RunOptions(arguments.out, arguments.jobs, shard, site, detach, display)


def run(arguments: options.Arguments) -> int:
    """Run or resume an experiment, print the ranking, and return 1 if a planner never worked.

    With `--detach`, while some runs are still missing, print only how many runs are stored.
    """
    suite, run_options = suite_and_options(arguments, arguments.detach)
    from harness.workflow import run_experiment

    repeats = {"fresh": arguments.fresh, "retry_crashed": arguments.retry_crashed}
    results = run_experiment(suite, replace(run_options, **repeats))
    if run_options.detach and results.missing:
        total = len(results.rows) + len(results.missing)
        print(
            f"{len(results.rows)} of {plural(total, 'run is', 'runs are')} stored. "
            "The same command picks the rest up."
        )
    else:
        print_ranking(results, run_options.store(suite).folder)
        _print_places(results, run_options.store(suite))
    asked = {path.stem for path in suite.planners}
    return any(planner.name in asked for planner in results.broken)


def _print_places(results: Results, store: Store) -> None:
    """Say where each planner stands among the reference results, if the suite has such results."""
    from harness.scoring.comparison.reference import places_among_reference

    if lines := places_among_reference(store, results):
        print("\n".join(textwrap.fill(line, 80, break_on_hyphens=False) for line in lines))
        log.info("`multizeno report %s --reference` shows them", shlex.quote(str(store.folder)))


def rescore(arguments: options.Arguments) -> None:
    """Replay the stored plans, write the scores again, and print the ranking.

    A pack is only checked, and nothing is written.
    """
    from harness.experiments.rescoring import open_checked, replay_stored_plans
    from harness.scoring.comparison.loading import load_results
    from harness.store.pack import Pack
    from harness.workflow import score_and_report

    (store,) = open_checked([arguments.directory], display)
    if isinstance(store, Pack):
        if store.has_plans:
            runs = filter(store.has, store.experiment().runs)
            plans = plural(sum(len(store.packed_plans(run)) for run in runs), "plan")
            log.info("replayed %s; they reach the points of every run", plans)
        else:
            log.warning("%s holds no plans, so its points are taken on trust", store.folder)
        print_tables(load_results([store]))
        return
    store.experiment()
    with store.locked():
        replay_stored_plans(store, display)
        print_ranking(score_and_report(store), store.folder)


def merge(arguments: options.Arguments) -> None:
    """Merge the shards of an experiment into one directory, score them, and print the ranking."""
    from harness.experiments.rescoring import open_checked
    from harness.experiments.shards import merge_shards
    from harness.reports.report import refuse_foreign_scores
    from harness.store.directory import Store
    from harness.workflow import score_and_report

    parts = open_checked(map(Path, arguments.parts), display)
    for part in (part for part in parts if not part.has_plans):
        raise InputError(f"{part.folder}: holds no plans, so only `multizeno report` can use it")
    target, first = Store(arguments.out), parts[0].experiment()
    refuse_foreign_scores(target.folder, bool(first.track), target.is_ours())
    with target.locked():
        merge_shards(parts, target)
        print_ranking(score_and_report(target), target.folder)


def print_ranking(results: Results, folder: Path) -> None:
    """Give the cause of each fault and each zero, print the ranking, and name the files written."""
    from harness.reports.report import PAGE, REPORT, score_file
    from harness.reports.words import what_went_wrong

    for planner in results.planners:
        for line in what_went_wrong(results, planner):
            log.warning("%s: %s", planner.name, line)
    print_tables(results)
    log.info("wrote %s and %s", folder / score_file(results), folder / REPORT / PAGE)


def print_tables(results: Results) -> None:
    """Print the ranking tables, fitted to the terminal's width."""
    from harness.reports.report import ranking
    from harness.reports.tables.text_tables import to_text

    width = shutil.get_terminal_size().columns
    print("\n".join(to_text(table, width) for table in ranking(results)), end="")
