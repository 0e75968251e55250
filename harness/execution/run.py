"""One run: a strategy's calls to a planner, under the limits, with every plan kept."""

import os
import shutil
from collections import Counter
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from harness.adapters.call import Call, CallEnding
from harness.adapters.planner import Planner
from harness.adapters.strategies import Reply, sweep
from harness.execution.meter import RunMeter
from harness.execution.plan_watcher import PlanWatcher
from harness.execution.supervision import Supervisor
from harness.formats.plan_file import TIME_SCALE_NOTE
from harness.pddl.request import Request
from harness.problem.instance import Instance
from harness.store.plan_index import PlanFile, PlanIndex
from harness.store.record import LOG, PLAN_INDEX, PLANS, RunRecord
from harness.suites.limits import LARGEST_SEED, Limits
from harness.support.errors import InputError
from harness.support.stored_json import write_stored
from harness.support.text import file_name

_CRASHES_IN_A_ROW = 3
_TOO_SHORT_FOR_A_CALL = 0.03
_SEED_STEP = 1_000_003
_LOG_ENDS = 32 * 1024  # what is kept of each end of a log that broke the output limit


@dataclass(frozen=True)
class RunInputs:
    """All that decides a run's result."""

    planner: Planner
    instance: Instance
    seed: int
    limits: Limits


def perform_run(inputs: RunInputs, folder: Path, harness: Connection) -> RunRecord:
    """Leaves the log and the plans in `folder`. Any word from `harness` abandons the run."""
    run = _RunInProgress(inputs, folder, harness)
    sweep(inputs.planner.strategy, inputs.instance, run)
    return run.conclude()


class _RunInProgress:
    """The `Caller` that a strategy sees."""

    def __init__(self, inputs: RunInputs, folder: Path, harness: Connection) -> None:
        self.inputs, self.folder, self.harness = inputs, folder, harness
        self.log = folder / LOG
        self.meter, self.plans = RunMeter(inputs.limits), PlanIndex()
        self.endings: list[CallEnding] = []
        self.stopped: CallEnding | None = None
        self.asked: Counter[Request] = Counter()
        (folder / PLANS).mkdir()

    def left(self) -> float:
        left = self.meter.seconds_left
        return 0.0 if self.stopped or (self.endings and left < _TOO_SHORT_FOR_A_CALL) else left

    def call(self, request: Request, seconds: float) -> Reply:
        call, watcher = self._begin(request, seconds)
        began, known = self.meter.elapsed, len(self.plans.valid)
        result = Supervisor(call, watcher, self.log, self.meter, self.harness).supervise()
        if result.ending.kind != "output-limit" and shutil.disk_usage(self.folder).free < 2**16:
            raise InputError(f"{self.folder.parent}: the disk is full; free it, or set TMPDIR")
        self._keep_plans(call, watcher, result.cut_off)
        shutil.rmtree(watcher.folder, ignore_errors=True)
        self._note(result.ending)
        new = self.plans.valid[known:]
        first = min(plan.seconds for plan in new) - began if new else None
        return Reply([plan.point for plan in new], result.ended_by_itself, first)

    def _begin(self, request: Request, seconds: float) -> tuple[Call, PlanWatcher]:
        # The same question with the same seed would only get the same answer.
        seed = (self.inputs.seed + _SEED_STEP * self.asked[request]) % (LARGEST_SEED + 1)
        self.asked[request] += 1
        seconds = max(min(seconds, self.meter.seconds_left), 0.001)
        number = len(self.endings) + 1
        with open(self.log, "a") as log:
            heading = f"\n--- call {number}: {request}; seed {seed}; {seconds:.2f} s\n"
            self.meter.written_bytes -= log.write(heading)
        workplace = self.folder / f"call{number}"
        workplace.mkdir()
        call = Call(self.inputs.planner, self.inputs.instance, request, seed, seconds)
        return call, PlanWatcher(workplace)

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
            self.meter.written_bytes += (self.folder / name).write_bytes(content)
            self.plans.add(self.inputs.instance, file, content)

    def _note(self, ending: CallEnding) -> None:
        self.endings.append(ending)
        latest = [past.kind for past in self.endings[-_CRASHES_IN_A_ROW:]]
        # Many planners exit with an error when a bound is too tight, so one crash ends nothing.
        hopeless = not self.plans.valid and latest == ["crashed"] * _CRASHES_IN_A_ROW
        if hopeless or self.meter.broken or ending.kind in ("unsupported", "memory-limit"):
            self.stopped = ending

    def _ending(self) -> CallEnding:
        """How the run as a whole ended."""
        kinds = {ending.kind for ending in self.endings}
        if self.stopped or kinds == {"crashed"}:
            return self.stopped or self.endings[-1]
        # Unlike an exit code, a signal never just means that a bound was too tight.
        if signalled := [past for past in self.endings if past.detail.startswith("signal")]:
            count = f"in {len(signalled)} of {len(self.endings)} calls"
            return CallEnding("crashed", f"{signalled[0].detail} {count}")
        sweep_is_done = self.left() and self.plans.valid and len(self.endings) > 1
        if "time-limit" in kinds and not sweep_is_done:
            limit = self.inputs.limits.time
            return CallEnding("time-limit", f"it was stopped at the limit of {limit:g} s")
        return CallEnding("finished")

    def conclude(self) -> RunRecord:
        ending, meter = self._ending(), self.meter
        if ending.kind == "output-limit":
            _cut_middle(self.log)
        use = meter.wall_time, meter.cpu_time, meter.peak_memory
        record = RunRecord(ending.kind, ending.detail, *use, len(self.endings))
        record.set_plans(self.plans.valid, self.plans.invalid)
        write_stored(self.folder / PLAN_INDEX, self.plans.as_document())
        return record


def _cut_middle(path: Path) -> None:
    if path.stat().st_size > 2 * _LOG_ENDS:
        with open(path, "r+b") as log:
            log.seek(-_LOG_ENDS, os.SEEK_END)
            tail = log.read()
            log.seek(_LOG_ENDS)
            log.write(b"\n--- the middle of this log is cut out\n" + tail)
            log.truncate()
