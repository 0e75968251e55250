"""Stored records get the same checks, from a directory and from a pack."""

import json
from pathlib import Path

import pytest

import harness
from harness.reports.latex.latex_document import method
from harness.reports.page.html_page import to_page
from harness.reports.report import ranking
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.loading import load_results
from harness.store.directory import Store
from tests.helpers import DATA, ROOT, tiny_suite


def places(value, path=()):
    """Yield the path to each value in a document. Of a list, only the first item is visited."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield (*path, key)
            yield from places(item, (*path, key))
    elif isinstance(value, list) and value:
        yield (*path, 0)
        yield from places(value[0], (*path, 0))


def changed(text, path, new):
    document = inner = json.loads(text)
    for key in path[:-1]:
        inner = inner[key]
    if new == "absent":
        del inner[path[-1]]
    else:
        inner[path[-1]] = new
    return json.dumps(document)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["run.json", "experiment.json"])
def test_no_change_to_one_value_gives_a_traceback(cli, name):
    cli("run", tiny_suite(planners=["example"]), "--out", "out")
    (file,) = Path("out").rglob(name)
    text, refused = file.read_text(), 0
    for path in places(json.loads(text)):
        for new in "absent", None, "text", [[]]:
            file.write_text(changed(text, path, new))
            try:
                results = load_results([Store("out")])
            except harness.InputError:
                refused += 1
            else:
                assert method(results) and to_page(results, ranking(results), Anytime(results))
    assert refused > 50


def test_a_run_without_its_processor_is_set_aside_and_done_again(cli):
    words = "run", tiny_suite(planners=["paper-greedy"]), "--out", "out"
    cli(*words)
    (file,) = Path("out").rglob("run.json")
    file.write_text(changed(file.read_text(), ("origin", "processor"), "absent"))
    result = cli(*words)
    assert "is damaged: origin: processor: Field required; it is moved to set-aside/" in result.err


def test_a_pack_with_a_null_is_damaged(cli):
    result = cli("report", DATA / "cases/packs/null-tuned.zip", "--out", "out", code=2)
    assert "is damaged: provenance: tuned" in result.err


def test_a_model_without_a_makespan_has_no_ceiling():
    ceilings = {
        name: harness.read_results(ROOT / f"references/ipc-style/{name}.zip").ceiling
        for name in ("fast-downward", "lpg-weighted", "lpg-tuned")
    }
    assert ceilings["fast-downward"].isna().all()
    assert 0 < ceilings["lpg-weighted"].min() < ceilings["lpg-tuned"].min() == 1
