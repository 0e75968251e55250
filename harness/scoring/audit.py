"""Comparison of a published front with the exact front."""

import logging
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path

from harness.formats.instances.published_pddl import is_pddl
from harness.formats.points.commented_front import commented_front
from harness.formats.points.points_file import PointTable, ReadPoint, table_in, table_in_text
from harness.problem.front import Front, cheapest_within, is_covered, non_dominated, point_documents
from harness.problem.instance import Instance
from harness.problem.plan import Point
from harness.scoring.misreading import misreading
from harness.scoring.rounding import PublishedPrecision, decimals, undo_rounding
from harness.support.errors import InputError
from harness.support.files.documents import Document
from harness.support.numbers import Number, distance, format_number
from harness.support.text import plural, read_bytes

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Audit:
    """The points of a published front, classified, and the true points that it misses."""

    front: Front
    confirmed: tuple[Point, ...]
    dominated: dict[Point, Point]  # each published point, with a true point that beats it
    missing: tuple[Point, ...]
    unattainable: tuple[Point, ...]
    undecided: tuple[Point, ...]  # between the bounds of a front that is not proved
    rounded: dict[Point, Point]  # published points that differ from true ones by rounding alone
    notes: tuple[str, ...] = ()

    @property
    def has_findings(self) -> bool:
        return bool(self.dominated or self.missing or self.unattainable)

    def as_document(self) -> Document:
        """Return the audit for JSON output, with only a count of the confirmed points."""
        kinds = "dominated", "missing", "unattainable", "undecided", "rounded"
        counts = {
            "proved": self.front.proved,
            "confirmed": len(self.confirmed),
            "notes": self.notes,
        }
        return counts | {kind: point_documents(getattr(self, kind)) for kind in kinds}


def published_points(
    path: Path, is_instance: bool, objective: str, columns: Sequence[str] | None, runs: str | None
) -> list[ReadPoint]:
    """Read a published front from the comments of a PDDL file, or from a table of one run.

    If `is_instance` is true, the file describes the instance, so it is not read as a table.
    """
    content, found = table_in(read_bytes(path), str(path)), []
    if isinstance(content, str) and is_pddl(content) and "(define" in content.lower():
        if columns:
            raise InputError(f"{path}: has its front in its comments, so leave out --columns")
        found = commented_front(content, str(path))
    elif not is_instance:
        table = table_in_text(content, str(path)) if isinstance(content, str) else content
        points = PointTable(table, objective, columns)
        if (count := len(points.runs(runs))) > 1:
            raise InputError(f"{path}: holds {count} runs; --runs none takes them as one front")
        found = points.points()
        for omission in points.omissions():
            log.warning("%s", omission)
    if not found:
        raise InputError(f"{path}: has no front in its comments; give one as a second file")
    return found


