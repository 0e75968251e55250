"""The options and argument types that several commands share."""

import argparse
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

from harness.formats.instances.instance_loader import load_instance
from harness.problem.instance import OBJECTIVES, Instance
from harness.support import input_limits
from harness.support.errors import InputError
from harness.support.numbers import parse_seconds, parse_whole
from harness.support.options import column_pair, job_count

Arguments = argparse.Namespace
Parser = argparse.ArgumentParser
Commands: TypeAlias = "argparse._SubParsersAction[Parser]"
Keywords = dict[str, Any]  # for `add_argument`
Value = TypeVar("Value")
INSTANCE_HELP = "YAML, JSON, a MultiZeno PDDL problem, or a ZenoSolver data file with -t and -p"
SUITE_HELP = (
    "a YAML file, or one of smoke, gate, ipc-style, ipc-tasks, multizeno-1, handovers, classic, "
    "shapes, traps, openflights"
)


def command(
    commands: Commands,
    name: str,
    perform: Callable[[Arguments], int | None],
    summary: str,
    details: str,
    *examples: str,
) -> Parser:
    """Add a subcommand that calls `perform`, and return the subcommand's parser.

    `summary` appears in the list of commands. The subcommand's help adds `details` and `examples`.
    `perform` returns the exit code, where None means 0.
    """
    description = textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {details}", 79)
    epilog = "\n".join(
        ["examples:", *(f"  multizeno {name} {example}".rstrip() for example in examples)]
    )
    parser = commands.add_parser(name, help=summary, description=description, epilog=epilog)
    parser.set_defaults(perform=perform)
    return parser


def parsed(parser: Callable[[str], Value]) -> Callable[[str], Value]:
    """Wrap a parsing function for use as an argparse `type`.

    Without the wrapper, argparse would not show an InputError's message as the option's error.
    """

    def parse(text: str) -> Value:
        try:
            return parser(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def whole(least: int, most: int) -> Callable[[str], int]:
    """Return an argparse `type` that accepts a whole number from `least` to `most`."""
    return parsed(lambda text: parse_whole(text, least, most))


def one_of(choices: Iterable[str]) -> Keywords:
    """Return the `add_argument` keywords that accept these choices, in upper or lower case."""
    return {"choices": list(choices), "type": str.lower}


def add_filters(parser: Parser, *kinds: str) -> None:
    """Add an option such as `--instance` for each kind of name."""
    for kind in kinds:
        parser.add_argument(
            f"--{kind}",
            action="append",
            default=[],
            metavar="NAME",
            help=f"only this {kind}, or those that match a pattern with *; may be repeated",
        )


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_jobs(parser: Parser, what: str) -> None:
    """Add `--jobs`, with `what` as its help text."""
    parser.add_argument("--jobs", type=parsed(job_count), metavar="N", help=f"{what}")


def add_solver_options(parser: Parser) -> None:
    """Add `--time` and `--jobs`, which limit the solver's time and processes."""
    parser.add_argument(
        "--time",
        type=parsed(parse_seconds),
        metavar="S",
        help="stop the solver after this time, such as 90 or 30m; a front may then be not proved",
    )
    add_jobs(parser, "processes for the solver (default: the cores available)")


def add_fleet(parser: Parser) -> None:
    """Add the options that override an instance's passengers, planes and objective."""
    parser.add_argument(
        "-t",
        "--passengers",
        "--travelers",
        type=whole(1, input_limits.PASSENGERS),
        metavar="T",
        help="passengers, in place of the file's",
    )
    parser.add_argument(
        "-p",
        "--planes",
        type=whole(1, input_limits.PLANES),
        metavar="P",
        help="planes, in place of the file's",
    )
    parser.add_argument(
        "--objective", **one_of(OBJECTIVES), help="the sum of landing costs, or the largest"
    )


def instance_of(arguments: Arguments) -> Instance:
    """Load the instance that the arguments name, with the overrides from `add_fleet`."""
    return load_instance(
        arguments.instance,
        passengers=arguments.passengers,
        planes=arguments.planes,
        objective=arguments.objective,
    )


def add_columns(parser: Parser) -> None:
    """Add `--columns` and `--runs`, which settle how a file of points is read."""
    parser.add_argument(
        "--columns",
        type=parsed(column_pair),
        metavar="A,B",
        help="the makespan's and the cost's columns in a file of points, by name or from 1",
    )
    parser.add_argument(
        "--runs",
        metavar="COLUMN",
        help="the column that tells runs apart; `blocks` takes each block of rows as a run, "
        "`files` each file, and `none` all as one run",
    )
