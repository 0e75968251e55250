"""The runs in a folder of plans that were made elsewhere.

A folder's name, or a copy of a problem in it, says which instance, task or seed its files are of.
What a folder says holds for its subfolders too.
"""

import json
import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from harness.experiments.bundle_problems import Problem, ProblemFinder
from harness.formats.plans.plan_lines import has_steps
from harness.formats.seed_names import SEED_IN_A_NAME, seed_of
from harness.problem.instance import Instance
from harness.problem.task import Task
from harness.suites.suite import Suite
from harness.support.errors import InputError, quote, suggest
from harness.support.files.own_files import LIST, OwnFolder
from harness.support.text import file_name

_TASK = re.compile(r"p(\d{1,4})(\..*)?", re.IGNORECASE)
_LAB_RUNS = re.compile(r"runs-\d+-\d+")
_HIDDEN = re.compile(r"\..*|__MACOSX|__pycache__")
_NOT_OUTPUT = re.compile(r"(static-)?properties|run|.*\.(sas|py|sh)")
log = logging.getLogger(__name__)


class Place(NamedTuple):
    """What is known of the files in a folder."""

    instance: str | None = None
    task: Task | None = None
    seed: int | None = None
    problem: Problem | None = None  # of which it holds a copy
    home: Path | None = None  # the folder that says the most about them


class FoundRun(NamedTuple):
    place: Place
    files: list[Path]


Key = tuple[str, Task | None, int]


