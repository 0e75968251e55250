"""The true fronts of many instances, from the cache or by solving in parallel."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness.problem.front import Front
from harness.problem.instance import Instance
from harness.solver.solve import SOLVER_VERSION, solve_exactly
from harness.store.front_file import read_front, write_front
from harness.support.errors import InputError
from harness.support.files.own_files import cache_folder
from harness.support.parallel import Clock, map_tasks
from harness.support.progress import Progress, no_progress

_FIRST_TRY = 0.5  # seconds on one core; an instance that needs longer then gets all cores


def _cache_file(instance: Instance) -> Path:
    return cache_folder() / f"fronts-{SOLVER_VERSION}" / f"{instance.fingerprint}.json"


def _solve(
    seconds: float | None, jobs: int, time_option: str, instance: Instance, _: Clock | None = None
) -> Front:
    """Solve an instance, and return its front with the solver's version but without plans."""
    front = solve_exactly(
        instance, jobs, seconds, survives_interrupt=False, resumes=True, time_option=time_option
    )
    stats = (
        dict(front.stats)
        | {"solver": SOLVER_VERSION}
        | ({} if front.proved else {"time_limit": seconds, "resumable": True})
    )
    return replace(front, stats=stats, _build_plan=None)


def true_fronts(
    instances: Sequence[Instance],
    jobs: int,
    seconds: float | None,
    progress: Progress = no_progress,
    solved: Callable[[Instance, Front], None] = lambda *_: None,
    time_option: str = "--time",
) -> dict[Instance, Front]:
    """Return the front of each instance, and call `solved` as each front becomes known.

    The solver gets `seconds` for each instance. Only proved fronts are cached.
    """
    fronts: dict[Instance, Front] = {}
    distinct = list(dict.fromkeys(instances))

    def keep(instance: Instance, front: Front) -> None:
        fronts[instance] = front
        solved(instance, front)
        progress(len(fronts), len(distinct))

    def finished(is_last_try: bool, instance: Instance, front: Front) -> None:
        if front.proved:
            with suppress(InputError):  # a cache that cannot be written only costs time
                write_front(_cache_file(instance), front, instance.fingerprint)
        if front.proved or is_last_try:
            keep(instance, front)

    for instance in distinct:
        try:
            cached = read_front(_cache_file(instance), instance.fingerprint)
        except InputError:
            continue
        keep(instance, cached)
    if seconds is None or seconds > 2 * _FIRST_TRY:
        unknown = [instance for instance in distinct if instance not in fronts]
        if len(unknown) > 1:
            map_tasks(
                partial(_solve, _FIRST_TRY, 1, time_option),
                unknown,
                partial(finished, False),
                jobs,
                Clock(),
            )
    for instance in [instance for instance in distinct if instance not in fronts]:
        finished(True, instance, _solve(seconds, jobs, time_option, instance))
    return fronts
