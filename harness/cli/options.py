"""Options that several commands share."""

import argparse
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from harness.problem import bounds
from harness.problem.errors import InputError
from harness.problem.instance import OBJECTIVES, Instance
from harness.problem.numbers import parse_seconds, parse_whole
from harness.problem.options import job_count
from harness.problem.reading import load_instance

Arguments = argparse.Namespace
INSTANCE_HELP = "YAML, JSON, a MultiZeno PDDL problem, or a ZenoSolver data file with -t and -p"
SUITE_HELP = "a YAML file, or one of smoke, ipc-style, classic, shapes, traps, openflights"


def command(
    commands: Any,
    name: str,
    perform: Callable[[Arguments], int | None],
    summary: str,
    details: str,
    *examples: str,
) -> Any:
    description = textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {details}", 79)
    epilog = "\n".join(
        ["examples:", *(f"  multizeno {name} {example}".rstrip() for example in examples)]
    )
    parser = commands.add_parser(name, help=summary, description=description, epilog=epilog)
    parser.set_defaults(perform=perform)
    return parser


def parsed(parser: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse would replace our message with its own."""

    def parse(text: str) -> Any:
        try:
            return parser(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def whole(least: int, most: int) -> Callable[[str], Any]:
    return parsed(lambda text: parse_whole(text, least, most))


def one_of(choices: Iterable[Any]) -> dict[str, Any]:
    return {"choices": list(choices), "type": str.lower}


def add_json(parser: Any) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_jobs(parser: Any, what: str) -> None:
    parser.add_argument("--jobs", type=parsed(job_count), metavar="N", help=f"{what}")


def add_solver_options(parser: Any) -> None:
    parser.add_argument(
        "--time",
        type=parsed(parse_seconds),
        metavar="S",
        help="stop the solver after this time, such as 90 or 30m; a front may then be not proved",
    )
    add_jobs(parser, "processes for the solver (default: the cores available)")


def add_fleet(parser: Any) -> None:
    parser.add_argument(
        "-t",
        "--passengers",
        "--travelers",
        type=whole(1, bounds.PASSENGERS),
        metavar="T",
        help="passengers, in place of the file's",
    )
    parser.add_argument(
        "-p",
        "--planes",
        type=whole(1, bounds.PLANES),
        metavar="P",
        help="planes, in place of the file's",
    )
    parser.add_argument(
        "--objective", **one_of(OBJECTIVES), help="the sum of landing costs, or the largest"
    )


def instance_of(arguments: Arguments) -> Instance:
    return load_instance(
        arguments.instance,
        passengers=arguments.passengers,
        planes=arguments.planes,
        objective=arguments.objective,
    )
