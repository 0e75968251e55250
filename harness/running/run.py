"""One run: a strategy's calls to a planner, under the limits, with every plan kept."""

import os
import shutil
import signal
import time
from collections import Counter
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from pathlib import Path

from harness.adapters.call import Call, Outcome
from harness.adapters.planner import Planner
from harness.adapters.strategies import Reply, sweep
from harness.pddl.request import Request
from harness.problem.errors import InputError
from harness.problem.instance import Instance
from harness.problem.numbers import format_bytes
from harness.problem.plan_file import TIME_SCALE_NOTE
from harness.problem.stored import write_stored
from harness.problem.text import file_name
from harness.running.child import folder_size, make_call
from harness.running.limits import Limits
from harness.running.plan_files import PlanFile, PlanIndex, PlanWatcher
from harness.running.process_tree import ProcessTree, Usage
from harness.running.record import LOG, PLAN_INDEX, PLANS, Record
from harness.running.suite import LARGEST_SEED

_CRASHES_IN_A_ROW = 3
_TOO_SHORT_FOR_A_CALL = 0.03
_SEED_STEP = 1_000_003
_LOG_ENDS = 32 * 1024  # what is kept of each end of a log that broke the output limit


@dataclass(frozen=True)
class Job:
    planner: Planner
    instance: Instance
    seed: int
    limits: Limits


class AbandonedError(Exception):
    """Nobody wants this run any more."""


def perform_run(job: Job, folder: Path, harness: Connection) -> Record:
    """Leaves the log and the plans in `folder`. Any word from `harness` abandons the run."""
    run = _Run(job, folder, harness)
    sweep(job.planner.strategy, job.instance, run)
    return run.conclude()


