"""`multizeno generate` and `multizeno schema`, which write files for other tools."""

import json
import logging
from pathlib import Path

from harness.cli import options
from harness.cli.display import display
from harness.pddl.request import DIALECTS
from harness.problem.models import MODELS, TEMPORAL
from harness.problem.strategies import SINGLE, STRATEGIES
from harness.suites.shipped import ROOT
from harness.suites.suite import of_fronts, of_instances
from harness.support.text import plural, read_text

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    """Declare the `generate` and `schema` commands and their options."""
    parser = options.command(
        commands,
        "generate",
        generate,
        "write a suite's PDDL, fronts and plans",
        "Each instance gets a directory with domain.pddl, problem.pddl, instance.json, "
        "front.json and a plan for each point. "
        "A suite of tasks gets p01.pddl and so on, and optima.csv. README.md and index.csv "
        "describe it all.",
        "classic --out pddl",
        "shapes --out pddl --dialect zenosolver",
        "smoke --out pddl --model classical --strategy front",
    )
    add = parser.add_argument
    add("suite", metavar="SUITE", help=options.SUITE_HELP)
    add("--out", type=Path, required=True, metavar="DIR", help="where to write")
    add(
        "--model",
        **options.one_of(MODELS),
        default=TEMPORAL.name,
        help="PDDL 2.1 with durative actions (default); the others are sequential",
    )
    add(
        "--strategy",
        **options.one_of(name for name, known in STRATEGIES.items() if not known.is_sweep),
        default=SINGLE.name,
        help="single asks for the least cost (default); front states both objectives",
    )
    add(
        "--dialect",
        **options.one_of(DIALECTS),
        default=DIALECTS[0],
        help="zenosolver: the published vocabulary, as DAE-YAHSP reads it",
    )
    options.add_filters(parser, "instance", "family")
    options.add_solver_options(parser)

    parser = options.command(
        commands,
        "schema",
        schema,
        "print a JSON Schema for an editor",
        "With it, an editor completes and checks the keys of a YAML file.",
        "suite > suite.schema.json",
    )
    parser.add_argument(
        "kind", **options.one_of(["suite", "planner", "instance"]), help="the kind of file"
    )


def generate(arguments: options.Arguments) -> None:
    """Write a suite's PDDL, fronts and plans, and print a line for each instance.

    If all the fronts are proved, also log the suite's checksum.
    """
    from harness.experiments.generation import generate_suite
    from harness.suites.suite import narrowed, read_suite

    suite = read_suite(arguments.suite, with_planners=False)
    suite = narrowed(suite, arguments.instance, arguments.family)
    written = generate_suite(
        suite,
        arguments.out,
        MODELS[arguments.model],
        STRATEGIES[arguments.strategy],
        arguments.dialect,
        arguments.jobs,
        arguments.time,
    )
    lines, fronts = [], []
    with display("Instances") as progress:
        for folder, front in written:
            verdict = "proved" if front.proved else "NOT PROVED"
            lines.append(f"{folder}: {plural(len(front.points), 'point')}, {verdict}")
            fronts.append(front)
            progress(len(lines), len(suite.cases))
    print("\n".join(lines))
    suite.check_fronts(fronts)
    if suite.is_whole and all(front.proved for front in fronts):
        log.info("checksum: %s-%s", of_instances(suite.cases), of_fronts(fronts))


def schema(arguments: options.Arguments) -> None:
    """Print a JSON Schema. The lists of models and strategies come from their tables."""
    document = json.loads(read_text(ROOT / "schemas" / f"{arguments.kind}.schema.json"))
    if arguments.kind == "planner":
        document["properties"]["model"]["enum"] = list(MODELS)
        document["properties"]["strategy"]["enum"] = list(STRATEGIES)
    print(json.dumps(document, indent=2))
