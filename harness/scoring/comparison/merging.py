"""This module decides whether several results directories can be merged into one table."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from harness.scoring.comparison.machines import machine_speed, speed_difference
from harness.store.directory import Store
from harness.store.experiment import Experiment, PlannerEntry
from harness.store.record import RunRecord
from harness.suites.limits import WALL, Limits
from harness.support.errors import InputError, quote
from harness.support.text import plural

Parts = Sequence[tuple[Store, Experiment]]


def merging_remarks(parts: Parts, mixed: bool) -> list[str]:
    """Check that the directories are comparable, and return the remarks that every table needs.

    Different limits or different sets of instances are an error, unless `mixed` is true.
    """
    first, base = parts[0]
    remarks = []
    seen: dict[str, tuple[str, Store]] = {}
    for store, experiment in parts:
        for entry in experiment.instances:
            fingerprint, other = seen.setdefault(entry.name, (entry.fingerprint, store))
            if fingerprint != entry.fingerprint:
                both = f"{other.folder} and {store.folder}"
                raise InputError(
                    f"{both} have different instances under the name {quote(entry.name)}"
                )
        if experiment.track != base.track:
            asked = " and ".join(
                f"tasks {side.track}" if side.track else "fronts" for side in (base, experiment)
            )
            raise InputError(f"{first.folder} and {store.folder} are of different tracks: {asked}")
        differences = []
        if experiment.limits.differ_beyond_clock(base.limits):
            differences.append(f"different limits ({base.limits}; {experiment.limits})")
        elif experiment.limits.clock != base.limits.clock:
            remarks.append(
                "Merged from results under the fair clock and the wall clock, which agree only on "
                "an idle machine."
            )
        if unshared := {entry.name for entry in experiment.instances} ^ {
            entry.name for entry in base.instances
        }:
            differences.append(f"different instances ({quote(min(unshared))} is in only one)")
        for difference in differences:
            if not mixed:
                both = f"{first.folder} and {store.folder}"
                raise InputError(
                    f"{both} have {difference}; --mixed merges them, with a note in every table"
                )
            remarks.append(f"Merged from results with {difference}.")
    return list(dict.fromkeys(remarks))


def machine_remarks(parts: Parts, records: Sequence[tuple[RunRecord, Path]]) -> list[str]:
    """Say how the machines behind these runs differ. Each run comes with its directory."""
    remarks, speeds = [], []
    if len(processors := {record.origin["processor"] for record, _ in records}) > 1:
        remarks.append(f"The runs come from {len(processors)} kinds of processor.")
    for store, experiment in parts:
        stored = [record for record, folder in records if folder == store.folder]
        if speed := machine_speed(experiment, stored):
            speeds.append((speed, store.folder.resolve().name))
        if fallbacks := sum(record.clock == WALL != experiment.limits.clock for record in stored):
            remarks.append(
                f"{fallbacks} of {plural(len(stored), 'run')} had the wall clock, because the "
                "machine does not report how long a process waits for a core."
            )
    if speeds and (difference := speed_difference(max(speeds)[0], min(speeds)[0])):
        remarks.append(
            f"The machines differ in speed: the machine of {max(speeds)[1]} is {difference} than "
            f"the machine of {min(speeds)[1]}."
        )
    return remarks


def planner_labels(parts: Parts) -> dict[tuple[PlannerEntry, Limits], PlannerEntry]:
    """Return the entry under which each planner is shown, by planner and limits.

    A planner that has two versions, or runs under two sets of limits, counts as two planners. Each
    name then ends with the name of a directory.
    """
    homes: dict[tuple[PlannerEntry, Limits], str] = {}
    names = [store.folder.resolve().name for store, _ in parts]
    for number, (name, (_, experiment)) in enumerate(zip(names, parts, strict=True), start=1):
        for planner in experiment.planners:
            home = name if names.count(name) == 1 else f"{name} {number}"
            homes.setdefault((planner, experiment.limits), home)
    forms = Counter(planner.name for planner, _ in homes)
    return {
        (planner, limits): planner._replace(
            name=f"{planner.name} ({home})" if forms[planner.name] > 1 else planner.name
        )
        for (planner, limits), home in homes.items()
    }
