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
from harness.store.privacy import Privacy
from tests.helpers import DATA, ROOT, run_command, scripted, shuttle, tiny_suite, write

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
    run_command("pack", folder / "out", "--out", folder / "out.zip")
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
    cli("pack", results, "--out", write("mine.zip", "mine"), code=2)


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
    cli("pack", "old", "--out", "old.zip")
    assert cli("report", "old").out == cli("report", "old.zip").out
    for table in Path("old/report/tables").iterdir():
        assert Path("old-report/tables", table.name).read_text() == table.read_text()


def test_a_pack_of_the_first_format_still_opens(cli):
    path = DATA / "pack-format-1.zip"
    assert "they reach the points of every run" in cli("rescore", path).err
    assert harness.read_results(path).equals(harness.read_results(DATA / "format-1/results"))


def test_a_reference_result_of_the_first_release_opens_whole():
    path = DATA / "release-4df870a/kairos-tuned.zip"
    runs = harness.read_results(path)
    assert (len(runs), round(runs.hv_ratio.sum() / 5, 2)) == (100, 15.32)
    with pytest.warns(UserWarning) as warned:
        harness.read_results(path, time=1)
    assert any("sweeps of multizeno 1.0" in str(note.message) for note in warned)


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
        ("runs.json", '"processor"', '"x"', "origin: processor: Field required"),
        ("runs.json", '"calls": 1', '"calls": NaN', "NaN is not a finite number"),
        ("plans.json", "city4 person3", "city4 person2", "invalid plan"),
        ("experiment.json", '"name": "p"', '"name": 5', "planners: 0: name"),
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
    for command in "rescore", "report":
        result = cli(command, "edited.zip", code=2)
        assert "edited.zip" in result.err, result
        assert cause in result.err, result


def test_damaged_bytes_and_the_limit_on_size(cli, results, monkeypatch):
    data = Path(f"{results}.zip").read_bytes()
    for damaged in data[:-30], data[:300] + bytes(40) + data[340:], json.dumps({}).encode():
        Path("bad.zip").write_bytes(damaged)
        result = cli("report", "bad.zip", code=2)
        assert "error: bad.zip" in result.err
    monkeypatch.setattr(pack, "PACK_BYTES", 1000)
    assert "unpacks to more than the limit" in cli("report", f"{results}.zip", code=2).err


CASES = DATA / "cases" / "packs"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("edited-points", "its plans and its points differ"),
        ("as-written", "beats its front"),
        ("null-tuned", "is damaged"),
    ],
)
def test_no_reader_shows_an_edited_pack(name, cause):
    for read in harness.read_results, harness.read_points:
        with pytest.raises(harness.InputError, match=cause):
            read(CASES / f"{name}.zip")


@pytest.mark.parametrize("name", ["weak-front", "finder-folder", "unzipped"])
def test_a_pack_in_any_form_is_scored_against_our_front(name):
    zipfile.ZipFile(CASES / "weak-front.zip").extractall("unzipped")
    runs = harness.read_results(name if name == "unzipped" else CASES / f"{name}.zip")
    scores = runs.groupby(["planner", "instance"]).hv_ratio.mean()
    assert round(scores["example"].sum(), 2) == 0.62


def test_a_pack_without_plans_is_taken_on_trust_everywhere(cli, results):
    cli("pack", results, "--out", "bare.zip", "--no-plans")
    cli("report", "bare.zip")
    for name in "method.tex", "tables/summary.tex", "tables/by-instance.md", "index.html":
        text = " ".join(Path("bare-report", name).read_text().split())
        assert "taken on trust" in text and "was replayed" not in text
    assert "holds no plans" in cli("merge", "bare.zip", "--out", "merged", code=2).err


def test_the_earlier_points_of_a_pack_are_taken_on_trust(cli, results):
    zipfile.ZipFile(f"{results}.zip").extractall("edited")
    runs = json.loads(Path("edited/runs.json").read_text())
    gains = next(iter(runs.values()))["gains"]
    gains.insert(0, gains[0] | {"makespan": 13, "cost": 121, "seconds": 0.0001})
    write("edited/runs.json", runs)
    with pytest.warns(UserWarning, match="points of p are taken on trust"):
        harness.read_results("edited", time=0.001)


def test_the_fronts_of_a_frozen_suite_need_no_solving(monkeypatch):
    solved = []
    monkeypatch.setattr("harness.experiments.rescoring._check_fronts", lambda *_: solved.append(1))
    path = ROOT / "references/multizeno-1/lpg-tuned.zip"
    assert len(harness.read_results(path)) == 300 and not solved
    zipfile.ZipFile(path).extractall("edited")
    documents = json.loads(Path("edited/instances.json").read_text())
    next(iter(documents.values()))["front"]["front"][0]["makespan"] /= 2
    write("edited/instances.json", documents)
    harness.read_results("edited")
    assert solved


def test_packs_of_shards_are_merged_and_can_be_packed_again(cli):
    suite = tiny_suite(planners=["shuttle", "example"], seeds=2)
    for part in 1, 2:
        cli("run", suite, "--shard", f"{part}/2", "--out", f"part{part}")
        cli("pack", f"part{part}", "--out", f"part{part}.zip")
    cli("merge", "part1", "part2", "--out", "plain")
    cli("merge", "part1.zip", "part2.zip", "--out", "merged")
    assert cli("rescore", "merged").code == cli("pack", "merged", "--out", "all.zip").code == 0
    for read in harness.read_results, harness.read_calls, harness.read_points:
        assert read("plain").equals(read("merged")) and read("plain").equals(read("all.zip"))


def test_a_damaged_zip_is_never_overwritten(cli, results):
    data = bytearray(Path(f"{results}.zip").read_bytes())
    data[data.index(b"PK\x01\x02") + 6] = 200  # the version that is needed to unpack it
    Path("bad.zip").write_bytes(data)
    cli("pack", results, "--out", "bad.zip", code=2)
    assert Path("bad.zip").read_bytes() == data


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        ("\x1b[31m/home/ann/x.py\x1b[0m failed", "x.py failed"),
        (r"said '\x1b[1;31m/home/ann/x.py'", "said 'x.py'"),
        ("/home/o'brien/ann/x.py", "x.py"),
        ("/mnt/c:/ann's files/x.py", "x.py"),
        ("in ../../home/ann/x", "in x"),
        ("--file=./ann/x", "--file=x"),
        ("~ann/bin/x", "x"),
        ("ann/x.py", "x.py"),
        ("home/ann/x", "x"),
        ("no space in /home/ann", "no space in user"),
        ("/home/ann/a.jar:/home/ann/b.jar", "a.jar:b.jar"),
        ("$HOME/secret/x", "x"),
        (r"C:\Users\ann lee\x.dll failed", "x.dll failed"),
        ("-I/home/ann/x", "-Ix"),
        ("3/4 of 0.5/1.5 nodes/s, a / b", "3/4 of 0.5/1.5 nodes/s, a / b"),
    ],
)
def test_no_folder_gets_into_a_pack(text, cleaned):
    assert Privacy([], []).cleaned(text) == cleaned


def test_an_impossible_point_of_a_call_is_refused(results):
    with zipfile.ZipFile("edited.zip", "w") as archive:
        for name, text in members(f"{results}.zip").items():
            archive.writestr(name, text.replace("[36, 40]", "[1, 1]") if "calls" in name else text)
    with pytest.raises(harness.InputError, match=r"call 1: \(1, 1\) beats the true front"):
        harness.read_calls("edited.zip")