class RunFinder:
    """A search for the runs of one planner, on these instances and their tasks."""

    def __init__(self, suite: Suite, problems: ProblemFinder, planner: str) -> None:
        self.problems, self.tasks, self.planner = problems, problems.tasks, planner
        instances = [case.instance for case in suite.cases]
        self.instances = {name.casefold(): one for one in instances for name in _names(one)}
        self.instances |= {name: one for one in instances for name in _names(one)}
        everything = {name for case in suite.all_cases for name in _names(case.instance)}
        self.left_out = everything - self.instances.keys()

    def runs_in(self, folder: Path) -> dict[Key, FoundRun]:
        """Return the runs by instance, task and seed. Folders of one problem are its repeats."""
        files: dict[Place, list[Path]] = defaultdict(list)
        for place, found in self._walk(folder, Place(home=folder)):
            if place.instance:
                files[place] += found
        files = dict(part for item in files.items() for part in _parted_by_seed(*item))
        parted = {place[:2] for place in files if place.seed is not None}
        for place in [one for one in files if one.seed is None and one[:2] in parted]:
            self._refuse_plans(files.pop(place), "is beside the folders of seeds, but in none")
        repeats = defaultdict(list)
        for place in files:
            repeats[place.instance or "", place.task, place.seed].append(place)
        repeats.update({key: self._of_this_planner(places) for key, places in repeats.items()})
        first = min((place.seed for place in files if place.seed is not None), default=1)
        counts = Counter(map(len, repeats.values()))
        usual = min(counts, key=lambda count: (-counts[count], count), default=1)
        runs = {}
        for (instance, task, seed), places in repeats.items():
            are_copies = all(place.problem for place in places) and not parted
            if places[1:] and (len(places) > usual or not are_copies):
                both = f"{places[0].home} and {places[1].home}"
                raise InputError(f"{both} are runs of one problem; part them by seed1/, seed2/")
            for at, place in enumerate(places):
                key = instance, task, first + at if seed is None else seed
                runs[key] = FoundRun(place, files[place])
        if usual > 1:
            log.warning(
                "each problem is in %d folders, which count as the seeds of one planner", usual
            )
        return runs

    def _walk(self, folder: Path, place: Place) -> Iterator[tuple[Place, list[Path]]]:
        """Yield the files of the runs in a folder, and raise an error if a folder has no run."""
        paths = [path for path in sorted(folder.iterdir()) if not _HIDDEN.fullmatch(path.name)]
        folders = [path for path in paths if path.is_dir() and path.name not in self.left_out]
        files = [path for path in paths if path.is_file() and not _NOT_OUTPUT.fullmatch(path.name)]
        kinds = {path: _kind_of_pddl(path) for path in files}
        stated = {
            path: self.problems.problem_in(path) for path in files if kinds[path] == "problem"
        }
        copies = {path: problem for path, problem in stated.items() if problem}
        if stated and not copies and not place.instance:
            if not self.left_out:
                raise InputError(f"{next(iter(stated))}: is no problem of this suite's bundle")
            yield Place(), []  # it may be of an instance that is left out
            return
        if len(set(copies.values())) == 1:
            place = _with_copy(place, *next(iter(copies.items())))._replace(home=folder)
        if (folder / LIST).exists():  # a bundle's own plans are optimal, and not the planner's
            ours = OwnFolder(folder)
            theirs = [path for path in files if not ours.is_ours(path.name) and path.name != LIST]
            plans = sorted(folder.glob("plans/*"))
            files = theirs + [path for path in plans if not ours.is_ours(f"plans/{path.name}")]
            folders = [path for path in folders if path.name != "plans"]
        files = [path for path in files if not kinds.get(path)]
        if self._is_whole(place):
            yield place, files
        else:
            yield from self._files_by_name(files, place, copies)
        # An experiment of Downward Lab keeps its code beside its runs.
        for child in [path for path in folders if _LAB_RUNS.fullmatch(path.name)] or folders:
            if child.resolve() in (folder.resolve(), *folder.resolve().parents):
                continue
            inner = self._named(child, place)
            found = [*self._walk(child, inner)]
            if not found and inner == place and not self.left_out & {*os.listdir(child)}:
                raise InputError(f"{child}: {self._why_it_matches_nothing(child, place)}")
            yield from found

    def _is_whole(self, place: Place) -> bool:
        return bool(place.instance and (place.task or not self.tasks))

    def _files_by_name(
        self, files: Sequence[Path], place: Place, copies: Mapping[Path, Problem]
    ) -> Iterator[tuple[Place, list[Path]]]:
        """Yield the files that are named after a task or an instance, such as p01.plan."""
        for path in files:
            inner = self._named(path if place.instance else path.with_suffix(""), place)
            problem = path.with_name(f"{path.name.partition('.')[0]}.pddl")
            if problem in copies:
                inner = _with_copy(place, problem, copies[problem])
            if self._is_whole(inner):
                yield inner._replace(home=path.parent), [path]
            elif path.stem not in self.left_out:
                cause = self._why_it_matches_nothing(path.parent, place)
                self._refuse_plans([path], f"is a plan of no problem: its folder {cause}")

    def _refuse_plans(self, files: Sequence[Path], cause: str) -> None:
        for path in files:
            if has_steps(path.read_text(errors="replace")):
                raise InputError(f"{path}: {cause}")

    def _named(self, path: Path, place: Place) -> Place:
        """Add to a place what the name of a folder or a file says."""
        instance = self.instances.get(path.name) or self.instances.get(path.name.casefold())
        if instance and not place.instance:
            return place._replace(instance=instance.name, home=path)
        seed = SEED_IN_A_NAME.fullmatch(path.name)
        if seed and (place.instance or "seed" in path.name.lower()):
            return place._replace(seed=int(seed[1]), home=path)
        if (task := _TASK.fullmatch(path.name)) and place.instance and self.tasks:
            if not 0 < int(task[1]) <= len(tasks := self.tasks[place.instance]):
                raise InputError(f"{path}: the instance has only the tasks p01 to p{len(tasks):02}")
            return place._replace(task=tasks[int(task[1]) - 1], home=path)
        return place

    def _why_it_matches_nothing(self, folder: Path, place: Place) -> str:
        if place.instance:
            return "is named after no task or seed, such as p01 or seed1"
        known = suggest(folder.name, dict.fromkeys(one.name for one in self.instances.values()))
        return (
            f"holds no problem from `multizeno generate`, and is named after no instance; {known}"
        )

    def _of_this_planner(self, places: list[Place]) -> list[Place]:
        """Keep a problem's runs of one algorithm, if Downward Lab has run several on it."""
        algorithms = {place: _algorithm_in(place.home) for place in places}
        if len(names := sorted(set(algorithms.values()))) <= 1:
            return places
        if self.planner not in names:
            listed = ", ".join(map(quote, names))
            raise InputError(f"--name: the runs are of several algorithms; name one of {listed}")
        return [place for place in places if algorithms[place] == self.planner]


def _names(instance: Instance) -> tuple[str, str]:
    return instance.name, file_name(instance.name)


def _with_copy(place: Place, path: Path, problem: Problem) -> Place:
    if place.instance not in (None, problem.instance) or place.task not in (None, problem.task):
        raise InputError(f"{path}: is not the problem that its folder is named after")
    return place._replace(instance=problem.instance, task=problem.task, problem=problem)


def _kind_of_pddl(path: Path) -> str:
    """Return "domain" or "problem", or "" for any other file."""
    text = path.read_text(errors="replace").lower() if path.suffix.lower() == ".pddl" else ""
    found = re.search(r"\(\s*define\s*\(\s*(domain|problem)", text)
    return found[1] if found else ""


def _algorithm_in(folder: Path | None) -> str:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        properties = json.loads(Path(folder or "", "static-properties").read_bytes())
        return str(properties.get("algorithm") or properties["id"][0])
    return ""


def _parted_by_seed(place: Place, files: list[Path]) -> Iterable[tuple[Place, list[Path]]]:
    """Part a run's files if their names have different seeds, as seed1.plan and run2.log do."""
    parts = defaultdict(list)
    for path in files:
        seed = seed_of(path)
        parts[place if seed is None else place._replace(seed=seed)].append(path)
    has_several = place.seed is None and len(parts.keys() - {place}) > 1
    return parts.items() if has_several else [(place, files)]
