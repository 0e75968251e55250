"""Signs that the machine, and not the planner, may explain a result."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from harness.store.record import RunRecord
from harness.suites.limits import FAIR, WALL
from harness.support.text import plural

_SPEED_RATIO = 1.25  # machines whose speeds differ by more than this do not compare well
_LOST_SHARE, _LOST_SECONDS = 0.2, 0.5  # a smaller loss of time is normal on an idle machine


def machine_speed(records: Iterable[RunRecord]) -> float | None:
    """Return the mean speed of the machine during these runs, or None if it was not recorded."""
    speeds = [float(speed) for record in records if (speed := record.origin.get("speed"))]
    return round(fmean(speeds), 1) if speeds else None


def speed_difference(first: float | None, second: float | None) -> str:
    """Say how the first machine compares with the second, if they differ by more than a quarter."""
    if not first or not second or max(first, second) <= _SPEED_RATIO * min(first, second):
        return ""
    ratio = max(first, second) / min(first, second)
    return f"{ratio:.1f} times {'faster' if first > second else 'slower'}"


def was_starved(record: RunRecord, time_limit: float) -> bool:
    """Return whether waiting for a core cost this run enough time to change its score."""
    least = max(
        _LOST_SHARE * min(record.wall_time, time_limit),
        min(_LOST_SECONDS, _LOST_SHARE * time_limit),
    )
    return record.reached_wall_cap or record.lost_time > least


def busy_warning(starved: Sequence[tuple[str, RunRecord]], total: int) -> str:
    """Describe the runs that lost time on a busy machine. Each comes with its planner's name."""
    causes = dict.fromkeys(_cause(record) for _, record in starved)
    planners = ", ".join(dict.fromkeys(name for name, _ in starved))
    return (
        f"The machine was busy: {len(starved)} of {plural(total, 'run')} ({planners}) lost "
        "time by waiting "
        f"for a core, so their scores may be too low. {' '.join(causes)}"
    )


def _cause(record: RunRecord) -> str:
    """Explain why waiting for a core cost this run time."""
    if record.reached_wall_cap:
        return "Runs were stopped at ten times their limit in wall time."
    if record.clock == WALL:
        return f"The wall clock counts that waiting; the {FAIR} clock does not."
    return "A planner stopped by its own wall clock."
