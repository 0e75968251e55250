"""Packs: what they hold, what they never hold, and what happens if they are damaged."""

import getpass
import json
import platform
import shutil
import zipfile
from pathlib import Path

import pytest

import harness
from harness.store import pack
from tests.helpers import DATA, run_command, scripted, shuttle, tiny_suite, write

TALKS = f"""
    import getpass, platform
    plan.write_text("; at " + os.getcwd() + "\\n" + GOOD + "\\n" + {shuttle(3)!r})
    seed == 2 and sys.exit(f"error: {{getpass.getuser()}}@{{platform.node()}} lost '{{__file__}}'")
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secret place")
    suite = tiny_suite(folder / "suite.yaml", [scripted(folder / "p", TALKS), "paper-greedy"], 2)
    run_command("run", suite, "--out", folder / "out")
    assert run_command("pack", folder / "out", "--out", folder / "out.zip").code == 0
    return folder / "out"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_a_pack_is_private_and_always_the_same(cli, results):
    text = " ".join(members(f"{results}.zip").values())
    assert "user@machine-1 lost 'p.py'" in text
    # "user" is what a name is replaced by, so it may be there.
    secrets = {"secret place", str(results.parents[1]), f'"{platform.node()}"', getpass.getuser()}
    for secret in secrets - {"user"}:
        assert secret not in text
    cli("pack", shutil.copytree(results, "moved"), "--out", "again.zip")
    assert Path("again.zip").read_bytes() == Path(f"{results}.zip").read_bytes()
    assert cli("pack", results, "--out", write("mine.zip", "mine")).code == 2


def test_a_pack_gives_the_scores_of_its_directory(cli, results):
    messages = ["reason", "first_failure"]
    frames = [
        harness.read_results(path).drop(columns=messages) for path in (results, f"{results}.zip")
    ]
    assert frames[0].equals(frames[1])
    before = shutil.copy(f"{results}.zip", "copy.zip") and Path("copy.zip").read_bytes()
    assert "replayed 14 plans" in cli("rescore", "copy.zip").err
    assert (Path("copy.zip").read_bytes(), [*map(str, Path().iterdir())]) == (before, ["copy.zip"])
    cli("pack", results, "--out", "bare.zip", "--no-plans")
    assert "taken on trust" in cli("rescore", "bare.zip").err


def test_results_of_the_first_release_can_be_packed_and_give_the_same_tables(cli):
    shutil.copytree(DATA / "format-1/results", "old")
    assert cli("pack", "old", "--out", "old.zip").code == 0
    assert cli("report", "old").out == cli("report", "old.zip").out
    for table in Path("old/report/tables").iterdir():
        assert Path("old-report/tables", table.name).read_text() == table.read_text()


def test_a_pack_of_the_first_format_still_opens(cli):
    path = DATA / "pack-format-1.zip"
    assert "they reach the points of every run" in cli("rescore", path).err
    assert harness.read_results(path).equals(harness.read_results(DATA / "format-1/results"))


@pytest.mark.parametrize(
    ("member", "old", "new", "cause"),
    [
        ("pack.json", '"pack_format": 1', '"pack_format": 2', "from a later release"),
        ("instances.json", '"cost": 100', '"cost": 90', "disagrees with ours, at (12, 90)"),
        ("instances.json", '{"makespan": 12, "cost": 100},', "", "disagrees with ours"),
        ("instances.json", '"passengers": 3', '"passengers": 4', "not the instance that was run"),
        ("runs.json", '"makespan": 36', '"makespan": 20', "beats its front"),
        ("runs.json", '"makespan": 36', '"makespan": 34', "its plans and its points differ"),
        ("runs.json", '"runs/p/', '"../../p/', "is no run of its experiment"),
        ("runs.json", '"processor"', '"x"', "origin: processor: is missing"),
        ("runs.json", '"calls": 1', '"calls": NaN', "NaN is not a finite number"),
        ("plans.json", "city4 person3", "city4 person2", "invalid plan"),
        ("experiment.json", '"name": "p"', '"name": 5', "planners: name"),
        ("experiment.json", '"strategy": "single"', '"strategy": "x"', "strategy"),
        ("experiment.json", "{", "[", "experiment.json: is damaged"),
    ],
)
def test_an_edited_pack_gets_a_clear_error(cli, results, member, old, new, cause):
    texts = members(f"{results}.zip")
    assert old in texts[member]
    with zipfile.ZipFile("edited.zip", "w") as archive:
        for name, text in texts.items():
            archive.writestr(name, text.replace(old, new) if name == member else text)
    result = cli("rescore", "edited.zip")
    assert result.code == 2, result
    assert "edited.zip" in result.err, result
    assert cause in result.err, result


def test_damaged_bytes_and_the_limit_on_size(cli, results, monkeypatch):
    data = Path(f"{results}.zip").read_bytes()
    for damaged in data[:-30], data[:300] + bytes(40) + data[340:], json.dumps({}).encode():
        Path("bad.zip").write_bytes(damaged)
        result = cli("report", "bad.zip")
        assert result.code == 2
        assert "error: bad.zip" in result.err
    monkeypatch.setattr(pack, "PACK_BYTES", 1000)
    assert "unpacks to more than the limit" in cli("report", f"{results}.zip").err
