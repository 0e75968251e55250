"""A report's paragraph on method, its bibliography and its main LaTeX document."""

from collections.abc import Mapping, Sequence

from harness.reports.latex.latex_text import latex_paragraph
from harness.reports.tables.table_model import Table
from harness.reports.words import setting
from harness.scoring.comparison.notes import caveats
from harness.scoring.comparison.results import Results
from harness.scoring.indicators import REFERENCE
from harness.store.experiment import PlannerEntry
from harness.suites.limits import FAIR, STANDARD, WALL
from harness.support.text import listed

MARK = "% Written by multizeno."
BIBLIOGRAPHY = f"""{MARK}
@article{{quemy2023multizenotravel,
  author  = {{Quemy, Alexandre and Schoenauer, Marc and Dreo, Johann}},
  title   = {{{{MultiZenoTravel}}: a Tunable Benchmark for Multi-Objective Planning with Known
             {{Pareto}} Front}},
  journal = {{arXiv preprint arXiv:2304.14659}},
  year    = {{2023}},
}}
"""
_CLOCKS = {
    FAIR: "The fair clock counts wall time, except for the time in which a planner only waits for "
    "a core.",
    STANDARD: "The standard clock leaves out the time in which a planner only waits for a core, "
    "and weighs CPU time by the machine's speed at that moment, so that a second is a fixed amount "
    "of work.",
    WALL: "The wall clock also counts the time in which a planner waits for a core.",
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
_TUNING = "Tuning chose a planner's model and strategy by successive halving."
_FLOATS_ON_A_PAGE = 6


def _describe_planner(results: Results, planner: PlannerEntry) -> str:
    """Return a planner's name, followed by its version and its main settings in brackets."""
    definition = results.definitions[planner.name]
    facts = [planner.version]
    if planner.domain_specific:
        facts.append("domain-specific")
    elif model := results.model(planner):
        facts.append(f"{model} model")
        if not results.track:
            facts.append(results.strategy(planner).wording)
    if tuned := definition.get("tuned"):
        facts.append(f"tuned on the suite {tuned['suite']} for {tuned['time']} a run")
    return f"{results.shown('planner', planner.name)} ({'; '.join(facts)})"


def method(results: Results) -> str:
    """Return a LaTeX paragraph that says what was run and how it was scored."""
    provenances = [experiment.provenance for experiment in results.experiments]

    def version(package: str) -> str:
        versions = dict.fromkeys(str(origin["packages"].get(package)) for origin in provenances)
        return latex_paragraph(f"{package} {listed([*versions])}")

    total = len(
        {entry.name for experiment in results.experiments for entry in experiment.instances}
    )
    count = len(results.instances)
    checksums = [experiment.checksum for experiment in results.experiments if experiment.checksum]
    suite = f"the suite {results.title}" + (f" (checksum {checksums[0]})" if checksums else "")
    amount = f"{count} of the {total}" if count < total else str(count)
    instances = f"{amount} instances" if total > 1 else f"{amount} instance"
    is_proved = all(results.fronts[entry.name].proved for entry in results.instances)
    processors = sorted({row.record.origin["processor"] for row in results.rows})
    planners = [_describe_planner(results, planner) for planner in results.planners]
    sentences = [
        rf"We used {instances} of MultiZenoTravel~\cite{{quemy2023multizenotravel}} from "
        f"{latex_paragraph(suite)}, and ran them with {version('multizeno')}.",
        "Every Pareto front is proved exact." if is_proved else "",
        latex_paragraph(f"We ran {listed(planners)}."),
        _TUNING if any("tuned" in known for known in results.definitions.values()) else "",
        latex_paragraph(setting(results)),
        *(
            _CLOCKS[clock]
            for clock in sorted({results.limits_of(p).clock for p in results.planners})
        ),
        latex_paragraph(f"The processor was {listed(processors)}.") if processors else "",
        "Every plan was replayed against the rules, with each flight leaving as early as it can.",
        _TASK_SCORES if results.track else _FRONT_SCORES,
        ""
        if results.track
        else f"Indicators are from {version('pymoo')} and {version('moocore')}.",
        *map(latex_paragraph, caveats(results)),
    ]
    heading = f"{MARK} The entry that it cites is in references.bib."
    return "\n".join([heading, *filter(None, sentences)]) + "\n"


def document(results: Results, tables: Sequence[Table], captions: Mapping[str, str]) -> str:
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
        *(rf"\input{{tables/{table.name}}}" for table in tables),
    ]
    for number, (name, caption) in enumerate(captions.items()):
        text = " ".join([caption, setting(results), *caveats(results)])
        if number % _FLOATS_ON_A_PAGE == 0:
            lines.append(r"\clearpage")
        lines += [
            r"\begin{figure}[!htbp]",
            rf"  \includegraphics{{figures/{name}.pdf}}",
            rf"  \caption{{{latex_paragraph(text)}}}",
            r"\end{figure}",
        ]
    return "\n".join([*lines, r"\end{document}"]) + "\n"
