"""Runners, which are processes that perform runs one after another, and their pool.

A runner has a separate session. So if the harness is killed, the runner survives long enough to end
the planner and clean up.
"""

import fcntl
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import NamedTuple

from harness.adapters.dispatch import preload
from harness.adapters.engines.command_line import resolve_command
from harness.adapters.installation import is_users_own, named_files
from harness.adapters.planner import Planner
from harness.adapters.used_files import describe_files
from harness.execution.measuring.file_trace import FileTrace
from harness.execution.measuring.meter import notice_suspensions
from harness.execution.measuring.process_tree import (
    RUNNER_VARIABLE,
    ProcessTree,
    adopt_orphans,
    kill_marked,
)
from harness.execution.run import RunInputs, perform_run
from harness.execution.supervision import AbandonedError
from harness.store.calls import CALLS
from harness.store.record import LOG, PLAN_INDEX, PLANS, RECORD, USED_FILES, UsedFiles
from harness.support.errors import HarnessError, InputError
from harness.support.files.documents import Document
from harness.support.files.records import write_stored
from harness.support.numbers import to_json
from harness.support.text import digest

_TRIES = 3  # the most attempts at a run that is spoiled each time
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from harness.execution.runner import serve; serve(int(sys.argv[2]))"
)


class RunAssignment(NamedTuple):
    """A run for a runner to perform, and the place for its result."""

    inputs: RunInputs
    staged: Path  # where the finished run is put, for the harness to move into place
    origin: Document


def serve(descriptor: int) -> None:
    """Perform the assignments that arrive on a connection until the connection closes.

    The answer to each assignment is None, or the error that must stop the experiment.
    """
    os.set_inheritable(descriptor, False)
    harness = Connection(descriptor)
    adopt_orphans()
    notice_suspensions()
    _hang_up_on_signals(descriptor)
    assignment = None
    try:
        while True:
            assignment = harness.recv()
            harness.send(_perform_assignment(assignment, harness))
    except (AbandonedError, EOFError, OSError):
        pass
    finally:
        ProcessTree(0).end()
        if assignment:
            shutil.rmtree(assignment.staged, ignore_errors=True)
    os._exit(0)  # unloading the engines is slow, and some print errors when unloaded


def _hang_up_on_signals(descriptor: int) -> None:
    """Make termination signals shut down the connection to the harness.

    A handler that raised an exception could interrupt any code, even the clean-up. A closed
    connection is noticed only where the runner uses the connection.
    """
    runner = os.getpid()

    def hang_up(*_: object) -> None:
        if os.getpid() == runner:
            with suppress(OSError), socket.socket(fileno=os.dup(descriptor)) as channel:
                channel.shutdown(socket.SHUT_RDWR)

    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        signal.signal(number, hang_up)


def _perform_assignment(assignment: RunAssignment, harness: Connection) -> Exception | None:
    """Perform and stage a run, and return the error that prevented this, if any."""
    try:
        preload(assignment.inputs.planner)
        with _exclusive_lock(assignment.inputs.planner, harness):
            _perform_and_stage(assignment, harness)
    except AbandonedError:
        raise
    except InputError as error:
        return InputError(str(error))
    except OSError as error:
        place = error.filename2 or error.filename or assignment.staged.parent
        return InputError(f"{place}: a run cannot be stored: {error.strerror}")
    except Exception as error:
        return HarnessError(
            f"{assignment.inputs.planner.name} on {assignment.inputs.instance.name}: {error!r}"
        )
    return None


