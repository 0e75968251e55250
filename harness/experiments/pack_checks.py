"""Checks of a pack: its fronts against our solver's, and its plans by replaying them."""

import logging
from collections.abc import Iterable
from pathlib import Path

from harness.experiments.fronts import true_fronts
from harness.formats.plans.plan_file import judge_plans
from harness.problem.front import Front, describe
from harness.problem.plan import Plan, Point
from harness.store.directory import Store
from harness.store.pack import Pack
from harness.support.errors import InputError, quote
from harness.support.parallel import available_cores
from harness.support.progress import Display, no_display
from harness.support.text import plural

_FRONT_TIME = 120.0  # seconds for each front; the shipped suites need far less
log = logging.getLogger(__name__)


def open_checked(paths: Iterable[Path], display: Display = no_display) -> list[Store]:
    """Open results directories and packs. A pack's fronts are compared with ours first."""
    stores = [Pack(path) if path.is_file() else Store(path) for path in paths]
    for store in stores:
        if isinstance(store, Pack):
            _check_fronts(store, display)
    return stores


def _check_fronts(pack: Pack, display: Display) -> None:
    """Raise an InputError if one of the pack's fronts disagrees with the front that we find."""
    entries = pack.experiment().instances
    with display("Fronts", None) as progress:
        instances = [*map(pack.instance, entries)]
        fronts = true_fronts(instances, available_cores(), _FRONT_TIME, progress)
    for entry, instance in zip(entries, instances, strict=True):
        theirs, ours = pack.front(entry), fronts[instance]
        if point := _disagreement(theirs, ours):
            raise InputError(
                f"{pack.folder}: its front of {quote(entry.name)} disagrees with ours, at "
                f"{describe(point)}; the pack is damaged or was edited"
            )
        if theirs.proved and not ours.proved:
            log.warning(
                "%s: its front of %s is marked as proved, but we could not confirm that in %g s",
                *(pack.folder, entry.name, _FRONT_TIME),
            )


def _disagreement(theirs: Front, ours: Front) -> Point | None:
    """Return a point of one front that the other front rules out, if there is such a point."""
    impossible = [*filter(ours.rules_out, theirs.points), *filter(theirs.rules_out, ours.points)]
    return min(impossible, default=None)


def replay_plans(pack: Pack, display: Display) -> None:
    """Raise an InputError unless each run's plans are valid and reach exactly the run's points."""
    if not pack.has_plans:
        log.warning("%s holds no plans, so its points are taken on trust", pack.folder)
        return
    texts, runs = pack.plans(), [*filter(pack.has, pack.experiment().runs)]
    with display("Plans", None) as progress:
        for done, run in enumerate(runs, start=1):
            instance, reached = pack.instance(run.instance), []
            for text in texts.get(run.folder, ()):
                for outcome, _ in judge_plans(instance, text):
                    if not isinstance(outcome, Plan):
                        raise InputError(f"{pack.folder}: {run.folder}: invalid plan: {outcome}")
                    reached.append(outcome.point)
            for point in sorted({*reached} ^ {*pack.record(run).points}):
                raise InputError(
                    f"{pack.folder}: {run.folder}: its plans and its points differ, "
                    f"at {describe(point)}"
                )
            progress(done, len(runs))
    count = sum(len(texts.get(run.folder, ())) for run in runs)
    log.info("replayed %s; they reach the points of every run", plural(count, "plan"))
