"""`multizeno report` and `multizeno pack`, which prepare results for a paper."""

import logging
from pathlib import Path

from harness.cli import options
from harness.cli.commands.run import print_tables
from harness.cli.display import display
from harness.scoring.indicator_values import INDICATORS
from harness.support.errors import InputError, quote
from harness.support.files.documents import parse_name
from harness.support.numbers import parse_seconds
from harness.support.text import plural

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare both commands and their options."""
    parser = options.command(
        commands,
        "report",
        report,
        "write tables, figures and an HTML page from results",
        "Tables go to tables/ as LaTeX, Markdown and CSV; figures go to figures/ as PDF and SVG. "
        "report.tex shows them all, with captions and a paragraph on method.",
        "results/ipc-style --reference",
        "results/old results/new --indicator igd_plus --family linear --out paper",
    )
    add = parser.add_argument
    add("directories", nargs="+", type=Path, metavar="DIR", help="results directories or packs")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: report/ in the first DIR, or NAME-report/ beside NAME.zip",
    )
    add(
        "--indicator",
        **options.one_of(INDICATORS),
        default=INDICATORS[0],
        help="for the tables by family and by instance, and the tests (default: hv_ratio)",
    )
    add(
        "--only",
        action="extend",
        default=[],
        type=lambda text: text.replace(",", " ").lower().split() or [text],
        metavar="A,B",
        help="write only these tables and figures, such as summary,anytime; also method and page",
    )
    options.add_filters(parser, "planner", "family", "instance")
    add(
        "--display-name",
        action="append",
        default=[],
        type=options.parsed(_parse_display_name),
        metavar="NAME=TEXT",
        help="what the paper calls a planner or a family; may be repeated",
    )
    add(
        "--reference",
        action="store_true",
        help="also show the reference results that are shipped for the same suite",
    )
    add(
        "--time",
        type=options.parsed(parse_seconds),
        metavar="S",
        help="read every run at this time, as if that had been its limit",
    )
    add(
        "--mixed",
        action="store_true",
        help="merge directories whose limits or instances differ, with a note in every table",
    )

    parser = options.command(
        commands,
        "pack",
        pack,
        "write results as one small file that can go with a paper",
        "The file holds no logs, user name, host name or folder's name. "
        "`report`, `merge` and `rescore` take it in place of a results directory.",
        "results/ipc-style --out ipc-style.zip",
    )
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="a results directory")
    add("--out", type=Path, required=True, metavar="FILE.zip", help="the file to write")
    add("--no-plans", action="store_true", help="leave out the final plans of each run")


def _parse_display_name(text: str) -> tuple[str, str]:
    """Split NAME=TEXT into a name and the text to show in its place."""
    name, equals, shown = text.partition("=")
    if not equals:
        raise InputError(f"{quote(text)} is not NAME=TEXT")
    return name, parse_name(shown)


def report(arguments: options.Arguments) -> None:
    """Load and filter the results, write the report, and print the ranking."""
    from harness.experiments.rescoring import open_checked
    from harness.reports.report import PAGE, REPORT, write_report
    from harness.scoring.comparison.equal_work import at_equal_work
    from harness.scoring.comparison.loading import load_results
    from harness.scoring.comparison.reference import with_reference
    from harness.store.earlier_planners import parts_with

    stores = open_checked(arguments.directories, display)
    stores = [part for store in stores for part in parts_with(store, arguments.planner)]
    load = with_reference if arguments.reference else load_results
    results = load(stores, arguments.mixed, time=arguments.time)
    results = results.renamed(dict(arguments.display_name))
    results = at_equal_work(results.only(arguments.planner, arguments.family, arguments.instance))
    if results.track and arguments.indicator != INDICATORS[0]:
        log.warning("--indicator is not used: these are tasks, whose score is their quality")
    first = arguments.directories[0]
    beside_a_pack = Path(f"{first.with_suffix('')}-{REPORT}") if first.is_file() else None
    folder = arguments.out or beside_a_pack or first / REPORT
    with display("Figures") as progress:
        write_report(results, folder, arguments.indicator, progress, arguments.only)
    print_tables(results)
    if arguments.only:
        log.info("wrote %s in %s", ", ".join(arguments.only), folder)
    else:
        log.info("wrote %s, with tables/ and figures/ beside it", folder / PAGE)


def pack(arguments: options.Arguments) -> None:
    """Write the results directory as a pack."""
    from harness.store.directory import Store
    from harness.store.pack import is_pack
    from harness.store.packing import write_pack

    if is_pack(arguments.directory):
        raise InputError(f"{arguments.directory}: is a file or a pack; name a results directory")
    store = Store(arguments.directory)
    count = write_pack(store, arguments.out, with_plans=not arguments.no_plans)
    if missing := len(store.experiment().runs) - count:
        log.warning("the experiment is incomplete: the pack lacks %s", plural(missing, "run"))
    size = arguments.out.stat().st_size
    print(f"wrote {arguments.out}: {plural(count, 'run')}, {size / 1000:.0f} kB")