@contextmanager
def _exclusive_lock(planner: Planner, harness: Connection) -> Iterator[None]:
    """Lock an exclusive planner's program, so that its runs take place one at a time.

    A run waits for the lock before its clock starts.
    """
    if not planner.exclusive:
        yield
        return
    with open(resolve_command(planner)[0], "rb") as program:
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(program, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if harness.poll(0.05):
                raise AbandonedError
        yield


def _perform_and_stage(assignment: RunAssignment, harness: Connection) -> None:
    """Perform the run and stage it, and do it again if something of ours has spoiled it."""
    planner = assignment.inputs.planner
    is_traced = is_users_own(planner)
    for tries_left in reversed(range(_TRIES)):
        with tempfile.TemporaryDirectory(prefix="multizeno-", ignore_cleanup_errors=True) as name:
            trace, folder, began = FileTrace(), Path(name), time.time()
            used_trace = trace if is_traced else None
            record, was_mistimed = perform_run(assignment.inputs, folder, harness, used_trace)
            is_traced &= not trace.needs_privileges
            if tries_left and (was_mistimed or trace.needs_privileges):
                continue
            if is_users_own(planner):
                files = _used_files(planner, trace, folder, began)
                record.used_files = digest(to_json(files))
                write_stored(folder / USED_FILES, {"files": files})
            now = datetime.now(UTC).isoformat(timespec="seconds")
            origin = {**assignment.origin, **record.origin, "ended": now}
            write_stored(folder / RECORD, record.as_document() | {"origin": origin})
            return _stage(folder, assignment.staged)


def _used_files(planner: Planner, trace: FileTrace, folder: Path, began: float) -> UsedFiles:
    """Describe the files that the run used. With no trace, those that the command names count."""
    from harness.adapters.engines.engine_lookup import IMPORTED_FILES

    read, written = trace.read, trace.written
    if not read:
        read = {*map(str, named_files(planner))}
        written = {path for path in read if os.path.getmtime(path) >= began}
    if planner.kind == "engine":
        read |= IMPORTED_FILES
    ours = str(folder), str(folder.resolve())
    read, written = ({path for path in one if not path.startswith(ours)} for one in (read, written))
    return describe_files(planner, read, written)


def _stage(source: Path, staged: Path) -> None:
    """Copy a run's record, log and plans to the staging folder, and flush them to disk."""
    (staged / PLANS).mkdir(parents=True)
    names = [RECORD, LOG, PLAN_INDEX, CALLS, USED_FILES]
    names = [name for name in names if (source / name).exists()]
    names += (f"{PLANS}/{name}" for name in os.listdir(source / PLANS))
    for name in names:
        shutil.copyfile(source / name, staged / name)
    # Flush to disk first, so that a power cut cannot leave a partial run under its final name.
    for name in names:
        with open(staged / name, "rb") as file:
            os.fsync(file.fileno())


class _Runner:
    """A runner process and the connection to it."""

    def __init__(self) -> None:
        self.pipe, runner_end = Pipe()
        self.mark, self.environment = os.urandom(8).hex(), dict(os.environ)
        paths = json.dumps([os.path.abspath(path) for path in sys.path])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _START, paths, str(runner_end.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[runner_end.fileno()],
            start_new_session=True,
            env=os.environ | {RUNNER_VARIABLE: self.mark},
        )
        runner_end.close()

    def death_error(self) -> HarnessError:
        return HarnessError(
            f"a runner process died (exit code {self.process.wait()}). Finished runs are stored; "
            "the same command goes on from there"
        )

    def await_end(self) -> None:
        """Wait for the runner to exit, and kill it if that takes more than 10 seconds.

        If a signal ended the runner, also kill the processes that it left behind.
        """
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
        if self.process.wait() < 0:
            kill_marked(self.mark)


_idle_runners: ContextVar[list[_Runner]] = ContextVar("idle runners")


@contextmanager
def kept_runners() -> Iterator[list[_Runner]]:
    """Keep idle runners for later runs until the outermost block ends. A runner starts slowly."""
    if (idle := _idle_runners.get(None)) is not None:
        yield idle
        return
    token = _idle_runners.set(idle := [])
    try:
        yield idle
    finally:
        _idle_runners.reset(token)
        _dismiss(idle)


def _dismiss(runners: list[_Runner]) -> None:
    for runner in runners:
        runner.pipe.close()
        runner.process.terminate()  # it may still be starting, and not yet watch its pipe
    for runner in runners:
        runner.await_end()


def run_locally(
    assignments: Iterable[RunAssignment], jobs: int, finished: Callable[[RunAssignment], None]
) -> None:
    """Perform the assignments on at most `jobs` runners at a time.

    `finished` is called with each assignment once its run is staged.
    """
    if not hasattr(os, "fork"):
        raise InputError("running planners needs Linux or macOS; on Windows, use WSL")
    busy: dict[Connection, tuple[_Runner, RunAssignment]] = {}

    def collect() -> None:
        """Wait for a busy runner to finish."""
        ready = wait(list(busy))
        runner, assignment = next(busy[pipe] for pipe in busy if pipe in ready)
        try:
            error = runner.pipe.recv()
        except (EOFError, OSError):
            raise runner.death_error() from None
        if error:
            raise error
        finished(assignment)
        idle.append(busy.pop(runner.pipe)[0])

    with kept_runners() as idle:
        _dismiss([runner for runner in idle if runner.environment != os.environ])
        idle[:] = [runner for runner in idle if not runner.pipe.closed]
        try:
            for assignment in assignments:
                if len(busy) >= jobs:
                    collect()
                runner = idle.pop() if idle else _Runner()
                busy[runner.pipe] = runner, assignment
                try:
                    runner.pipe.send(assignment)
                except OSError:
                    raise runner.death_error() from None
            while busy:
                collect()
        finally:
            _dismiss([runner for runner, _ in busy.values()])
