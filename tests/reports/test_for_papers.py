"""What an author would otherwise have to mend by hand."""

import re
from pathlib import Path

import pytest

from harness.problem.plan import Point
from harness.reports.figures.style import look_of, marked
from harness.reports.latex.latex_text import latex_text
from harness.reports.tables.ranking import summary
from harness.reports.tables.result_tables import all_tables
from harness.scoring.comparison.loading import load_results
from harness.store.directory import Store
from tests.helpers import write
from tests.made_up import made_up

GREEK = "\N{GREEK SMALL LETTER ALPHA}"


def test_captions_headings_and_display_names(cli):
    family = {"name": "f", "display_name": "Tiny ones", "passengers": 3, "planes": 2}
    family |= {"costs": [30, 25, 10], "from_start": [2, 4, 6]}
    write("mine.yaml", {"builtin": "paper", "display_name": f"{GREEK}-Search"})
    suite = {"limits": {"time": 9, "memory": "1GB"}, "planners": ["mine.yaml", "paper-greedy"]}
    cli("run", write("s.yaml", suite | {"families": [family]}), "--out", "r")
    cli("report", "r", "--out", "p", "--display-name", "paper-greedy=Greedy")
    tables = {path.stem: path.read_text() for path in Path("p/tables").glob("*.tex")}
    for text in tables.values():
        caption = re.search(r"^\\caption.*", text, re.MULTILINE)[0]
        assert "9~s on the fair clock and 1~GB of memory (seed~1)" in caption
        assert not re.search("interquartile|over seeds|hv._ratio|paper-greedy", text)
    assert r"ratio~$\uparrow$" in tables["summary"] and r"IGD+~$\downarrow$" in tables["summary"]
    assert r"$\alpha$-Search" in tables["summary"] and "Tiny ones" in tables["by-family"]
    assert "fits one column" in tables["by-family"] and r"\begin{table}" in tables["by-family"]
    assert "full width" in tables["instances"] and r"\begin{table*}" in tables["instances"]
    assert Path("p/tables/by-family.csv").read_text().startswith("Family,mine ")
    assert Path("p/tables/instances.csv").read_text().split()[-1].endswith(",yes,0.09,0.20")
    method = Path("p/method.tex").read_text()
    assert "$(1.1, 1.1)$" in method and r"Greedy~\cite" in method and "9~s" in method
    assert re.search(r"cite\{(\w+)", method)[1] in Path("p/references.bib").read_text()
    assert "Tiny ones" in Path("p/figures/size.svg").read_text()
    assert "f-n3" not in Path("p/figures/front-f-n3-t3-p2.svg").read_text()  # no title
    page = Path("p/index.html").read_text()
    assert 'id="anytime"' in page and "builtin: <code>paper</code>" in page
    assert "did you mean" in cli("report", "r", "--display-name", "min=x", code=2).err


def test_greek_and_signs():
    assert latex_text("\u03a9\u03b5\u0391 \u2264") == r"$\Omega$$\varepsilon$A $\leq$"


def test_runs_with_no_hypervolume_are_still_ranked():
    far = {"a-none": [], "b-far": [Point(90, 900)], "c-near": [Point(40, 200)]}
    folder = made_up("r", far, ["f"], 1, points=lambda run, _: far[run.planner.name])
    results = load_results([Store(folder)])
    rows = summary(results).rows
    assert [(row[0].text, row[2].text, row[-1].value) for row in rows] == [
        ("c-near", "0.00", 1),
        ("b-far", "0.00", 2),
        ("a-none", "0.00", 3),
    ]
    _, *cells = all_tables(results, "hv_ratio")[2].rows[0]
    assert [(cell.igd_plus, cell.best) for cell in cells] == [
        ("", False),
        ("11.25", False),
        ("2.18", True),
    ]


def test_a_planner_keeps_its_look_when_others_are_left_out():
    results = load_results([Store(made_up("r", "abcdefgh", ["f"], 1, 1))])
    looks = [look_of(results, planner) for planner in results.planners]
    fewer = results.only(["h", "c"], [], [])
    assert [look_of(fewer, planner) for planner in fewer.planners] == [looks[7], looks[2]]
    assert len({(look.marker, look.dashes) for look in looks}) == 8


@pytest.mark.parametrize(("count", "markers"), [(0, 0), (1, 1), (9, 9), (500, 7)])
def test_only_dense_fronts_lose_markers(count, markers):
    assert len(marked([(at / count, 1 - at / count) for at in range(count)], 0.5)) == markers
