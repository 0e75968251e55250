"""One run: the calls of a planner within the limits, and every plan that they give."""

import math
import os
import platform
import shutil
from collections import Counter
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

from harness.adapters.call import ENGINE_PLAN_FILE, Call, CallEnding
from harness.adapters.dispatch import (
    heeds_its_time,
    holds_plans_back,
    too_large_to_sweep,
    watches_the_clock,
)
from harness.adapters.planner import Planner
from harness.adapters.strategies.interface import Reply
from harness.adapters.strategies.sweeps import follow
from harness.execution.failures import (
    call_output,
    claim_of,
    describe_failure,
    hint_for_no_plan,
    judge_ending,
)
from harness.execution.measuring.fair_clock import system_reports_waits
from harness.execution.measuring.file_trace import FileTrace
from harness.execution.measuring.meter import RunMeter
from harness.execution.measuring.provenance import processor
from harness.execution.output_watcher import OUTPUT
from harness.execution.own_clock import (
    may_have_hurried,
    stopped_on_time,
    was_stopped_before_its_timeout,
)
from harness.execution.plan_watcher import Snapshot, has_beginning
from harness.execution.supervision import CallResult, StopRule, Supervisor
from harness.problem.front import non_dominated
from harness.problem.instance import Instance
from harness.problem.task import Request, Task
from harness.store.calls import CALLS, CallLog, CallRecord
from harness.store.plan_index import Arrival, PlanFile, PlanIndex
from harness.store.privacy import without_environment
from harness.store.record import (
    LOG,
    PLAN_INDEX,
    PLANS,
    Claim,
    FailedCall,
    FoundPlan,
    Origin,
    RunRecord,
)
from harness.suites.limits import LARGEST_SEED, Limits
from harness.support.errors import InputError
from harness.support.files.records import write_stored
from harness.support.text import file_name, plural

_CRASHES_IN_A_ROW = 3
_TOO_SHORT_FOR_A_CALL = 0.03
_TIME_TO_END = 0.15
_GROWTH_WITHOUT_A_PLAN = 4
_AMPLE_SECONDS = 16  # a planner that fails when it is told this long has another fault
_TRACED_CALLS = 2  # a trace takes some milliseconds, and later calls rarely use other files
_SEED_STEP = 1_000_003
_LOG_END_BYTES = 32 * 1024  # what is kept of each end of a log that broke the output limit


@dataclass(frozen=True)
class RunInputs:
    """Everything that determines a run's result."""

    planner: Planner
    instance: Instance
    seed: int
    limits: Limits
    task: Task | None = None  # one call for this task, in place of the planner's strategy


def perform_run(
    inputs: RunInputs, folder: Path, harness: Connection, trace: FileTrace | None
) -> tuple[RunRecord, bool]:
    """Perform one run, and write its log and plans to `folder`.

    Returns its record, and whether it is spoiled because the planner was told a wrong time.
    If `harness` sends a message or closes, the run is abandoned with an `AbandonedError`.
    """
    run = _RunInProgress(inputs, folder, harness, trace)
    planner, instance = inputs.planner, inputs.instance
    if inputs.task:
        run.call(Request.of(inputs.task, instance), run.left())
    elif cause := too_large_to_sweep(planner, instance):
        run.refuse(cause)
    else:
        follow(planner.strategy, instance, run, planner.encoding.model)
    return run.conclude(), run.was_mistimed


