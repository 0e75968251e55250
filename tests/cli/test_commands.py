import json
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

import harness
from harness.adapters import planner
from harness.formats.instances import instance_file, openflights
from harness.suites import families, suite
from harness.suites.limits import PARSERS
from harness.suites.shipped import shipped
from tests.helpers import DATA, FRONT3, REFERENCE, ROOT, pairs, scores_in


def test_solve_prints_the_contracts_json_and_writes_plans(cli, instance_file):
    result = cli("solve", instance_file, "--json", "--plans", "plans")
    assert (result.json["proved"], pairs(result.json["front"]), result.err) == (True, FRONT3, "")
    assert "lower_bound" not in result.json
    assert (
        pairs(cli("score", instance_file, *Path("plans").iterdir(), "--json").json["points"])
        == FRONT3
    )


def test_solving_imports_nothing_heavy(instance_file):
    code = "import sys; from harness.cli.main import main; "
    code += f"main(['solve', '{instance_file}']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "harness.solver.solve" in loaded
    heavy = {"unified_planning", "pandas", "matplotlib", "pymoo", "scipy", "pydantic"}
    assert not heavy & set(loaded)


@pytest.mark.parametrize(
    "words",
    [
        "solve",
        "solve absent.yaml",
        "solve .",
        "solve -n 3 -t 3 -p 2 --jobs 0",
        "solve -n 3 -t 3 -p 2 --time -1",
        "solve -n 3 -t 3 -p 2 --plot x.doc",
        "solve -n 999 -t 3 -p 2 -C 4",
        "run smok",
        "run smoke --planner lgp",
        "run smoke --shard 3/2",
        "run smoke --seeds 0",
        "run smoke --memory 8",
        "run smoke --detach",
        "run smoke --planner nsga2 --out /dev/null/x",
        "check smoke --min-hv-ratio 95",
        "report .",
        "rescore absent",
        "frobnicate",
    ],
)
def test_wrong_usage_is_one_line_and_exit_code_2(cli, words):
    result = cli(*words.split(), code=2)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("name", sorted(shipped("suite").keys() - {"multizeno-1"}))  # has its own
def test_shipped_suites_hold_proved_fronts_only(name):
    cases = suite.read_suite(name).cases
    # `make bench` proves the fifty airports with five planes, which takes half a minute.
    quick = [own for _, own in cases if own.name != "atl-pek-fifty-p5"]
    assert all(harness.score(instance, [], time=120).proved for instance in quick)


def test_classic_and_traps_are_the_reference_instances():
    references = [harness.load_instance(case["instance"]) for case in REFERENCE.values()]
    assert all(instance in references for _, instance in suite.read_suite("traps").cases)
    assert sum(instance in references for _, instance in suite.read_suite("classic").cases) == 2


def test_schemas_have_the_readers_keys_and_accept_what_we_ship(cli):
    schemas = {
        kind: json.loads(cli("schema", kind).out) for kind in ("suite", "planner", "instance")
    }
    family = schemas["suite"]["properties"]["families"]["items"]
    for schema, keys in [
        (schemas["suite"], suite.KEYS),
        (schemas["planner"], planner.KEYS),
        (schemas["instance"], instance_file.KEYS),
        (schemas["suite"]["properties"]["limits"], PARSERS),
        (family, families.KEYS),
        (family["properties"]["openflights"], openflights.KEYS),
    ]:
        assert set(schema["properties"]) == set(keys)
    for kind, schema in schemas.items():  # the copy for editors must follow the tables too
        assert json.loads((ROOT / f"schemas/{kind}.schema.json").read_text()) == schema
    for kind, folder in (
        ("suite", "suites"),
        ("planner", "planners"),
        ("instance", "suites/instances"),
    ):
        for path in (ROOT / folder).glob("*.yaml"):
            jsonschema.validate(yaml.safe_load(path.read_text()), schemas[kind])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"families": [{"name": "a", "planes": 0}]}, schemas["suite"])


def test_what_format_1_stored_still_opens_whole(cli):
    """These files must never be regenerated: users have their like."""
    old = Path(shutil.copytree(DATA / "format-1", "old"))
    before = scores_in(old / "results")
    cli("report", old / "results")
    assert "judged otherwise" not in cli("rescore", old / "results").err
    for then, now in zip(before, scores_in(old / "results"), strict=True):
        for key, value in then.items():
            assert now[key] == value or float(now[key]) == pytest.approx(float(value))
    (instance,) = old.glob("results/instances/*/instance.json")
    cli("audit", instance, old / "front.json")
    cli(
        "check",
        old / "suite.yaml",
        "--planner",
        "paper-greedy",
        "--baseline",
        old / "baseline.yaml",
    )
