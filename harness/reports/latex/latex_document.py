"""A report's paragraph on method, its bibliography and its main LaTeX document."""

import os
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from harness.reports.latex.latex_text import latex_paragraph
from harness.reports.tables.significance import margin_notes, verdicts
from harness.reports.words import CLOCK_SENTENCES, setting
from harness.scoring.comparison.notes import caveats, taken_on_trust, whose
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.standings import standings
from harness.scoring.indicators import REFERENCE
from harness.store.experiment import PlannerEntry
from harness.store.record import POINTS
from harness.suites.shipped import certificates
from harness.support.numbers import to_json
from harness.support.text import listed, plural

MARK = "% Written by multizeno."
_BENCHMARK = "quemy2023multizenotravel"
# The entry in references.bib for each shipped engine, program or built-in planner.
_PAPERS = {
    "lpg": "gerevini2003lpg",
    "kairos": "kairos",
    "fast-downward": "helmert2006downward",
    "aries": "bitmonnot2023aries",
    "enhsp": "scala2016enhsp",
    "symk": "speck2020symk",
    "tamer": "valentini2020tamer",
    "pyperplan": "alkhazraji2020pyperplan",
    "kstar_planner": "lee2023kstar",
    "lapkt_cmd.py": "lipovetzky2017bfws",
    "nsga2": "deb2002nsga2",
    "paper": _BENCHMARK,
    "popf": "coles2010popf",
    "optic-clp": "benton2012optic",
    "tfd": "eyerich2009tfd",
    "ff-v2.1": "hoffmann2003metricff",
}
_FRONT_SCORES = (
    "Both objectives were scaled so that the front spans $[0, 1]$. The hypervolume ratio is that "
    f"of a run's points over that of the front, with the reference point ${REFERENCE}$, and is 0 "
    "for a run with no plan."
)
_TASK_SCORES = (
    "Each task bounds one objective and asks for the least value of the other, which the front "
    "gives. A plan's quality is that optimum over its own value, and is 0 for a run with no plan."
)
_OWN = "With {}, we ran {}."
_IMPORTED = "With {}, we scored the runs of {}, which were made without it."
_PACKED = "We took stored results, made with {}, for {}."
_SHIPPED = "We took the results that multizeno ships, which its authors made with {}, for {}."
_RISK_SWEEP = (
    "On risk instances, a sweep asks for the fastest plan under each bound on the risk, unless it "
    "is a sweep of deadlines on the classical or the numeric model."
)
_CERTIFIED = (
    "Every Pareto front is proved exact, and has a certificate that an independent program checks "
    "in whole numbers."
)
_TUNING = "Tuning chose a planner's model and strategy by successive halving."
_FLOATS_ON_A_PAGE = 6


def _paper_of(results: Results, planner: PlannerEntry) -> str | None:
    definition = results.definitions[planner.name]
    program = definition.get("engine") or definition.get("builtin")
    program = program or os.path.basename("".join(definition.get("command", [])[:1]))
    return _PAPERS.get(re.sub("-(opt|any)$", "", str(program).lower()))


def bibliography(results: Results) -> str:
    """Return the BibTeX entries that the paragraph on method cites."""
    cited = {_BENCHMARK, *(_paper_of(results, planner) for planner in results.planners)}
    entries = Path(__file__).with_name("references.bib").read_text().strip().split("\n\n")
    kept = [entry for entry in entries if re.split("[{,]", entry)[1] in cited]
    return "\n".join([MARK, *kept]) + "\n"


def _describe_planner(results: Results, planner: PlannerEntry) -> str:
    """Return the LaTeX for a planner's name, its paper, and all that sets it apart."""
    definition = results.definitions[planner.name]
    facts = [] if planner.version.startswith(("sha256:", "imported")) else [planner.version]
    for key, value in definition.get("parameters", {}).items():
        facts.append(f"{key} = {value if isinstance(value, str) else to_json(value)}")
    if planner.domain_specific:
        facts.append("domain-specific")
    if model := results.model(planner):
        facts.append(
            f"{model} model" + (", in whole numbers" if definition.get("integers") else "")
        )
        if not results.track:
            facts.append(results.strategy(planner).wording)
    if tuned := definition.get("tuned"):
        facts.append(f"tuned on the suite {tuned['suite']} for {tuned['time']} a run")
    paper = _paper_of(results, planner)
    name = latex_paragraph(results.shown("planner", planner.name))
    citation = rf"~\cite{{{paper}}}" if paper else ""
    return f"{name}{citation}" + f" ({latex_paragraph('; '.join(facts))})" * bool(facts)


def _versions(results: Results, planners: Sequence[PlannerEntry], package: str) -> str:
    """Return the LaTeX for a package's name, with its versions in these planners' experiments."""
    packages = (results.sources[planner.name].provenance["packages"] for planner in planners)
    versions = dict.fromkeys(str(found.get(package)) for found in packages)
    return latex_paragraph(f"{package} {listed([*versions])}")


def _source_of(results: Results, planner: PlannerEntry) -> str:
    """Return the sentence on where a planner's results come from. A pack may be anyone's."""
    if planner in results.references:
        return _SHIPPED
    if results.is_imported(planner):
        return _IMPORTED
    for row in results.rows_of(planner, *results.instances)[:1]:
        if not row.store.has_plans or row.store.packed_plans(row.run) is not None:
            return _PACKED
    return _OWN


