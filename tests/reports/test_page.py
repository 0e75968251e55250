"""The questions that the page answers, asked in Chromium."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from harness.problem.plan import Point
from harness.store.directory import Store
from tests.helpers import scripted, tiny_suite
from tests.made_up import made_up
from tests.reports.browser import chromium, in_chromium

pytestmark = pytest.mark.rendering
TWENTY = [f"planner-{letter}" for letter in "abcdefghijklmnopqrst"]
BODY = "found.text = document.body.innerText;"


@pytest.fixture
def report(cli, monkeypatch):
    monkeypatch.setattr("harness.reports.figures.catalogue.MOST_INSTANCES", 0)

    def write_report(*words):
        cli("report", *words, "--out", "report")
        return Path("report")

    return write_report


def test_planners_are_hidden_and_highlighted_everywhere(report):
    script = """
    all("#chooser [data-show]")[1].click();
    for (const box of all("#chooser input").slice(0, 2)) change(box, {checked: true});
    const planners = selector => [...new Set(all(selector).filter(isShown).map(n => n.dataset.p))];
    found.shown = ["svg g[data-p]", "th[data-p]", "td[data-p]", "section[data-p]"].map(planners);
    found.ranked = texts("td:first-child", all("table")[0]);
    all("#chooser [aria-pressed]")[1].click();
    found.opacity = [0, 1].map(p => getComputedStyle(all(`g[data-p="${p}"]`)[0]).opacity);
    found.note = texts("#hidden-note");
    """
    found = in_chromium(report(made_up("r", TWENTY, ["f"], seeds=2)), script)
    assert [sorted(numbers) for numbers in found["shown"]] == [["0", "1"]] * 4
    assert sorted(found["ranked"]) == TWENTY[:2] and found["opacity"] == ["0.12", "1"]
    assert "still count them" in found["note"][0]


def test_two_planners_are_sorted_by_their_difference_and_plots_are_filtered(report):
    def points(run, front):
        return front[:1] if (run.planner.name, run.instance.name) == ("b", "g-1") else front

    script = """
    found.rows = all("#compare tbody tr").map(row => texts("td", row));
    change(all("#family")[0], {value: "g"});
    found.plots = texts("figcaption b");
    found.marks = all("figure text").filter(text => text.textContent == "reference point").length;
    """
    found = in_chromium(report(made_up("r", ["a", "b"], ["f", "g"], points=points)), script)
    assert found["rows"][0][:2] == ["g-1", "1.000"] and float(found["rows"][0][3]) > 0.5
    assert [row[3] for row in found["rows"][1:]] == ["0.000"] * 3
    assert (found["plots"], found["marks"]) == (["g-0", "g-1"], 4)


def test_a_cell_leads_to_the_calls_and_a_zero_says_why(cli, report):
    planners = [scripted("good", "plan.write_text(GOOD)"), scripted("bad", "sys.exit(3)")]
    cli("run", tiny_suite(planners=planners, seeds=3), "--out", "r", code=1)
    script = """
    all("td a[data-planner='0']").at(-1).click();
    found.calls = texts(".run[open] tbody tr");
    found.why = texts(".why");
    found.failures = texts("#failures ~ details > summary");
    """
    found = in_chromium(report("r"), script)
    assert len(found["calls"]) == 3 and all("(12, 120)" in call for call in found["calls"])
    assert len(found["why"]) == 2 and all("3" in why for why in found["why"])
    assert len(found["failures"]) == 1 and "3 runs" in found["failures"][0]


def test_a_false_claim_is_explained(cli, report):
    liar = scripted("liar", "plan.write_text(GOOD)", optimal=True)
    cli("run", tiny_suite(planners=[liar], tasks=("deadline", 2)), "--out", "r")
    script = 'all("details").forEach(details => details.open = true);' + BODY
    assert "A claim is a planner's statement" in in_chromium(report("r"), script)["text"]


def test_a_front_that_is_not_proved_is_marked_beside_its_plot(report):
    store = Store(made_up("r", ["a"], ["f"]))
    entry = store.experiment().instances[0]
    front = store.front(entry)
    store.add_instance(
        entry, store.instance(entry), replace(front, proved=False, lower_bound=(Point(1, 1),))
    )
    found = in_chromium(report("r"), BODY + 'found.captions = texts("figcaption");')
    assert ["not proved" in caption for caption in found["captions"]] == [True, False]
    assert "1 of 2 fronts is not proved" in found["text"]


def test_each_planner_has_its_own_limits_seeds_and_machine(cli, report):
    one = "--instance", "linear-n3-t3-p2", "--memory", "1GB"
    cli("run", "ipc-style", "--planner", "example", *one, "--out", "r")
    words = "r", "--reference", "--mixed", "--planner", "example", "--planner", "nsga2*"
    script = 'found.planners = all("section[data-p]").map(section => section.innerText);'
    mine, theirs = in_chromium(report(*words), script)["planners"]
    assert re.search(r"1.GB of memory.*seed.1\b", mine, re.S) and "cores" in mine
    assert re.search(r"^NSGA-II \(ref\).*2.GB of memory.*seeds 1 to 5", theirs, re.S)
    assert "waits for a core" in mine


def test_a_narrow_screen_and_paper_lose_no_column(report):
    page = report(made_up("r", TWENTY, ["f"], seeds=2))
    script = """
    const root = document.documentElement, box = all(".scroll")[2];
    found.overflow = root.scrollWidth - root.clientWidth;
    box.scrollLeft = 10000;
    found.scrolled = box.scrollLeft;
    found.name = all("td", box)[0].getBoundingClientRect().left - box.getBoundingClientRect().left;
    """
    found = in_chromium(page, script, width=390)
    assert found["overflow"] == 0 and found["scrolled"] > 1000 and abs(found["name"]) < 2
    chromium("--print-to-pdf=page.pdf", (page / "index.html").absolute().as_uri())
    command = ["pdftotext", "-layout", "page.pdf", "-"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = [line for line in lines if line.lstrip().startswith("f-1")]
    assert max(len(re.findall(r"\d\.\d{3}|timeout|time-limit", row)) for row in rows) >= 20


def test_plots_follow_the_planners_that_are_shown_and_links_are_not_covered(report):
    def points(run, front):
        return [Point(900, 900)] if run.planner.name == "planner-a" else front

    script = """
    const labels = () => texts("text", all("#instance-0")[0]);
    const ticks = () => Math.max(...labels().map(Number).filter(Boolean));
    found.before = ticks();
    all("#chooser [aria-pressed]")[0].click();
    change(all("#chooser input")[0], {checked: false});
    found.after = ticks();
    found.opacity = getComputedStyle(all(`g[data-p="1"]`)[0]).opacity;
    found.colours = new Set(all(".anytime g > path").map(path => path.getAttribute("stroke"))).size;
    found.stops = all("a, button, input, select, summary").filter(one => one.tabIndex >= 0).length;
    all("#fronts")[0].scrollIntoView();
    found.gap = all("#fronts")[0].getBoundingClientRect().top - all("#chooser")[0].offsetHeight;
    """
    found = in_chromium(report(made_up("r", TWENTY, ["f"], size=8, points=points)), script)
    assert found["before"] >= 800 and found["after"] < 200 and found["opacity"] == "1"
    assert found["colours"] == 19 and found["stops"] < 150 and found["gap"] >= 0


def test_a_zero_median_says_how_many_runs_scored_zero(report):
    def points(run, front):
        return front if run.seed == 1 else [Point(900, 900)]

    found = in_chromium(
        report(made_up("r", ["a"], ["f"], points=points)), 'found.why = texts(".why");'
    )
    assert [why[:14] for why in found["why"]] == ["in 4 of 6 runs", *["in 2 of 3 runs"] * 2]
