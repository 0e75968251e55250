"""The gate's verdict for a CI system, as JUnit XML or as Markdown."""

import re
from xml.etree import ElementTree

from harness.reports.tables.table_model import Cell, Table, number
from harness.reports.tables.text_tables import to_markdown
from harness.scoring.gate.gate_result import GateResult
from harness.support.text import markdown_text

_NOT_IN_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def to_junit(verdict: GateResult) -> str:
    """Return the verdict as JUnit XML, with one test case for each finding."""
    counts = {
        "tests": str(len(verdict.findings)),
        "failures": str(sum(bool(finding.failures) for finding in verdict.findings)),
        "errors": "0",
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=f"multizeno {verdict.suite}")
    for finding in verdict.findings:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            name=finding.name,
            classname=verdict.planner,
            time=f"{finding.seconds:.3f}",
        )
        if finding.failures:
            ElementTree.SubElement(case, "failure", message=finding.failures[0]).text = "\n".join(
                finding.lines
            )
        score = verdict.describe(finding, 6) + ("" if finding.proved else ", front not proved")
        ElementTree.SubElement(case, "system-out").text = "\n".join([score, *finding.notes])
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def to_summary(verdict: GateResult) -> str:
    """Return the verdict as Markdown: a table of the findings, then their failures and notes."""
    rows = [
        [
            Cell(finding.name + ("" if finding.proved else " (not proved)")),
            Cell(finding.outcome, best=finding.outcome != "ok"),
            number(finding.score),
            number(finding.before),
        ]
        for finding in verdict.findings
    ]
    table = Table("", "", ["Instance", "Result", verdict.measure, "Baseline"], rows, labels=2)
    parts = [f"## {markdown_text(verdict.headline)}\n", to_markdown(table)]
    for finding in verdict.findings:
        if messages := [*finding.failures, *finding.notes]:
            parts.append(f"### {markdown_text(finding.name)}\n")
            parts.append("".join(f"- {markdown_text(line)}\n" for line in messages))
        for aim, command in finding.commands.items() if finding.failures else ():
            parts.append(f"{aim.capitalize()} with:\n\n    {command}\n")
    return "\n".join(parts)