def audit_front(instance: Instance, published: list[ReadPoint], front: Front) -> Audit:
    """Compare the published points with the front, and classify each point.

    An audit reports errors in other people's work, so a difference that rounding can explain is not
    a finding.
    """
    times, costs = (PublishedPrecision(instance, published, axis) for axis in (0, 1))
    exact = undo_rounding(published, front.points)
    restored = {read.point: point for read, point in zip(published, exact, strict=True)}
    true = set(front.points)
    meant: dict[Point, set[Point]] = {}  # the true points that each written point may stand for
    for written, point in sorted(restored.items()):
        if point in true and written == point:
            meant[written] = {point}
        else:
            meant[written] = _rounded_from(written, front, times, costs) | ({point} & true)
    matched = {point for originals in meant.values() for point in originals}
    rounded = {
        written: min(originals)
        for written, originals in meant.items()
        if originals and written not in originals
    }
    accepted = non_dominated([*matched, *rounded])

    def is_as_good_as_published(point: Point) -> bool:
        """Return whether a published point covers this point, given the instance's rounding."""
        leeway = times.of_instance(point.makespan), costs.of_instance(point.cost)
        return is_covered(Point(point.makespan + leeway[0], point.cost + leeway[1]), accepted)

    dominated: dict[Point, Point] = {}
    unattainable, undecided = [], []
    for written in (written for written, originals in meant.items() if not originals):
        point = restored[written]
        best = cheapest_within(front.points, point.makespan)
        leeway = times.of_instance(point.makespan), costs.of_instance(point.cost)
        # With the numbers before rounding, a near tie with a published point may have gone the
        # other way.
        rival = cheapest_within(front.points, point.makespan + leeway[0])
        if rival and is_as_good_as_published(rival) and _is_near_tie(point, rival, leeway):
            rounded[written] = rival
        elif better := _better_within_rounding(written, front, times, costs):
            dominated[written] = better
        elif front.rules_out(point):
            unattainable.append(written)
        elif not best or best.cost > point.cost:
            undecided.append(written)
        else:
            dominated[written] = best
    # On an unproved front, a point is missing only if no published point is as good.
    rivals = non_dominated([*undecided, *rounded])
    missing = [
        point
        for point in front.points
        if not is_covered(point, rivals) and not is_as_good_as_published(point)
    ]
    audit = Audit(
        front=front,
        confirmed=tuple(sorted(matched)),
        dominated=dominated,
        missing=tuple(missing),
        unattainable=tuple(unattainable),
        undecided=tuple(undecided),
        rounded=rounded,
    )
    notes = _rounding_notes(rounded, times, costs)
    if audit.has_findings:
        hint = misreading(instance, [*restored], front, may_be_swapped=True)
        if hint:
            notes.append(hint)
    return replace(audit, notes=tuple(notes))


def _rounded_from(
    written: Point, front: Front, times: PublishedPrecision, costs: PublishedPrecision
) -> set[Point]:
    """Return the true points that could have been rounded to the written point."""
    reach = times.reach(written.makespan)
    first, last = (
        bisect_right(front.points, written.makespan + offset, key=itemgetter(0))
        for offset in (-reach, reach)
    )
    return {
        point
        for point in front.points[first:last]
        if distance(point.cost, written.cost) <= costs.reach(written.cost)
        and times.explains(written.makespan, point.makespan)
        and costs.explains(written.cost, point.cost)
    }


def _better_within_rounding(
    written: Point, front: Front, times: PublishedPrecision, costs: PublishedPrecision
) -> Point | None:
    """Return a true point that dominates the written point if rounding is allowed for, or None.

    The written point then seems slightly too good in one objective, and is clearly worse in the
    other objective.
    """
    fast_enough = bisect_right(front.points, written.makespan, key=itemgetter(0))
    for point in front.points[max(0, fast_enough - 1) : fast_enough + 1]:
        as_fast = point.makespan <= written.makespan or times.explains(written[0], point[0])
        if as_fast and (point.cost <= written.cost or costs.explains(written[1], point[1])):
            return point
    return None


def _is_near_tie(point: Point, rival: Point, leeway: tuple[Number, Number]) -> bool:
    """Return whether `point` nearly ties with `rival` in one objective and loses in the other."""
    as_fast = distance(point.makespan, rival.makespan) < leeway[0] and point.cost > rival.cost
    as_cheap = distance(point.cost, rival.cost) < leeway[1] and point.makespan > rival.makespan
    return as_fast or as_cheap


def _rounding_notes(rounded: dict[Point, Point], *precisions: PublishedPrecision) -> list[str]:
    if not rounded:
        return []
    numbers = sorted(
        {number for precision in precisions for number in precision.errors if decimals(number)}
    )
    shown = ", ".join(map(format_number, numbers[:5]))
    if len(numbers) > 5:
        shown += ", ..."
    source = f"of the instance's numbers ({shown}) or of the points" if numbers else "of the points"
    return [
        f"{plural(len(rounded), 'point differs', 'points differ')} from ours "
        f"only within the rounding {source}"
    ]


def with_other_objective(audit: Audit, other: Audit, objective: str) -> Audit:
    """Return the audit, with a note if the points fit the other objective's front better."""
    if len(other.confirmed) <= len(audit.confirmed):
        return audit
    fit = f"{len(other.confirmed)} of its {len(other.front.points)} points are published"
    note = f"The front fits the {objective} objective ({fit}); give --objective {objective}"
    return replace(audit, notes=(*audit.notes, note))
