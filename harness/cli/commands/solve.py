"""`multizeno solve`, which prints an instance's Pareto front."""

import logging
from pathlib import Path

from harness.cli import options
from harness.cli.commands.zenosolver_flags import add_flags, chosen_instance
from harness.cli.display import display, print_points
from harness.formats.plans.plan_writer import format_plan
from harness.pddl.export import write_plans
from harness.pddl.published_dialect import published_problem, with_slow_central_flights
from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.support import input_limits
from harness.support.errors import InputError
from harness.support.files.own_files import refuse_foreign
from harness.support.numbers import to_json
from harness.support.options import METHODS
from harness.support.text import plural, write_text

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `solve` command and its options."""
    parser = options.command(
        commands,
        "solve",
        solve,
        "print an instance's exact Pareto front",
        "If --time runs out, or on Ctrl-C, it prints the best front found and a lower bound, "
        "marked not proved.",
        "instance.yaml --json --plans plans",
        "instance.yaml --plot front.pdf --gantt plan.pdf --point 2",
        "-n 10 -t 8 -p 3 -C 2 -D 2 -r 100",
    )
    add = parser.add_argument
    add("instance", nargs="?", metavar="INSTANCE", help=options.INSTANCE_HELP)
    options.add_json(parser)
    add("--plans", type=Path, metavar="DIR", help="write a plan for each point")
    add("--plot", type=Path, metavar="FILE", help="draw the front (.pdf, .svg or .png)")
    add("--gantt", type=Path, metavar="FILE", help="draw a point's plan, with its handovers")
    add(
        "--point",
        type=options.whole(1, input_limits.MAGNITUDE),
        default=1,
        metavar="K",
        help="which point, from 1, the fastest (default)",
    )
    options.add_solver_options(parser)
    add(
        "--method",
        **options.one_of(METHODS),
        default=METHODS[0],
        help="exact (default), or one of the paper's enumerations, which prove nothing",
    )
    add("-a", "--pruning", action="store_true", default=True, help="the paper's pruning (default)")
    add("--no-pruning", dest="pruning", action="store_false", help="switch it off")
    options.add_fleet(parser)
    add_flags(parser)


def solve(arguments: options.Arguments) -> None:
    """Compute the front with the chosen method, print it, and write the requested files."""
    instance = chosen_instance(arguments)
    for path in filter(None, (arguments.plot, arguments.gantt)):
        from harness.reports.figures.canvas import check_format

        check_format(path)
    with display("Solving") as progress:
        effort = arguments.jobs, arguments.time, progress
        if arguments.method == "exact":
            from harness.solver.solve import solve_exactly

            front = solve_exactly(instance, *effort, resumes=True)
        else:
            from harness.paper.solve import solve_by_paper

            front = solve_by_paper(instance, arguments.method, *effort, arguments.pruning)
    # Print first, so that the result is not lost if a file cannot be written.
    plans = (
        [format_plan(front.plan(at)) for at in range(len(front.points))]
        if arguments.print_plans
        else []
    )
    if arguments.json:
        print(to_json(front.as_document() | ({"plans": plans} if plans else {})))
    else:
        _print_front(instance, front)
        print("".join(f"\n{plan}" for plan in plans), end="")
    _write_files(instance, front, arguments)


def _print_front(instance: Instance, front: Front) -> None:
    """Print the front as a file of points. If it is not proved, add the lower bound as comments."""
    why = front.stats.get("stopped", "the paper's method is not exact")
    verdict = "proved exact" if front.proved else f"NOT PROVED ({why})"
    print(f"# {instance.name}: {plural(len(front.points), 'point')}, {verdict}")
    print_points(front.points, instance.objective)
    if not front.proved:
        met = set(front.points) & set(front.lower_bound)
        print(f"# Lower bound; {len(met)} of the points meet it:")
        print_points(front.lower_bound, instance.objective, "# ")


def _write_files(instance: Instance, front: Front, arguments: options.Arguments) -> None:
    """Write the plans, the PDDL problem and the figures that the arguments ask for."""
    if arguments.plans:
        write_plans(front, arguments.plans)
    if arguments.write_pddl or arguments.output:
        path = arguments.output or Path(
            f"zeno{instance.central_cities}n{instance.passengers}t{instance.planes}pMulti.pddl"
        )
        source = arguments.instance or arguments.data
        if not arguments.output or (source and path.exists() and path.samefile(source)):
            refuse_foreign(path, r"\(define \(problem multizeno\)\n")
        write_text(path, published_problem(with_slow_central_flights(instance), front))
        log.info("wrote %s", path)
    if arguments.plot or arguments.gantt:
        from harness.reports.figures.solution_figures import plot_front, plot_plan

        if arguments.plot:
            plot_front(instance, front, arguments.plot)
        if arguments.point > len(front.points):
            raise InputError(f"--point: the front has only {plural(len(front.points), 'point')}")
        if arguments.gantt:
            plot_plan(front.plan(arguments.point - 1), arguments.gantt)