def _what_was_run(results: Results) -> list[str]:
    """Return the sentences on the planners, which say who ran them and what they were given."""
    sentences = []
    by_source: dict[str, list[PlannerEntry]] = {_OWN: [], _IMPORTED: [], _PACKED: [], _SHIPPED: []}
    for planner in results.planners:
        by_source[_source_of(results, planner)].append(planner)
    for sentence, planners in by_source.items():
        if planners:
            described = listed([_describe_planner(results, planner) for planner in planners])
            sentences.append(sentence.format(_versions(results, planners, "multizeno"), described))
    has_risk = any(entry.objective == "risk" for entry in results.instances)
    strategies = [results.strategy(p) for p in results.planners if results.model(p)]
    if has_risk and not results.track and any(strategy.is_sweep for strategy in strategies):
        sentences.append(_RISK_SWEEP)
    if any("tuned" in results.definitions[planner.name] for planner in results.planners):
        sentences.append(_TUNING)
    models = dict.fromkeys(filter(None, map(results.model, results.planners)))
    sentences += (f"The {model} model {model.wording}." for model in models)
    if len(models) > 1:
        sentences.append("So a difference between two planners may come from their models.")
    if results.floor:
        name = latex_paragraph(results.shown("planner", results.floor.name))
        sentences.append(f"{name} is a floor: it does no search, and makes no handover.")
    return sentences


def method(results: Results) -> str:
    """Return a LaTeX paragraph that says what was run and how it was scored."""
    suite = f"the suite {results.title}"
    instances = plural(results.suite_size, "instance")
    if len(results.instances) < results.suite_size:
        instances = f"{len(results.instances)} of the {instances}"
    sentences = [
        rf"We used {instances} of MultiZenoTravel~\cite{{{_BENCHMARK}}} from "
        f"{latex_paragraph(suite)}."
    ]
    if all(results.fronts[entry.name].proved for entry in results.instances):
        found = (certificates().get(entry.fingerprint, {}) for entry in results.instances)
        is_certified = all(certificate.get("open_gaps") == 0 for certificate in found)
        sentences.append(_CERTIFIED if is_certified else "Every Pareto front is proved exact.")
    sentences += _what_was_run(results)
    sentences.append(latex_paragraph(setting(results, with_instances=False)))
    clocks = {row.limits.clock for row in results.rows if not row.record.imported}
    sentences += (CLOCK_SENTENCES[clock] for clock in sorted(clocks))
    ran = {planner: results.processors_of(planner) for planner in results.planners}
    if processors := {planner: " or ".join(names) for planner, names in ran.items() if names}:
        sentences.append(latex_paragraph(f"The processor was {whose(results, processors)}."))
    trusted = taken_on_trust(results)
    has_bare_points = any(row.record.imported == POINTS for row in results.rows)
    if any(row.store.has_plans for row in results.rows):
        which = (
            "The plans that were available were" if trusted or has_bare_points else "Every plan was"
        )
        sentences.append(
            f"{which} replayed against the rules, with each flight leaving as early as it can."
        )
    sentences.append(_TASK_SCORES if results.track else _FRONT_SCORES)
    if not results.track:  # the scores are computed now, whoever made the runs
        libraries = [f"{name} {version(name)}" for name in ("pymoo", "moocore")]
        sentences.append(f"Indicators are from {listed(libraries)}.")
    ranked = [standing.planner for standing in standings(results.common)]
    notes = [*margin_notes(results.common, ranked, False), *verdicts(results, ranked)]
    for planner in results.ranked:
        if failed := sum(record.crashes for record in results.records_of(planner)):
            notes.append(
                f"{plural(failed, 'call')} of {results.shown('planner', planner.name)} failed."
            )
    sentences += map(latex_paragraph, [*notes, *caveats(results)])
    return (
        "\n".join([f"{MARK} The entries that it cites are in references.bib.", *sentences]) + "\n"
    )


def document(tables: Sequence[str], captions: Mapping[str, str]) -> str:
    """Return a LaTeX document that shows the method, every table and every figure.

    The document has two columns of the size that AAAI uses. An author copies from it the parts that
    the paper needs.
    """
    lines = [
        f"{MARK} Run pdflatex, bibtex, and pdflatex twice more.",
        r"\documentclass[letterpaper,twocolumn]{article}",
        r"\usepackage{booktabs,graphicx}",
        r"\usepackage[textwidth=7in,textheight=9in,columnsep=0.375in]{geometry}",
        r"\begin{document}\sloppy",
        r"\input{method}",
        r"\bibliographystyle{plain}\bibliography{references}",
        *(rf"\input{{tables/{name}}}" for name in tables),
    ]
    for number, (name, caption) in enumerate(captions.items()):
        if number % _FLOATS_ON_A_PAGE == 0:
            lines.append(r"\clearpage")
        lines += [
            r"\begin{figure}[!htbp]",
            rf"  \includegraphics{{figures/{name}.pdf}}",
            rf"  \caption{{{latex_paragraph(caption)}}}",
            r"\end{figure}",
        ]
    return "\n".join([*lines, r"\end{document}"]) + "\n"
