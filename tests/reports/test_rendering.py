"""What pdflatex and Chromium make of a report."""

import json
import os
import re
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.helpers import write
from tests.made_up import made_up
from tests.reports.test_report import NAMES

pytestmark = pytest.mark.rendering


@pytest.fixture
def report(cli, monkeypatch):
    monkeypatch.setattr("harness.reports.figures.MOST_INSTANCES", 1)
    planners = [
        *NAMES,
        "W" * 70,
        "a planner with a rather long name",
        *(f"planner-{n}" for n in range(5)),
    ]
    made_up("r", planners, [*NAMES, "MW" * 40], size=10, seeds=2)
    assert cli("report", "r", "--out", "report").code == 0
    return Path("report").absolute()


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
    said = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"],
        capture_output=True,
        text=True,
    )
    assert said.returncode == 0, said.stdout[-2000:]
    assert not re.findall(
        "Overfull.*|Missing character.*", Path("paper.log").read_text(errors="replace")
    )
    text = subprocess.run(
        ["pdftotext", "paper.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    assert "b&c%" in text and "<script>alert(1)</script>" in text and "=1+1" in text


PROBE = """<script>
const heading = document.querySelectorAll("table thead th")[2], column = (at) =>
  [...heading.closest("table").tBodies[0].rows].map(row => row.cells[at].textContent);
const found = {title: document.title, names: column(0), first: document.querySelector("h2").id};
heading.click(); found.rising = column(2).map(Number);
heading.click(); found.falling = column(2).map(Number);
found.plots = document.querySelectorAll("figure svg").length;
found.fetched = performance.getEntriesByType("resource").length;
document.body.textContent = "FOUND" + encodeURIComponent(JSON.stringify(found));
</script>"""


def test_the_page_sorts_fetches_nothing_and_obeys_no_name(report, tmp_path):
    page = (report / "index.html").read_text()
    assert not re.search(r"""(src|href)=["'](?!#|data:)|url\((?!#)|@import""", page)
    probed = write(tmp_path / "probed.html", page.replace("</body>", PROBE + "</body>"))
    quiet = "gpu quic background-networking component-update sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet.split())]
    flags += ["--no-sandbox"] * (os.getuid() == 0)
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        probed.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(unquote(re.search(r"FOUND(%7B[^<\s]*)", dom)[1]))
    assert (found["title"], found["first"], found["plots"], found["fetched"]) == (
        "multizeno: made-up",
        "summary",
        60,
        0,
    )
    assert set(NAMES) <= set(found["names"])
    assert found["rising"] == sorted(found["falling"]) == found["falling"][::-1]
    assert found["rising"] != found["falling"]
