"""The checker as a stranger runs it, on a bundle."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from harness.suites.shipped import certificates, shipped
from harness.suites.suite import read_suite
from harness.verification.certificates import CHECKER
from tests.helpers import tiny_suite


def checked(folder="b"):
    command = [sys.executable, "-I", f"{folder}/check_fronts.py", folder]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert not done.stderr
    return done.returncode, done.stdout


def test_all_of_handovers_is_confirmed(cli):
    cli("generate", "handovers", "--out", "b")
    code, text = checked()
    assert (code, text.splitlines()[-1]) == (0, "24 of 24 fronts are confirmed")


@pytest.mark.parametrize(
    ("flags", "tasks"),
    [
        (["--model", "classical"], None),
        (["--model", "numeric", "--strategy", "front"], None),
        (["--dialect", "zenosolver"], None),
        ([], ("budget", 2)),
    ],
)
def test_every_form_of_a_bundle_is_confirmed(cli, flags, tasks):
    cli("generate", tiny_suite(tasks=tasks), "--out", "b", *flags)
    assert checked()[0] == 0


def test_a_changed_front_and_a_damaged_certificate_fail(cli):
    cli("generate", tiny_suite(passengers=[2, 3, 4]), "--out", "b")
    path = Path("b/tiny-n3-t3-p2/front.json")
    front = json.loads(path.read_text())
    path.write_text(json.dumps({"front": front["front"][1:]}))
    Path("b/tiny-n3-t4-p2/certificate.json").write_text("[")
    code, text = checked()
    verdicts = [line.split()[0] for line in text.splitlines()[:3]]
    assert (code, verdicts) == (1, ["confirmed", "refuted", "undecided"])


def test_the_checker_is_short_and_stands_alone():
    lines = CHECKER.read_text().splitlines()
    assert len(lines) < 600 and not any("import" in line and "harness" in line for line in lines)


def test_every_shipped_instance_has_its_certificate():
    for name in shipped("suite"):
        assert all(case.instance.fingerprint in certificates() for case in read_suite(name).cases)


def test_verify_takes_a_suite_and_says_what_it_used(cli):
    assert "6 by a certificate" in cli("verify", "smoke").out
    found = cli("verify", tiny_suite(passengers=[2, 3]), "--json").json
    assert found["verdict"] == "confirmed" and len(found["instances"]) == 2
