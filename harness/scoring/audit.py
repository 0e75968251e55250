"""Holding a published front against the exact one."""

from dataclasses import dataclass
from pathlib import Path

from harness.formats.points_file import ReadPoint, parse_points
from harness.formats.published_pddl import commented_front, is_pddl
from harness.problem.front import Front, cheapest_within, is_covered, non_dominated, point_documents
from harness.problem.plan import Point
from harness.scoring.rounding import undo_rounding
from harness.support.documents import Document
from harness.support.errors import InputError
from harness.support.text import read_text


@dataclass(frozen=True)
class Audit:
    front: Front
    confirmed: tuple[Point, ...]
    dominated: dict[Point, Point]  # each published point, with a true one that beats it
    missing: tuple[Point, ...]
    unattainable: tuple[Point, ...]
    undecided: tuple[Point, ...]  # between the bounds of a front that is not proved

    @property
    def has_findings(self) -> bool:
        return bool(self.dominated or self.missing or self.unattainable)

    def as_document(self) -> Document:
        kinds = "dominated", "missing", "unattainable", "undecided"
        counts = {"proved": self.front.proved, "confirmed": len(self.confirmed)}
        return counts | {kind: point_documents(getattr(self, kind)) for kind in kinds}


def published_points(path: Path, is_instance: bool) -> list[ReadPoint]:
    text = read_text(path)
    if is_pddl(text):
        found = commented_front(text, str(path))
    else:
        found = [] if is_instance else parse_points(text, str(path))
    if not found:
        raise InputError(f"{path}: has no front in its comments; give one as a second file")
    return found


def audit_front(published: list[ReadPoint], front: Front) -> Audit:
    meant = dict(
        sorted(
            zip(
                (read.point for read in published),
                undo_rounding(published, front.points),
                strict=True,
            )
        )
    )
    true, claimed = set(front.points), set(meant.values())
    dominated: dict[Point, Point] = {}
    unattainable, undecided = [], []
    for written, point in meant.items():
        best = cheapest_within(front.points, point.makespan)
        if front.rules_out(point):
            unattainable.append(written)
        elif not best or best.cost > point.cost:
            undecided.append(written)
        elif point not in true:
            dominated[written] = best
    # Until a front is proved, a point of ours is only missed if nothing published matches it.
    rivals = non_dominated(undecided)
    missing = [point for point in sorted(true - claimed) if not is_covered(point, rivals)]
    return Audit(
        front,
        tuple(sorted(true & claimed)),
        dominated,
        tuple(missing),
        tuple(unattainable),
        tuple(undecided),
    )
