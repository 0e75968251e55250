"""The flags of ZenoSolver's command line, from which `solve` can build an instance."""

import logging
import math
from dataclasses import fields
from pathlib import Path

from harness.cli.options import Arguments, Keywords, Parser, instance_of, parsed, whole
from harness.formats.instances.zenosolver import FUNCTIONS, Columns, Generator, parse_data
from harness.problem.instance import Edge, Instance, clique
from harness.support import input_limits
from harness.support.errors import InputError, quote
from harness.support.numbers import check_number, looks_like_number
from harness.support.text import read_text

log = logging.getLogger(__name__)


def _parse_real(text: str) -> float:
    if not looks_like_number(text.strip()) or not math.isfinite(float(text)):
        raise InputError(f"{quote(text)} is not a finite number")
    return float(text)


def add_flags(parser: Parser) -> None:
    """Add ZenoSolver's flags to the parser, as a separate group in the help."""
    group = parser.add_argument_group(
        "ZenoSolver's flags, with -t and -p in place of INSTANCE",
        "Functions: 1 log i, 2 sqrt i, 3 i (default), 4 2^i, 5 5*floor(i/2) + 0.1*(i mod 2).",
    )
    add = group.add_argument
    function: Keywords = {"type": whole(1, len(FUNCTIONS)), "metavar": "F"}
    real: Keywords = {"type": parsed(_parse_real), "metavar": "X"}
    add("-n", "--cities", type=whole(1, input_limits.CITIES), metavar="N", help="central cities")
    add("-C", "--C", dest="function_c", **function, help="durations, f(i)")
    add("-D", "--D", dest="function_d", **function, help="costs, g(n + 1 - i)")
    add("-E", "--DE", dest="function_e", **function, help="with -W: costs, in place of -D")
    add("-W", "--DW", dest="function_w", **function, help="with -E: durations to the goal")
    add(
        "-r",
        "--adjustCoef",
        dest="factor",
        type=whole(1, 10**12),
        metavar="R",
        help="multiply every value by R, then truncate",
    )
    add("-j", "--scaleC", dest="scale_c", **real, help="scale the argument of -C")
    add("-k", "--transC", dest="shift_c", **real, help="shift the argument of -C")
    add("-l", "--scaleD", dest="scale_d", **real, help="scale the argument of the others")
    add("-m", "--transD", dest="shift_d", **real, help="shift the argument of the others")
    add("-x", "--x", dest="scale", **real, help="scale every function's value")
    add("-y", "--y", dest="shift", **real, help="shift every function's value")
    add("-d", "--data", type=Path, metavar="FILE", help="a data file, in place of functions")
    add(
        "-G",
        "--generatePDDL",
        dest="write_pddl",
        action="store_true",
        help="write the problem in the published vocabulary",
    )
    add(
        "-O",
        "--output",
        "--ouput",
        type=Path,
        metavar="FILE",
        help="where to (default: zeno<n>n<t>t<p>pMulti.pddl)",
    )
    add(
        "-P",
        "--generatePlan",
        dest="print_plans",
        action="store_true",
        help="print a plan for each point",
    )


def chosen_instance(arguments: Arguments) -> Instance:
    """Load the INSTANCE file, or build an instance from ZenoSolver's flags."""
    given = {
        field.name: value
        for field in fields(Generator)
        if (value := getattr(arguments, field.name)) is not None
    }
    if arguments.instance:
        if given or arguments.cities or arguments.data:
            raise InputError("give either INSTANCE or ZenoSolver's flags that build one, not both")
        return instance_of(arguments)
    if not (arguments.passengers and arguments.planes and (arguments.cities or arguments.data)):
        raise InputError("give an INSTANCE file, or all of -n, -t and -p")
    if bool(arguments.function_e) != bool(arguments.function_w):
        log.warning("as in ZenoSolver, -E and -W have no effect unless both are given")
    generator = Generator(**given)
    columns, between = (
        _read_data_file(arguments, generator.factor)
        if arguments.data
        else (generator.columns(arguments.cities), [])
    )
    name = f"zeno{len(columns.costs)}n{arguments.passengers}t{arguments.planes}p"
    return clique(
        arguments.passengers,
        arguments.planes,
        *columns,
        between,
        objective=arguments.objective or "cost",
        name=name,
    )


def _read_data_file(arguments: Arguments, factor: int) -> tuple[Columns, list[Edge]]:
    """Return the columns of the `-d` data file, and its flights between central cities.

    Every value is multiplied by `factor` and then truncated to a whole number.
    """
    path = arguments.data
    read, between = parse_data(read_text(path), str(path))
    if arguments.cities not in (None, len(read.costs)):
        raise InputError(
            f"{path}: has {len(read.costs)} values a line, but -n is {arguments.cities}"
        )
    times = [time for _, _, time in between]
    if any(factor * value % 1 for column in (*read, times) for value in column or ()):
        log.warning("%s: -d truncates decimals; give the file as INSTANCE to keep them", path)
    if read.from_start[1:] and read.from_start[0] > read.from_start[1]:
        log.warning(
            "%s: read as written; ZenoSolver swaps durations that fall with the costs", path
        )
    costs, from_start, to_goal = (
        [check_number(int(factor * value), f"{path}: a value times -r") for value in column or ()]
        for column in read
    )
    flights: list[Edge] = [(city, other, int(factor * time)) for city, other, time in between]
    return Columns(costs, from_start, to_goal or None), flights