class _RunInProgress:
    """The state of a run, and the `RunningPlanner` that a strategy uses."""

    def __init__(
        self, inputs: RunInputs, folder: Path, harness: Connection, trace: FileTrace | None
    ) -> None:
        self.inputs, self.folder, self.harness, self.trace = inputs, folder, harness, trace
        self.log = folder / LOG
        self.meter, self.plans = RunMeter(inputs.limits), PlanIndex()
        self.endings: list[CallEnding] = []
        self.calls: list[CallRecord] = []
        self.failures: list[FailedCall] = []
        self.stopped: CallEnding | None = None
        self.asked: Counter[Request] = Counter()
        self.claim: Claim | None = None  # the claim of the last call
        self.hint = ""  # why the last call may have given no plan
        self.least_told = 0.0  # the planner failed when it was told less
        self.lost_to_own_clock = 0.0  # seconds
        self.missed_an_answer = False  # we stopped an engine before its timeout
        self.clock_time = 0.0  # when the last call ended
        # When each version of a plan file first held a valid plan, by its name and its size.
        self.first_plans: dict[tuple[str, int, float], float] = {}
        (folder / PLANS).mkdir()

    def left(self) -> float:
        """Return the seconds that remain for calls, or 0 if the run is over."""
        left = self.meter.seconds_left
        return 0.0 if self.stopped or (self.endings and left < _TOO_SHORT_FOR_A_CALL) else left

    def used(self) -> float:
        return self.meter.elapsed if self.endings else 0.0

    def call(self, request: Request, seconds: float, patience: float = 0.0) -> Reply:
        """Call the planner once with a share of `seconds`, and store and validate its plans."""
        call, share = self._begin(request, seconds, patience)
        workplace = self.folder / f"call{len(self.calls) + 1}"
        workplace.mkdir()
        began, known, logged = self.meter.elapsed, len(self.plans.valid), self.log.stat().st_size
        refused = len(self.plans.invalid)
        trace = self.trace if len(self.calls) < _TRACED_CALLS else None
        watch = Supervisor(call, share, workplace, self.log, self.meter, self.harness, trace)
        result = watch.supervise()
        if result.ending.kind != "output-limit" and shutil.disk_usage(self.folder).free < 2**16:
            raise InputError(f"{self.folder.parent}: the disk is full; free it, or set TMPDIR")
        self._keep_plans(call, result)
        shutil.rmtree(workplace, ignore_errors=True)
        new, output = self.plans.valid[known:], call_output(self.log, logged)
        ending = result.ending._replace(detail=without_environment(result.ending.detail))
        ending = judge_ending(ending, call, output, bool(new))
        if self._needs_to_be_told_more(call, result, ending):
            told = call.told_seconds or 1
            ending = CallEnding("time-limit", f"it failed when it was told {told} s")
            self._record_call(call, share, result, ending, new)
            self.least_told = _GROWTH_WITHOUT_A_PLAN * told
            return self.call(request, seconds, patience)
        self._record_ending(ending, output)
        self._record_call(call, share, result, ending, new)
        self.hint = hint_for_no_plan(call, result, output)
        self._note_early_stop(call, result)
        if was_stopped_before_its_timeout(call, result):
            self.missed_an_answer = True
            self.meter.forget_the_earlier_load()
        self.meter.note_harness_work()
        first = min(plan.seconds for plan in new) - began if new else None
        # Drop the claim if a plan was invalid: it may be about a plan that we could not read.
        self.claim = None if self.plans.invalid[refused:] else claim_of(call, ending.claim, new)
        by_itself = ending.kind in ("finished", "crashed") and result.ended_unasked
        if ending.kind == "finished" and stopped_on_time(call, result):
            by_itself = False
        claim = self.claim.kind if self.claim else ""
        hurried = ending.kind == "finished" and not claim and may_have_hurried(call, result)
        return Reply([plan.point for plan in new], by_itself, first, claim, hurried)

    def _needs_to_be_told_more(self, call: Call, result: CallResult, ending: CallEnding) -> bool:
        """Return whether a planner with no plan so far may have failed for its short time."""
        told = call.told_seconds or _AMPLE_SECONDS
        has_quit = ending.kind == "crashed" or (ending.kind == "time-limit" and result.used < told)
        is_short = told < _AMPLE_SECONDS and not self.plans.valid and not self.plans.invalid
        return is_short and has_quit and result.ended_unasked and self.meter.seconds_left > 0

    def refuse(self, cause: str) -> None:
        """End the run as unsupported, without calling the planner."""
        self.log.write_text(f"--- no call: {cause}\n")
        self.stopped = CallEnding("unsupported", cause)

    def _begin(self, request: Request, seconds: float, patience: float) -> tuple[Call, StopRule]:
        """Build the next call and its share of the time, and write its heading to the log.

        A sweep needs a first plan. So until the run has a plan, a call whose request is always
        solvable goes on until it has one. A planner that is told its time would stop by itself, so
        each of its calls without a plan is told a multiple of the one before.
        """
        planner, left = self.inputs.planner, max(self.meter.seconds_left, 0.001)
        patience = max(seconds, patience)
        needs_a_first_plan = not self.plans.valid and request.always_has_a_plan
        if not heeds_its_time(planner):
            told = left
            patience = math.inf if needs_a_first_plan else patience
        else:
            if needs_a_first_plan and self.calls:
                patience = max(patience, _GROWTH_WITHOUT_A_PLAN * self.calls[-1].used)
            # The run's end should change no call, but must not take the plans that come last.
            told = seconds = min(patience, left) if holds_plans_back(planner) else patience
            if holds_plans_back(planner):  # it may be late, and times are told in whole seconds
                patience = math.inf if needs_a_first_plan else max(told, 1) + _TIME_TO_END
        # A repeated request gets a new seed, because the same seed would give the same answer.
        seed = (self.inputs.seed + _SEED_STEP * self.asked[request]) % (LARGEST_SEED + 1)
        self.asked[request] += 1
        cpu_seconds = round(max(told * self.meter.cpu_seconds_per_second, self.least_told), 3)
        instance, slowdown = self.inputs.instance, self.meter.expected_slowdown
        call = Call(planner, instance, request, seed, cpu_seconds, slowdown)
        seconds = min(seconds, left)
        longer = ", or until a plan" if seconds < min(patience, left) else ""
        with open(self.log, "a") as log:
            number = len(self.calls) + 1
            heading = f"\n--- call {number}: {request}; seed {seed}; {seconds:.2f} s{longer}\n"
            self.meter.written_bytes -= log.write(heading)
        return call, StopRule(seconds, patience, partial(self._has_settled_plan, call))

    def _has_settled_plan(self, call: Call, snapshots: list[Snapshot]) -> bool:
        """Return whether the call has produced a valid plan.

        A short delay lets a planner that exits after its first plan do so by itself.
        """
        earliest = math.inf
        for snapshot in snapshots:
            key = snapshot.name, len(snapshot.content), snapshot.arrivals[0][1]
            if key not in self.first_plans:
                trial, file = PlanIndex(), PlanFile(snapshot.name, snapshot.arrivals, True)
                trial.add(call.instance, file, call.plan_note.encode() + snapshot.content)
                times = (plan.seconds for plan in trial.valid)
                self.first_plans[key] = min(times, default=math.inf)
            earliest = min(earliest, self.first_plans[key])
        return self.meter.elapsed > 1.05 * earliest + _TIME_TO_END

    def _keep_plans(self, call: Call, result: CallResult) -> None:
        """Write the call's distinct snapshots to the run's folder, and validate their plans."""
        note = call.plan_note.encode()
        note_lines = 1 if note else 0
        seen = set()  # LPG and others write their last plan twice
        for snapshot in sorted(
            result.snapshots, key=lambda one: (one.name == OUTPUT, one.arrivals[0][1])
        ):
            if (content := note + snapshot.content) in seen:
                continue
            seen.add(content)
            readable = file_name(
                snapshot.name.lower().lstrip("/").replace(".", "-").replace("/", "-")
            )
            file = PlanFile(
                f"{PLANS}/{len(self.plans.files) + 1:04d}-{readable}.txt",
                [Arrival(lines + note_lines, seconds) for lines, seconds in snapshot.arrivals],
                snapshot.name in result.cut_off or snapshot.overwritten,
                len(self.calls) + 1,
                _plan_source(call, snapshot.name),
            )
            self.meter.written_bytes += (self.folder / file.name).write_bytes(content)
            self.plans.add(self.inputs.instance, file, content)

    def _record_ending(self, ending: CallEnding, output: list[str]) -> None:
        """Record how a call ended, and stop the run if further calls would be useless."""
        self.endings.append(ending)
        if ending.kind == "crashed":
            self.failures.append(describe_failure(len(self.calls) + 1, ending, output))
        latest = [past.kind for past in self.endings[-_CRASHES_IN_A_ROW:]]
        hopeless = not self.plans.valid and latest == ["crashed"] * _CRASHES_IN_A_ROW
        if hopeless or self.meter.broken or ending.kind in ("unsupported", "memory-limit"):
            self.stopped = ending

    def _record_call(
        self,
        call: Call,
        share: StopRule,
        result: CallResult,
        ending: CallEnding,
        plans: list[FoundPlan],
    ) -> None:
        record = CallRecord(
            request=call.request,
            seed=call.seed,
            started=round(result.started, 3),
            given=round(share.seconds, 3),
            told=call.seconds,
            used=round(max(0.0, result.used), 3),
            ending=ending.kind,
            detail=self.failures[-1].cause if ending.kind == "crashed" else ending.detail,
            exit_code=result.ending.exit_code,
            points=non_dominated(plan.point for plan in plans),
            pddl=result.pddl,
        )
        self.calls.append(record)
        self.clock_time = round(result.started + result.used, 3)

    def _note_early_stop(self, call: Call, result: CallResult) -> None:
        """Count the time that a planner lost if its own wall clock ended this call early."""
        if stopped_on_time(call, result):
            told = call.told_seconds or call.seconds
            self.lost_to_own_clock += max(0.0, min(told, result.wall_time) - result.fair_time)

    @property
    def was_mistimed(self) -> bool:
        """Return whether the planner's own clock and ours disagreed enough to spoil the run.

        Ours stops during a suspension, and runs ahead of what we expected if the load falls.
        """
        was_suspended = self.meter.suspended > 0.5 and watches_the_clock(self.inputs.planner)
        return was_suspended or (self.missed_an_answer and not self.plans.valid)

    def _lost_time(self) -> float:
        """Return how many seconds of its limit the planner lost by waiting for a core."""
        meter = self.meter
        if self._was_capped:
            return meter.limits.time - meter.elapsed
        if meter.is_fair:
            return self.lost_to_own_clock
        was_stopped = any(ending.kind == "time-limit" for ending in self.endings)
        needed_time = was_stopped or self.inputs.task or watches_the_clock(self.inputs.planner)
        return meter.waited_time if needed_time else 0.0

    @property
    def _was_capped(self) -> bool:
        """Return whether the cap on wall time ended the run before its fair time was used up."""
        meter = self.meter
        is_early = meter.limits.time - meter.elapsed > _TOO_SHORT_FOR_A_CALL
        return meter.has_reached_wall_cap and is_early and not self.stopped

    def _overall_ending(self) -> CallEnding:
        """Return how the run as a whole ended, given the endings of its calls."""
        kinds = {ending.kind for ending in self.endings}
        if self.stopped and self.stopped.kind != "crashed":
            return self.stopped
        if self.stopped or kinds == {"crashed"}:
            return CallEnding("crashed", self.failures[0].cause)
        if signalled := [past for past in self.endings if past.detail.startswith("signal")]:
            count = f"in {len(signalled)} of {plural(len(self.endings), 'call')}"
            return CallEnding("crashed", f"{signalled[0].detail} {count}")
        if self._was_capped:
            return CallEnding(
                "time-limit",
                f"it was stopped after {self.meter.limits.longest_wall_time:g} s of wall time, "
                f"ten times its limit, and had only had {self.meter.elapsed:.1f} s by then",
            )
        hint = "" if self.plans.valid else self.hint
        sweep_is_done = self.left() and self.plans.valid and len(self.endings) > 1
        if "time-limit" in kinds and not sweep_is_done:
            own_limit = self.endings[-1].detail if self.left() else ""
            cause = own_limit or f"it was stopped at the limit of {self.inputs.limits.time:g} s"
            return CallEnding("time-limit", f"{cause}; {hint}" if hint else cause)
        answer = "" if self.plans.valid or not self.endings else self.endings[-1].detail
        return CallEnding("finished", answer or hint)

    def conclude(self) -> RunRecord:
        """Write the index of the plans and the record of the calls, and return the run's record."""
        ending, meter = self._overall_ending(), self.meter
        if ending.kind == "output-limit":
            _cut_middle(self.log)
        # A report may be made where the environment is another, and so could not hide it.
        text = self.log.read_bytes().decode(errors="surrogateescape")
        self.log.write_bytes(without_environment(text).encode(errors="surrogateescape"))
        origin = Origin(host=platform.node(), processor=processor(), speed=meter.mean_speed)
        record = RunRecord.without_plans(ending.kind, ending.detail, origin)
        record.wall_time, record.cpu_time = meter.wall_time, meter.cpu_time
        record.peak_memory = meter.peak_memory
        record.calls, record.failed_calls = len(self.calls), len(self.failures)
        record.first_failure = str(self.failures[0]) if self.failures else ""
        record.suspended_time = round(meter.suspended, 3)
        record.clock, record.reached_wall_cap = meter.clock, self._was_capped
        record.clock_time, record.is_parallel = self.clock_time, meter.is_parallel
        if system_reports_waits():
            record.waited_time, record.lost_time = meter.waited_time, round(self._lost_time(), 3)
        record.claim = self.claim if self.inputs.task else None
        record.set_plans(self.plans.valid, self.plans.invalid)
        record.unused_steps = "".join(self.plans.unused[:1])
        write_stored(self.folder / PLAN_INDEX, self.plans.as_document())
        call_log = CallLog(self.calls, str(self.inputs.planner.folder))
        write_stored(self.folder / CALLS, call_log.as_document())
        return record


def _plan_source(call: Call, name: str) -> str:
    """Return the way by which a plan file reached us, as `PlanFile.source` names it."""
    if name == OUTPUT:
        return "output" if call.planner.names_no_plan_file else "echo"
    if name.startswith(ENGINE_PLAN_FILE):
        return "engine"
    if has_beginning(name, call.plan_names):
        return "file"
    return "found" if call.planner.names_no_plan_file else "scratch"


def _cut_middle(path: Path) -> None:
    """Shorten a long log by removing everything but its beginning and its end."""
    if path.stat().st_size > 2 * _LOG_END_BYTES:
        with open(path, "r+b") as log:
            log.seek(-_LOG_END_BYTES, os.SEEK_END)
            tail = log.read()
            log.seek(_LOG_END_BYTES)
            log.write(b"\n--- the middle of this log is cut out\n" + tail)
            log.truncate()
