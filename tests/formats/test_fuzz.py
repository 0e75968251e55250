"""Every parser returns a value or our own error, and nothing else."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from harness import InputError, load_instance
from harness.adapters.planner import read_planner
from harness.experiments.site import read_site
from harness.formats.instances.formulas import Formula
from harness.formats.instances.openflights import read_airports, read_routes
from harness.formats.plans.plan_file import judge_plans
from harness.formats.points.commented_front import commented_front
from harness.scoring.gate.baseline import read_baseline
from harness.suites.suite import read_suite
from harness.support.numbers import parse_bytes, parse_number, parse_seconds
from harness.support.text import read_text
from tests.formats.instances.test_instances import CLIQUE, GRAPH
from tests.formats.instances.test_published import PROBLEM
from tests.helpers import DATA, MULTIZENO3, ROOT, parse_points
from tests.suites.test_families import AIRPORTS, ROUTES

INSTANCE = load_instance(MULTIZENO3)
ODD_WORDS = [
    *(
        "",
        "-1",
        "0",
        "1e400",
        "nan",
        "9" * 120,
        "1,5",
        "٣",
        "²",
        "1_0",
        "null",
        "~",
        "NO",
        "[]",
        "{}",
        "[[]]",
        "{a: b}",
    ),
    *(
        "*a",
        "&a",
        "<<",
        "!x",
        "\0",
        "\n",
        "\t",
        '"',
        "'",
        "(",
        ")",
        "()",
        ",",
        ";",
        ":",
        "-",
        "#",
        "..",
        "/",
        "é",
        "\\N",
        "i",
        "**",
    ),
]


def of_text(parser):
    return lambda path: parser(read_text(path))


PARSERS = {
    "clique": (load_instance, CLIQUE + "between: [[1, 2, 1]]\n"),
    "graph": (load_instance, GRAPH),
    "pddl": (load_instance, PROBLEM),
    "comments": (of_text(lambda text: commented_front(text, "f")), PROBLEM),
    "data": (lambda path: load_instance(path, passengers=2, planes=1), "1 2 3\n3 2 1\n4 5 6\n"),
    "plan": (of_text(lambda text: judge_plans(INSTANCE, text)), DATA / "planner-output/lpg.SOL"),
    "points": (
        of_text(lambda text: parse_points(text, "f")),
        'title\ncost;makespan;"x"\n1,5;2;a\n3;4;b\n',
    ),
    "json points": (
        of_text(lambda text: parse_points(text, "f")),
        '{"front": [{"makespan": 1, "cost": 2}, [3, 4]]}',
    ),
    "formula": (
        of_text(lambda text: Formula(text).value(i=2, n=3)),
        "round(max(i, 2) ^ 2 / log(n, 2), 1) % 7 if i < n else -1",
    ),
    "number": (of_text(parse_number), "1.5e3"),
    "time": (of_text(parse_seconds), "1h 30m"),
    "size": (of_text(parse_bytes), "1.5 GB"),
    "suite": (read_suite, ROOT / "suites/classic.yaml"),
    "formula suite": (
        read_suite,
        "families: [{name: a, cities: [2], seed: [1], passengers: 2, planes: 1, costs: [i, n], "
        "from_start: {random: [1, 9], sort: ascending}, between: i + j}]",
    ),
    "planner": (read_planner, ROOT / "planners/example.yaml"),
    "engine": (read_planner, ROOT / "planners/kairos.yaml"),
    "site": (read_site, "partition: a\nsetup: [module load b]\noptions: [--x=1]\nretries: 1\n"),
    "baseline": (read_baseline, DATA / "format-1/baseline.yaml"),
    "airports": (read_airports, AIRPORTS),
    "routes": (lambda path: read_routes(path, {"AAA": "AAA", "BBB": "BBB"}), ROUTES),
}


@st.composite
def damaged(draw, sample):
    words = re.findall(r"[\w.]+|\s+|.", sample)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(words)))
        new = draw(st.sampled_from(ODD_WORDS) | st.sampled_from(words) | st.text(max_size=4))
        words[at : at + draw(st.integers(0, 3))] = [new]
    return "".join(words).encode()


@pytest.mark.parametrize("name", PARSERS)
@settings(
    max_examples=300,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(data=st.data())
def test_a_value_or_our_own_error(name, data):
    parser, sample = PARSERS[name]
    sample = sample if isinstance(sample, str) else sample.read_text()
    path = Path("sample")
    path.write_text(sample, encoding="utf-8")
    assert parser(path)
    path.write_bytes(data.draw(st.one_of(*[damaged(sample)] * 2, st.binary(max_size=40))))
    with suppress(InputError):
        parser(path)