class _Run:
    def __init__(self, job: Job, folder: Path, harness: Connection) -> None:
        self.job, self.limits, self.folder, self.harness = job, job.limits, folder, harness
        self.log = folder / LOG
        self.record, self.plans = Record(), PlanIndex()
        self.started: float | None = None  # when the planner was first launched
        self.outcomes: list[Outcome] = []
        self.stopped: Outcome | None = None
        self.asked: Counter[Request] = Counter()
        self.plan_bytes = self.our_bytes = 0
        (folder / PLANS).mkdir()

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    def left(self) -> float:
        left = self.limits.time - self.elapsed
        return 0.0 if self.stopped or (self.outcomes and left < _TOO_SHORT_FOR_A_CALL) else left

    def call(self, request: Request, seconds: float) -> Reply:
        # The same question with the same seed would only get the same answer.
        seed = (self.job.seed + _SEED_STEP * self.asked[request]) % (LARGEST_SEED + 1)
        self.asked[request] += 1
        seconds = max(min(seconds, self.limits.time - self.elapsed), 0.001)
        call = Call(self.job.planner, self.job.instance, request, seed, seconds)
        self.record.calls += 1
        with open(self.log, "a") as log:
            heading = f"\n--- call {self.record.calls}: {request}; seed {seed}; {seconds:.2f} s\n"
            self.our_bytes += log.write(heading)
        workplace = self.folder / f"call{self.record.calls}"
        workplace.mkdir()
        watcher, began = PlanWatcher(workplace), self.elapsed
        outcome, by_itself, cut_off = self._supervise(call, watcher)
        if outcome.ending != "output-limit" and shutil.disk_usage(self.folder).free < 2**16:
            raise InputError(f"{self.folder.parent}: the disk is full; free it, or set TMPDIR")
        known = len(self.plans.valid)
        self._keep_plans(call, watcher, cut_off)
        shutil.rmtree(workplace, ignore_errors=True)
        self._note(outcome)
        new = self.plans.valid[known:]
        first = min(plan.seconds for plan in new) - began if new else None
        return Reply([plan.point for plan in new], by_itself, first)

    def _supervise(self, call: Call, watcher: PlanWatcher) -> tuple[Outcome, bool, set[str]]:
        """How the call ended, whether by itself, and which files that may have cut off."""
        ours, theirs = Pipe(duplex=False)
        if not (child := os.fork()):
            self.harness.close()
            make_call(call, watcher.folder, self.log, self.limits.output, theirs)
        theirs.close()
        tree = ProcessTree(child)
        try:
            outcome, by_itself = self._watch(call, tree, watcher, ours)
            self.record.wall_time = round(self.elapsed, 3)
            open_files = tree.open_files() if watcher.snapshots and not by_itself else set()
            watcher.look(min(self.elapsed, self.limits.time), thoroughly=True)
        finally:
            tree.end()
            ours.close()
        if not self.stopped and self.elapsed < self.limits.time:
            watcher.look(self.elapsed)  # some write their plan when told to stop
        self.record.cpu_time = round(self.record.cpu_time + max(0, tree.cpu_time_of_ended), 3)
        cut_off = watcher.being_written(open_files, self.record.wall_time)
        return outcome, by_itself, set() if outcome.ending == "finished" else cut_off

    def _watch(
        self, call: Call, tree: ProcessTree, watcher: PlanWatcher, pipe: Connection
    ) -> tuple[Outcome, bool]:
        """Until the call ends or must end. Also tells which of the two it was."""
        pause, launched, given_bytes = 0.005, None, 0
        while (left := self.limits.time - self.elapsed) > 0:
            ready = wait([self.harness, pipe], min(pause, left))
            if self.harness in ready:
                raise AbandonedError
            message = (
                self._receive(pipe, tree) if pipe in ready or tree.exit_code is not None else None
            )
            if isinstance(message, Exception):
                raise message
            if message and not isinstance(message, Outcome):
                ours, given_bytes = message
                tree.discount(ours)
                launched = time.monotonic()
                self.started = self.started or launched
                continue
            tree.reap()
            has_had_its_time = False
            if launched:
                before, usage = time.process_time(), tree.usage(self.limits.memory)
                watcher.look(min(self.elapsed, self.limits.time))
                self.stopped = self._broken_limit(usage, watcher, given_bytes)
                # Looking must not take the processor from the planners.
                pause = min(max(0.01, 20 * (time.process_time() - before)), 0.2)
                # On a busy machine, a few calls that get their share beat many that starve.
                wall_time = time.monotonic() - launched
                work = min(wall_time, max(usage.cpu_time / 0.9, wall_time / 2))
                has_had_its_time = work >= call.seconds
            if outcome := self.stopped or message:
                return outcome, outcome.ending in ("finished", "crashed")
            if has_had_its_time:
                break
        return Outcome("time-limit"), False

    def _receive(
        self, pipe: Connection, tree: ProcessTree
    ) -> Outcome | Exception | tuple[Usage, int]:
        try:
            if pipe.poll():
                return pipe.recv()  # type: ignore[no-any-return]
        except (EOFError, OSError):
            tree.end()
        code = tree.exit_code or 0
        cause = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exit code {code}"
        return Outcome("crashed", cause)

    def _broken_limit(self, usage: Usage, watcher: PlanWatcher, given_bytes: int) -> Outcome | None:
        limits = self.limits
        self.record.peak_memory = max(self.record.peak_memory, usage.memory)
        if limits.memory and usage.memory > limits.memory:
            return Outcome(
                "memory-limit", f"it used more than {format_bytes(limits.memory)} of memory"
            )
        if limits.cpu and self.record.cpu_time + usage.cpu_time > limits.cpu:
            return Outcome("cpu-limit", f"it used more than {limits.cpu:g} s of CPU time")
        written = folder_size(watcher.folder) + self.log.stat().st_size + watcher.overwritten_bytes
        if written + self.plan_bytes - given_bytes - self.our_bytes > limits.output:
            return Outcome("output-limit", f"it wrote more than {format_bytes(limits.output)}")
        return None

    def _keep_plans(self, call: Call, watcher: PlanWatcher, cut_off: set[str]) -> None:
        note = b"" if call.time_scale == 1 else f"{TIME_SCALE_NOTE}{call.time_scale}\n".encode()
        seen = set()  # LPG and others write their last plan twice
        for snapshot in watcher.snapshots:
            if (content := note + snapshot.content) in seen:
                continue
            seen.add(content)
            readable = file_name(snapshot.name.lower().replace(".", "-"))
            name = f"{PLANS}/{len(self.plans.files) + 1:04d}-{readable}.txt"
            arrivals = [(lines + bool(note), seconds) for lines, seconds in snapshot.arrivals]
            file = PlanFile(name, arrivals, snapshot.name in cut_off or snapshot.overwritten)
            self.plan_bytes += (self.folder / name).write_bytes(content)
            self.plans.add(self.job.instance, file, content)

    def _note(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        latest = [past.ending for past in self.outcomes[-_CRASHES_IN_A_ROW:]]
        # Many planners exit with an error when a bound is too tight, so one crash ends nothing.
        hopeless = not self.plans.valid and latest == ["crashed"] * _CRASHES_IN_A_ROW
        if hopeless or outcome.ending in ("unsupported", "memory-limit"):
            self.stopped = outcome

    def conclude(self) -> Record:
        endings = {outcome.ending for outcome in self.outcomes}
        outcome = Outcome("finished")
        # Unlike an exit code, a signal never just means that a bound was too tight.
        signalled = [past for past in self.outcomes if past.detail.startswith("signal")]
        if self.stopped or endings == {"crashed"}:
            outcome = self.stopped or self.outcomes[-1]
        elif signalled:
            count = f"in {len(signalled)} of {len(self.outcomes)} calls"
            outcome = Outcome("crashed", f"{signalled[0].detail} {count}")
        elif "time-limit" in endings and not (
            self.left() and self.plans.valid and len(self.outcomes) > 1
        ):
            outcome = Outcome(
                "time-limit", f"it was stopped at the limit of {self.limits.time:g} s"
            )
        if outcome.ending == "output-limit" and self.log.stat().st_size > 2 * _LOG_ENDS:
            with open(self.log, "r+b") as log:
                log.seek(-_LOG_ENDS, os.SEEK_END)
                tail = log.read()
                log.seek(_LOG_ENDS)
                log.write(b"\n--- the middle of this log is cut out\n" + tail)
                log.truncate()
        self.record.set_plans(self.plans.valid, self.plans.invalid)
        write_stored(self.folder / PLAN_INDEX, self.plans.as_document())
        return replace(self.record, ending=outcome.ending, detail=outcome.detail)
