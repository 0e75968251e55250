"""What pdflatex and Chromium make of a report."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.helpers import write
from tests.made_up import made_up
from tests.reports.browser import in_chromium
from tests.reports.test_report import NAMES

pytestmark = pytest.mark.rendering


@pytest.fixture
def report(cli, monkeypatch):
    monkeypatch.setattr("harness.reports.figures.catalogue.MOST_INSTANCES", 1)
    monkeypatch.setattr("harness.reports.figures.catalogue._MOST_PLANNERS", 2)
    planners = [
        *NAMES,
        "W" * 70,
        "\u03b1\u03ac\u03a9 \u2264 \u0153",
        "a planner with a rather long name",
        *(f"planner-{n}" for n in range(5)),
    ]
    made_up("r", planners, [*NAMES, "MW" * 40], size=10, seeds=2)
    cli("report", "r", "--out", "report")
    return Path("report").absolute()


def compile_without_fault(folder, name):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
    said = subprocess.run(command, capture_output=True, text=True, cwd=folder)
    assert said.returncode == 0, said.stdout[-2000:]
    log = Path(folder, f"{name}.log").read_text(errors="replace")
    assert not re.findall("Overfull.*|Missing character.*|Float too large.*", log)


def test_the_two_column_document_compiles_with_its_reference(report):
    compile_without_fault(report, "report")
    subprocess.run(["bibtex", "report"], cwd=report, capture_output=True, check=True)
    assert "2304.14659" in (report / "report.bbl").read_text()


def test_a_table_may_stand_in_the_authors_own_float(cli):
    cli("report", made_up("r", ["a", "b"], ["f"], 1), "--out", ".")
    body = r"\begin{table}\caption{Mine.}\input{tables/summary.tex}\end{table}"
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    write("paper.tex", preamble + body + r"\end{document}")
    compile_without_fault(".", "paper")
    assert Path("paper.aux").read_text().count("{table}") == 1


def test_every_table_and_figure_compiles_and_fits_a_page(report):
    inputs = [
        rf"\input{{report/tables/{path.name}}}\clearpage"
        for path in sorted(report.glob("tables/*.tex"))
    ]
    inputs += [
        rf"\includegraphics{{report/figures/{name}.pdf}}\par" for name in ("anytime", "size")
    ]
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    write("paper.tex", "\n".join([preamble, *inputs, r"\end{document}"]))
    compile_without_fault(".", "paper")
    text = subprocess.run(
        ["pdftotext", "paper.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    assert "b&c%" in text and "<script>alert(1)</script>" in text and "=1+1" in text


def test_the_page_sorts_fetches_nothing_and_obeys_no_name(report):
    page = (report / "index.html").read_text()
    assert not re.search(r"""(src|href)=["'](?!#|data:)|url\((?!#)|@import""", page)
    found = in_chromium(
        report,
        """
        const heading = all("table thead th")[2];
        const body = heading.closest("table").tBodies[0];
        const column = at => texts(`tr > :nth-child(${at + 1})`, body);
        Object.assign(found, {title: document.title, names: column(0), first: all("h2")[0].id});
        heading.click(); found.rising = column(2).map(parseFloat);
        heading.click(); found.falling = column(2).map(parseFloat);
        found.plots = all("figure svg").length;
        found.fetched = performance.getEntriesByType("resource").length;
        """,
    )
    assert (found["title"], found["first"], found["plots"], found["fetched"]) == (
        "multizeno: made-up",
        "summary",
        60,
        0,
    )
    assert set(NAMES) <= set(found["names"])
    assert found["rising"] == sorted(found["falling"]) == found["falling"][::-1]
    assert found["rising"] != found["falling"]
