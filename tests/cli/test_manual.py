"""The manual's examples run, and its tables say what the code does."""

import csv
import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest

import harness
from harness.adapters import planner
from harness.adapters.planner import read_planner
from harness.cli.main import build_parser
from harness.experiments import site
from harness.experiments.site import read_site
from harness.scoring.comparison.frames import COLUMNS, TASK_COLUMNS
from harness.store.record import ENDINGS
from harness.suites import families
from harness.suites.shipped import shipped
from harness.suites.suite import read_suite
from harness.support import input_limits
from tests.helpers import ROOT, shared, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def save_files(text):
    for name, content in re.findall(r"```\w+\n# (\S+\.\w+)\n(.*?)```", text, re.DOTALL):
        write(name, content)


def run_session(cli, block):
    for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        line, *shown = entry.splitlines()
        command, _, target = line.partition(" > ")
        fails = any(text.startswith(("FAIL", "missing")) for text in shown)
        result = cli(*shlex.split(command)[1:], code=int(fails))
        for text in shown:
            pattern = ".*".join(map(re.escape, text.split("...")))
            assert re.search(f"^{pattern}$", result.out + result.err, re.MULTILINE), result.out
        if target:
            write(target, result.out)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_and_links(cli, path):
    text = path.read_text()
    shutil.copytree(ROOT / "planners/example", "example")
    save_files(text)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "console":
            run_session(cli, block)
        elif language == "python":
            exec(block, names := {})
            for name in [name for name in names if name.startswith("test_")]:
                names[name]()
        else:  # these take too long, or need a cluster
            for line in re.findall(r"(?:^|run: )multizeno ([^#\n]*)", block, re.MULTILINE):
                assert build_parser().parse_args(shlex.split(line))
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", text):
        assert (path.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings
            ]


@pytest.mark.parametrize(("suite", "column"), [("ipc-style", 1), ("handovers", 2)])
def test_the_readmes_ranking_is_that_of_the_shipped_packs(cli, suite, column):
    rows = re.findall(r"\| `(\S+)` \| \w+ \| ([\d.]+) \| ([\d.]+) \|", PAGES[0].read_text())
    packs = sorted((ROOT / "references" / suite).iterdir())
    cli("report", *packs, "--only", "summary", "--out", "out")
    table = csv.DictReader(Path("out/tables/summary.csv").read_text().splitlines())
    scores = {row["Planner"]: row["Score"] for row in table}
    assert len(rows) == 7
    assert [row[column] for row in rows] == [scores[row[0]] for row in rows]


def test_the_example_files_that_no_command_reads():
    for name in "planners", "running", "suites":
        save_files(page(name))
    assert read_planner(Path("lpg-fast.yaml")).strategy.name == "budget"
    assert "--constraint=epyc" in read_site(Path("cluster.yaml")).options
    for name in "airports.dat", "routes.dat":
        shutil.copy(shared(f"openflights/{name}"), name)
    assert len(read_suite("atlanta-beijing.yaml").cases) == 4


def test_every_help_has_examples_that_parse(capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["--help"])
    commands = re.findall(r"^    (\w+) ", capsys.readouterr().out, re.MULTILINE)
    assert {"solve", "generate", "run", "score", "check", "report", "audit", "planners"} < set(
        commands
    )
    for command in commands:
        with pytest.raises(SystemExit):
            build_parser().parse_args([command, "--help"])
        examples = re.findall(r"^  multizeno ([^>\n]*)", capsys.readouterr().out, re.MULTILINE)
        assert examples and all(build_parser().parse_args(shlex.split(line)) for line in examples)


def test_the_stated_limits_are_the_codes():
    stated = [int(value.replace(",", "")) for value in re.findall(r"\| ([\d,]+) \|", page("input"))]
    assert stated == [value for name, value in vars(input_limits).items() if name.isupper()]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("results", [*COLUMNS, *TASK_COLUMNS, *ENDINGS]),
        ("suites", [*families.KEYS, *shipped("suite")]),
        ("planners", [*set(planner.KEYS) - {"format"}, *shipped("planner")]),
        ("running", set(site.KEYS) - {"format"}),
        ("python", harness.__all__),
    ],
)
def test_every_key_and_name_is_described(name, words):
    assert [word for word in words if not re.search(rf"[`\[\n]{word}[`:(.]", page(name))] == []


def test_the_python_page_has_the_real_signatures():
    listed = re.findall(r"\| `(\w+)\((.*?)\)` \|", page("python"))
    assert len(listed) == 11
    for name, parameters in listed:
        assert re.findall(r"\w+", parameters) == list(
            inspect.signature(getattr(harness, name)).parameters
        )


@pytest.mark.parametrize("name", harness.__all__)
def test_every_public_name_has_its_arguments_and_an_example_that_runs(name):
    public = getattr(harness, name)
    examples = doctest.DocTestFinder().find(public, name, globs={"harness": harness})
    runner = doctest.DocTestRunner()
    assert ">>>" in public.__doc__
    assert [runner.run(example).failed for example in examples] == [0] * len(examples)
    if inspect.isfunction(public):
        described = public.__doc__.partition("Args:")[2].partition(">>>")[0]
        for parameter in inspect.signature(public).parameters:
            assert re.search(rf"\b{parameter}\b[\w, ]*:", described)
