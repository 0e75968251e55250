"""The index of a results directory.

An experiment is a suite in which every name has been resolved to the content that it refers to.
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, NotRequired

from pydantic import PlainValidator, with_config
from typing_extensions import TypedDict

from harness.problem.instance import Instance
from harness.problem.models import MODELS
from harness.problem.strategies import STRATEGIES
from harness.problem.task import BOUNDS, Task, TaskTrack
from harness.store.field_types import Name, one_of
from harness.store.record import Origin
from harness.suites.limits import STORED_DEFAULTS, Limits, limits_from_text
from harness.support import input_limits
from harness.support.files.documents import FORMAT_VERSION, Document
from harness.support.files.records import read_record
from harness.support.numbers import exact
from harness.support.text import digest, file_name


class PlannerEntry(NamedTuple):
    """A planner as stored. `key` hashes everything that makes its old runs stale."""

    name: Name
    key: Name
    version: Name
    domain_specific: bool


class InstanceEntry(NamedTuple):
    """An instance as stored in the index, with its size."""

    name: Name
    family: Name
    fingerprint: str
    cities: int
    passengers: int
    planes: int
    objective: str

    @staticmethod
    def of(family: str, instance: Instance) -> "InstanceEntry":
        size = instance.central_cities, instance.passengers, instance.planes
        return InstanceEntry(instance.name, family, instance.fingerprint, *size, instance.objective)

    @property
    def folder(self) -> str:
        return f"instances/{file_name(self.name)}-{file_name(self.fingerprint)}"


class Run(NamedTuple):
    """One planner on one instance, or on one task, with one seed."""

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


@with_config(extra="allow")
class Tuned(TypedDict):
    """The part of a tuned planner's history that reports show."""

    suite: Name
    time: Name


@with_config(extra="allow")
class Definition(TypedDict, total=False):
    """The settings of a planner's file that decide its behaviour."""

    command: list[str]
    strategy: Annotated[str, one_of(STRATEGIES)]
    model: Annotated[str, one_of(MODELS)]
    parameters: dict[str, Any]
    imported: bool  # it was run elsewhere, so nothing else is known


class Machine(Origin):
    """The machine from which an experiment was started."""

    system: Name
    cores: int
    memory: NotRequired[int]


@with_config(extra="allow")
class Provenance(TypedDict):
    """When, where and with what an experiment was begun."""

    created: Name
    machine: Machine
    packages: dict[str, Name | None]
    skipped: dict[str, str]  # why each planner that is not installed was left out
    suite_size: NotRequired[int]  # its instances, of which the experiment may have only some
    planners: NotRequired[dict[str, Definition]]
    methods: NotRequired[dict[str, dict[str, Name]]]  # versions of all else that affects results
    tuned: NotRequired[dict[str, Tuned]]


class Part(NamedTuple):
    """The runs that one command asked for: each of its planners on each instance and seed."""

    planners: tuple[str, ...]
    instances: tuple[str, ...]  # or the names of single tasks
    seeds: tuple[int, ...]

    def only(self, planners: Container[str], instances: Container[str]) -> "Part":
        return self._replace(
            planners=tuple(name for name in self.planners if name in planners),
            instances=tuple(name for name in self.instances if name in instances),
        )


class _StoredTasks(NamedTuple):
    bound: Annotated[str, one_of(BOUNDS)]
    count: int  # type: ignore[assignment]
    limits: dict[str, list[Any]]  # the limit of a task with no solution may be negative


def _merged(older: Any, newer: Any, keys: Sequence[str]) -> Any:
    """Return the newer dictionary, with the older one's entries added under these keys."""
    present = (key for key in keys if key in older or key in newer)
    return newer | {key: older.get(key, {}) | newer.get(key, {}) for key in present}


def _stored_limits(texts: object) -> Limits:
    return limits_from_text(read_record(dict[str, str], texts), STORED_DEFAULTS)


