"""`multizeno check`, which fails if a planner has got worse."""

import os
from pathlib import Path

from harness.cli import options
from harness.cli.commands.run import add_run_options, suite_and_options
from harness.scoring.indicator_values import TOLERANCE
from harness.support.files.own_files import refuse_foreign, remove_marked
from harness.support.options import share
from harness.support.text import printable, write_text

_VERDICT_MARK = r'## (PASSED|FAILED): |<\?xml .*<testsuite [^>]*name="multizeno |<testsuites/>$'


def add_commands(commands: options.Commands) -> None:
    """Declare the `check` command and its options."""
    parser = options.command(
        commands,
        "check",
        check,
        "fail if a planner has got worse",
        "It runs the planner afresh. The exit code is 1 on an invalid plan, on a new crash, and "
        "on a loss of hv_ratio that repeats when the runs in doubt get fresh seeds. The verdict "
        "also goes to check.md in the results directory, and to GitHub's job summary.",
        "gate --planner ./new.yaml --against ./old.yaml",
        "gate --planner ./my-planner.yaml --baseline baseline.yaml --update",
        "gate --planner ./my-planner.yaml --baseline baseline.yaml --junit gate.xml",
        "smoke --planner lpg-deadline --min-hv-ratio 0.95",
    )
    add = parser.add_argument_group("what the planner is held to").add_argument
    ratio: options.Keywords = {"type": options.parsed(share), "metavar": "X"}
    add(
        "--against", metavar="OLD", help="an older build's planner file, which runs in turn with it"
    )
    add("--baseline", type=Path, metavar="FILE", help="earlier results, written by --update")
    add(
        "--update",
        action="store_true",
        help="write the baseline from this check; with --instance or --family, only that part",
    )
    add(
        "--tolerance",
        **ratio,
        default=TOLERANCE,
        help=f"a fall in the mean hv_ratio that is always allowed (default: {TOLERANCE})",
    )
    add("--min-hv-ratio", **ratio, help="the least median hv_ratio on every instance")
    add("--whole-front", action="store_true", help="most seeds must hit every true point")
    add("--allow-unproved", action="store_true", help="accept fronts that are not proved")
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write the verdict as JUnit XML")
    parser.add_argument("--markdown", type=Path, metavar="FILE", help="write it as Markdown")
    add_run_options(parser, "a shipped name or a YAML file", "results/<suite>-check")


def check(arguments: options.Arguments) -> int:
    """Run the planner, print and write the verdict, and return 1 if the check fails."""
    _remove_stale_verdicts(arguments.junit, arguments.markdown)
    suite, run_options = suite_and_options(arguments)
    _remove_stale_verdicts(summary_path := run_options.store(suite, "-check").folder / "check.md")
    refuse_foreign(summary_path, _VERDICT_MARK)
    from harness.checking import run_check
    from harness.reports.gate_output import to_junit, to_summary
    from harness.scoring.gate.subjects import Criteria

    thresholds = arguments.tolerance, arguments.min_hv_ratio, arguments.whole_front
    criteria = Criteria(None, *thresholds, arguments.update)
    compared = arguments.baseline, arguments.against
    verdict = run_check(suite, run_options, criteria, *compared, arguments.allow_unproved)
    print(printable(str(verdict)))
    summary = to_summary(verdict)
    for path in filter(None, (summary_path, arguments.markdown)):
        write_text(path, summary)
    if arguments.junit:
        write_text(arguments.junit, to_junit(verdict))
    if job_summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(job_summary, "a", encoding="utf-8") as file:
            file.write(summary)
    return not verdict.passed


def _remove_stale_verdicts(*verdicts: Path | None) -> None:
    """Remove the verdict files of an earlier check.

    If this check cannot be completed, an earlier pass must not be published as its result.
    """
    for path in filter(None, verdicts):
        remove_marked(path, _VERDICT_MARK)
