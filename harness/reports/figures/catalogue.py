"""The list of a report's figures, with their captions."""

import gc
import logging
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple, TypeVar

from harness.reports.figures import instance_figures, suite_figures
from harness.scoring.comparison.anytime import Anytime
from harness.scoring.comparison.results import Results
from harness.scoring.comparison.standings import standings
from harness.support.parallel import Clock, available_cores, map_tasks
from harness.support.progress import Progress
from harness.support.text import file_name

ENDINGS = ("pdf", "svg")
MOST_INSTANCES, _MOST_FAMILIES, _MOST_PLANNERS, _MOST_LINES = 50, 15, 8, 8
_TARGETS = {"50": 0.5, "90": 0.9, "100": 1.0}
Item = TypeVar("Item")
log = logging.getLogger(__name__)


class Drawing(NamedTuple):
    """A caption, and a function that draws its figure and saves it to paths."""

    draw: Callable[[list[Path]], None]
    caption: str


def _truncate(items: Sequence[Item], most: int, what: str) -> Sequence[Item]:
    """Return the first `most` items, and log a warning if any items are left out."""
    if len(items) > most:
        log.warning("only the first %d %s", most, what)
    return items[:most]


def choose_figures(results: Results, anytime: Anytime) -> dict[str, Drawing]:
    """Return the figures of a report, keyed by file name without the extension."""
    everyone, results = results, _with_few_references(results)
    bands = " Bands run from the worst seed to the best." if results.has_seeds else ""
    measure = "quality" if results.track else "hypervolume ratio"
    drawings = {
        "anytime": Drawing(
            partial(suite_figures.over_time, results, anytime, None),
            ("Tasks solved" if results.track else f"Mean {measure}") + f" over time.{bands}",
        )
    }
    for name, target in () if results.track else _TARGETS.items():
        drawings[f"time-to-target-{name}"] = Drawing(
            partial(suite_figures.over_time, results, anytime, target),
            f"The share of runs that have reached a {measure} of {target:g}.{bands}",
        )
    families = _truncate(
        [*results.families], _MOST_FAMILIES, "families are in the size plot; choose with --family"
    )
    drawings["size"] = Drawing(
        partial(suite_figures.by_size, results, families),
        f"Mean {measure} by the size of the instance, in each family.{bands}",
    )
    planners = _truncate(
        results.own_planners, _MOST_PLANNERS, "planners are plotted in pairs; choose with --planner"
    )
    rivals = [planner for planner in everyone.planners if planner not in results.own_planners]
    general = [planner for planner in planners if planner not in results.references]
    for one, other in (*combinations(general, 2), *product(general, rivals)):
        first, second = (results.shown("planner", planner.name) for planner in (one, other))
        drawings[f"versus-{file_name(f'{one.name}--{other.name}')}"] = Drawing(
            partial(suite_figures.versus, everyone, one, other),
            f"Mean {measure} on each instance. Above the line, {second} is better than {first}."
            + suite_figures.piles(everyone, one, other),
        )
    drawings |= {} if results.track else _instance_drawings(results, bands)
    for name in drawings if results.planners != everyone.planners else ():
        if not name.startswith("versus"):
            caption = f"{drawings[name].caption} Only the best reference results are shown."
            drawings[name] = drawings[name]._replace(caption=caption)
    return drawings


def _with_few_references(results: Results) -> Results:
    """Leave out the weakest reference results, so that a figure stays readable."""
    ranked = [item.planner for item in standings(results) if item.planner in results.references]
    own = sum(planner not in results.references for planner in results.planners)
    left_out = ranked[max(1, _MOST_LINES - own) :]
    kept = [planner for planner in results.planners if planner not in left_out]
    return results.narrowed(kept, results.instances) if left_out else results


def _instance_drawings(results: Results, bands: str) -> dict[str, Drawing]:
    """Return the front, attainment and hit figures of up to `MOST_INSTANCES` instances."""
    thinned = "On a dense front, a line shows all the points, and only some have markers."
    whose = "Each planner's median run" if results.has_seeds else "Each planner's points"
    attained = "What most seeds attain" if results.has_seeds else "What each planner attains"
    hits = "The share of seeds that hit each point" if results.has_seeds else "The points hit"
    kinds = {
        "front": (instance_figures.front, whose, f" {thinned}"),
        "attainment": (instance_figures.attainment_bands, attained, bands),
        "hits": (instance_figures.hits, hits, ""),
    }
    hint = "instances get figures; choose others with --family or --instance"
    return {
        f"{kind}-{file_name(entry.name)}": Drawing(
            partial(draw, results, entry), f"{what} on {entry.name}.{more}"
        )
        for entry in _truncate(results.instances, MOST_INSTANCES, hint)
        for kind, (draw, what, more) in kinds.items()
    }


def write_figures(drawings: dict[str, Drawing], folder: Path, progress: Progress) -> None:
    """Draw the figures in parallel, and save each figure as PDF and SVG."""
    done: list[str] = []

    def draw(name: str, _: Clock) -> None:
        drawings[name].draw([folder / f"{name}.{ending}" for ending in ENDINGS])

    def finished(name: str, _: None) -> None:
        done.append(name)
        progress(len(done), len(drawings))

    # Figures create much garbage, and each garbage collection would otherwise scan all the results.
    caller_has_frozen = gc.get_freeze_count() > 0
    gc.freeze()
    try:
        map_tasks(draw, [*drawings], finished, available_cores(), Clock())
    finally:
        if not caller_has_frozen:
            gc.unfreeze()  # otherwise the calling program could never collect its older objects
