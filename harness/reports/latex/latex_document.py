"""A paragraph on method, its reference, and a document that shows all of a report in place."""

from collections.abc import Mapping, Sequence

from harness.reports.latex.latex_text import latex_paragraph
from harness.reports.tables.table_model import Table
from harness.reports.words import listed, setting
from harness.scoring.comparison.results import Results
from harness.scoring.indicators import REFERENCE
from harness.store.experiment import PlannerEntry
from harness.suites.limits import FAIR, WALL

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
_STRATEGIES = {
    "single": "one call",
    "deadline": "a sweep of deadlines",
    "budget": "a sweep of cost budgets",
    "weighted": "a sweep of weighted sums",
}
_CLOCKS = {
    FAIR: "The fair clock counts wall time, except for the time in which a planner only waits for "
    "a core.",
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


def _planner(results: Results, planner: PlannerEntry) -> str:
    definition = results.definitions[planner.name]
    facts = [planner.version]
    if planner.domain_specific:
        facts.append("domain-specific")
    elif "model" in definition:
        facts.append(f"{definition['model']} model")
        facts += [] if results.track else [_STRATEGIES[definition["strategy"]]]
    if tuned := definition.get("tuned"):
        facts.append(f"tuned on the suite {tuned['suite']} for {tuned['time']} a run")
    return f"{results.shown('planner', planner.name)} ({'; '.join(facts)})"


def method(results: Results) -> str:
    made = [experiment.provenance for experiment in results.experiments]

    def version(package: str) -> str:
        versions = dict.fromkeys(str(own["packages"].get(package)) for own in made)
        return latex_paragraph(f"{package} {listed([*versions])}")

    total = len({entry.name for own in results.experiments for entry in own.instances})
    count = len(results.instances)
    sums = [own.checksum for own in results.experiments if own.checksum]
    suite = f"the suite {results.title}" + "".join(f" (checksum {own})" for own in sums[:1])
    instances = f"{count}{f' of the {total}' * (count < total)} instance{'s' * (total > 1)}"
    is_proved = all(results.fronts[entry.name].proved for entry in results.instances)
    processors = sorted({row.record.origin["processor"] for row in results.rows})
    sentences = [
        rf"We used {instances} of MultiZenoTravel~\cite{{quemy2023multizenotravel}} from "
        f"{latex_paragraph(suite)}, and ran them with {version('multizeno')}.",
        "Every Pareto front is proved exact." * is_proved,
        latex_paragraph(f"We ran {listed([_planner(results, own) for own in results.planners])}."),
        _TUNING if any("tuned" in known for known in results.definitions.values()) else "",
        latex_paragraph(setting(results)),
        *(_CLOCKS[clock] for clock in sorted({part.limits.clock for part in results.experiments})),
        latex_paragraph(f"The processor was {listed(processors)}.") * bool(processors),
        "Every plan was replayed against the rules, with each flight leaving as early as it can.",
        _TASK_SCORES if results.track else _FRONT_SCORES,
        f"Indicators are from {version('pymoo')} and {version('moocore')}." * (not results.track),
        *map(latex_paragraph, results.caveats),
    ]
    heading = f"{MARK} The entry that it cites is in references.bib."
    return "\n".join([heading, *filter(None, sentences)]) + "\n"


def document(results: Results, tables: Sequence[Table], captions: Mapping[str, str]) -> str:
    """Two columns of AAAI's size. An author copies from it what the paper needs."""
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
        text = " ".join([caption, setting(results), *results.caveats])
        lines += [r"\clearpage"] * (number % _FLOATS_ON_A_PAGE == 0)
        lines += [
            r"\begin{figure}[!htbp]",
            rf"  \includegraphics{{figures/{name}.pdf}}",
            rf"  \caption{{{latex_paragraph(text)}}}",
            r"\end{figure}",
        ]
    return "\n".join([*lines, r"\end{document}"]) + "\n"
