"""This module defines an experiment, which is the index of a results directory.

An experiment is a suite in which every name has been resolved to the content that it refers to.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

from harness.problem.instance import Instance
from harness.problem.task import Task, TaskTrack
from harness.suites.limits import STORED_DEFAULTS, Limits, limits_from_text
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.numbers import exact
from harness.support.text import digest, file_name


class PlannerEntry(NamedTuple):
    """A planner entry identifies one version of a planner in an experiment."""

    name: str
    key: str
    version: str
    domain_specific: bool


class InstanceEntry(NamedTuple):
    """An instance entry identifies one instance of an experiment, and gives its size."""

    name: str
    family: str
    fingerprint: str
    cities: int
    passengers: int
    planes: int
    objective: str

    @staticmethod
    def of(family: str, instance: Instance) -> InstanceEntry:
        size = instance.central_cities, instance.passengers, instance.planes
        return InstanceEntry(instance.name, family, instance.fingerprint, *size, instance.objective)

    @property
    def folder(self) -> str:
        return f"instances/{file_name(self.name)}-{file_name(self.fingerprint)}"


class Run(NamedTuple):
    """A run applies one planner to one instance, or to one task, with one seed."""

    planner: PlannerEntry
    instance: InstanceEntry
    seed: int
    # The name ends in a hash of everything that decides the result, so no stale run is reused.
    folder: str
    task: Task | None = None

    @property
    def name(self) -> str:
        """Return the name of the run's instance, followed by the task if there is one."""
        return f"{self.instance.name}, {self.task}" if self.task else self.instance.name


@dataclass(frozen=True)
class Experiment:
    """An experiment lists the planners, instances, seeds and limits that define a set of runs."""

    suite: str
    limits: Limits
    seeds: tuple[int, ...]
    planners: tuple[PlannerEntry, ...]
    instances: tuple[InstanceEntry, ...]
    attempt: str = ""  # set by the gate, so that no earlier run is resumed
    provenance: Document = field(default_factory=dict, compare=False)
    track: TaskTrack | None = None
    tasks: dict[str, list[Task]] = field(default_factory=dict)  # by instance, once fronts are known
    display_names: dict[str, dict[str, str]] = field(default_factory=dict)  # by kind, and name
    checksum: str = ""  # of the suite

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Return every run that the experiment needs, whether or not it is stored yet."""
        return tuple(self._runs())

    def _runs(self) -> Iterator[Run]:
        limits = self.limits.identity
        for instance, planner, seed in product(self.instances, self.planners, self.seeds):
            identity = f"{planner.key} {instance.fingerprint} {seed} {limits} {self.attempt}"
            stem = f"runs/{file_name(planner.name)}/{file_name(instance.name)}/seed{seed}"
            if not self.track:
                yield Run(planner, instance, seed, f"{stem}-{digest(identity)}")
            for task in self.tasks.get(instance.name, ()):
                folder = f"{stem}-{task.label}-{digest(f'{identity} {task}')}"
                yield Run(planner, instance, seed, folder, task)

    def as_document(self) -> Document:
        """Return the content of experiment.json, without the optional keys that are empty."""
        optional = {
            "tasks": self.track and self._task_document(self.track),
            "display_names": self.display_names,
            "checksum": self.checksum,
        }
        return {
            "format": FORMAT_VERSION,
            "suite": self.suite,
            "limits": self.limits.as_text(),
            "seeds": self.seeds,
            "planners": [planner._asdict() for planner in self.planners],
            "instances": [instance._asdict() for instance in self.instances],
            "attempt": self.attempt,
            "provenance": self.provenance,
        } | {key: value for key, value in optional.items() if value}

    def _task_document(self, track: TaskTrack) -> Document:
        limits = {name: [task.limit for task in tasks] for name, tasks in self.tasks.items()}
        return {"bound": track.bound, "count": track.per_instance, "limits": limits}

    @staticmethod
    def from_document(document: Document) -> Experiment:
        """Build an experiment from the content of experiment.json."""
        tasks = document.get("tasks", {})
        return Experiment(
            document["suite"],
            limits_from_text(document["limits"], STORED_DEFAULTS),
            tuple(map(int, document["seeds"])),
            tuple(PlannerEntry(**planner) for planner in document["planners"]),
            tuple(InstanceEntry(**instance) for instance in document["instances"]),
            document["attempt"],
            dict(document["provenance"]),
            TaskTrack(tasks["bound"], int(tasks["count"])) if tasks else None,
            {
                name: [Task(tasks["bound"], exact(limit)) for limit in limits]
                for name, limits in tasks.get("limits", {}).items()
            },
            {kind: dict(names) for kind, names in document.get("display_names", {}).items()},
            document.get("checksum", ""),
        )
