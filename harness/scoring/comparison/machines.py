"""Signs that the machine, and not the planner, may explain a result."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from harness.store.record import RunRecord
from harness.suites.limits import FAIR, STANDARD, STANDARD_SPEED, WALL
from harness.support.text import plural

_LOST_SHARE, _LOST_SECONDS = 0.2, 0.5  # a smaller loss of time is normal on an idle machine


def machine_speed(records: Iterable[RunRecord]) -> float | None:
    """Return the mean speed of the machine during these runs, or None if it was not recorded.

    The standard clock has allowed for the speed already.
    """
    found = (
        STANDARD_SPEED if one.clock == STANDARD else one.origin.get("speed") for one in records
    )
    speeds = [*map(float, filter(None, found))]
    return round(fmean(speeds), 1) if speeds else None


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