@dataclass(frozen=True)
class Experiment:
    """The planners, instances, seeds and limits that define a set of runs."""

    suite: Name
    limits: Annotated[Limits, PlainValidator(_stored_limits)]
    seeds: tuple[int, ...]
    planners: tuple[PlannerEntry, ...]
    instances: tuple[InstanceEntry, ...]
    attempt: str  # set by the gate, so that no earlier run is resumed
    provenance: Provenance = field(compare=False)
    track: TaskTrack | None = None
    tasks: dict[str, list[Task]] = field(default_factory=dict)  # by instance, once fronts are known
    display_names: dict[str, dict[str, Name]] = field(default_factory=dict)  # by kind, and name
    checksum: Name = ""  # of the suite
    parts: tuple[Part, ...] = ()  # set if not every planner is asked for every instance and seed

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Return every run that the experiment needs, whether or not it is stored yet."""
        return tuple(self._runs())

    def _runs(self) -> Iterator[Run]:
        limits, asked = self.limits.identity, {key for part in self.parts for key in product(*part)}
        for instance, planner, seed in product(self.instances, self.planners, self.seeds):
            identity = f"{planner.key} {instance.fingerprint} {seed} {limits} {self.attempt}"
            stem = f"runs/{file_name(planner.name)}/{file_name(instance.name)}/seed{seed}"
            for task in self.tasks.get(instance.name, ()) if self.track else [None]:
                ending = (
                    f"{task.label}-{digest(f'{identity} {task}')}" if task else digest(identity)
                )
                run = Run(planner, instance, seed, f"{stem}-{ending}", task)
                keys = ((planner.name, name, seed) for name in (instance.name, run.name))
                if not self.parts or not asked.isdisjoint(keys):
                    yield run

    def extended_by(self, older: "Experiment", suite: Container[InstanceEntry]) -> "Experiment":
        """Return this experiment with the runs of an older one that still hold.

        Those have the same limits, an instance of the suite, and a planner that is not replaced.
        """
        setting = attrgetter("suite", "limits", "track", "attempt")
        versions = {planner.name: planner for planner in self.planners}
        planners = [old for old in older.planners if versions.get(old.name, old) == old]
        instances = [entry for entry in older.instances if entry in suite]
        if setting(older) != setting(self) or not planners or not instances:
            return self
        names = {entry.name for entry in instances}
        unchanged = {planner.name for planner in planners}
        kept = [part.only(unchanged, names) for part in older._all_parts]
        kept = [part for part in kept if part.planners and part.instances]
        seeds = [seed for part in kept for seed in part.seeds]
        merged = replace(
            self,
            planners=tuple(dict.fromkeys([*planners, *self.planners])),
            instances=tuple(dict.fromkeys([*instances, *self.instances])),
            seeds=tuple(dict.fromkeys([*seeds, *self.seeds])),
            tasks={name: older.tasks[name] for name in older.tasks if name in names} | self.tasks,
            provenance=_merged(older.provenance, self.provenance, ("planners", "methods", "tuned")),
            display_names=_merged(older.display_names, self.display_names, ("planner", "family")),
            parts=tuple(dict.fromkeys([*kept, *self._all_parts])),
        )
        whole = replace(merged, parts=())
        return whole if len(whole.runs) == len(merged.runs) else merged

    def with_more_seeds(self, seeds: Mapping[str, Sequence[int]]) -> "Experiment":
        """Return this experiment with more runs of each planner on some instances or tasks."""
        planners = tuple(planner.name for planner in self.planners)
        parts = [Part(planners, (name,), tuple(fresh)) for name, fresh in seeds.items()]
        all_seeds = dict.fromkeys([*self.seeds, *sorted(set().union(*seeds.values()))])
        return replace(self, seeds=tuple(all_seeds), parts=(*self._all_parts, *parts))

    @property
    def _all_parts(self) -> tuple[Part, ...]:
        names = (tuple(entry.name for entry in own) for own in (self.planners, self.instances))
        return self.parts or (Part(next(names), next(names), self.seeds),)

    def as_document(self) -> Document:
        """Return the content of experiment.json, without the optional keys that are empty."""
        limits = {name: [task.limit for task in tasks] for name, tasks in self.tasks.items()}
        optional = {
            "tasks": self.track and _StoredTasks(*self.track, limits)._asdict(),
            "display_names": self.display_names,
            "checksum": self.checksum,
            "parts": [part._asdict() for part in self.parts],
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

    @staticmethod
    def from_document(document: Document) -> "Experiment":
        """Build an experiment from the content of experiment.json, or raise a `ValueError`."""
        experiment = read_record(Experiment, document | {"track": None, "tasks": {}})
        if "tasks" in document:
            bound, count, limits = read_record(_StoredTasks, document["tasks"])
            tasks = {name: [Task(bound, exact(limit)) for limit in limits[name]] for name in limits}
            experiment = replace(experiment, track=TaskTrack(bound, count), tasks=tasks)
        runs = len(experiment.instances) * len(experiment.planners) * len(experiment.seeds)
        if not 0 < runs * max(map(len, experiment.tasks.values()), default=1) <= input_limits.RUNS:
            raise ValueError(f"it must have from 1 to {input_limits.RUNS} runs")
        for entries in experiment.instances, experiment.planners:
            if len({entry.name for entry in entries}) < len(entries):
                raise ValueError("a name is repeated")
        return experiment
