"""This module holds the code of a runner, a process that performs runs one after another.

A runner has a separate session. So if the harness is killed, the runner survives long enough to end
the planner and clean up.
"""

import fcntl
import os
import platform
import shutil
import signal
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from harness.adapters.dispatch import preload, watches_the_clock
from harness.adapters.engines.command_line import resolve_command
from harness.adapters.planner import Planner
from harness.execution.measuring.meter import notice_suspensions
from harness.execution.measuring.process_tree import ProcessTree, adopt_orphans
from harness.execution.measuring.provenance import machine_speed, processor
from harness.execution.run import RunInputs, perform_run
from harness.execution.supervision import AbandonedError
from harness.store.record import LOG, PLAN_INDEX, PLANS, RECORD
from harness.support.errors import HarnessError, InputError
from harness.support.files.documents import Document
from harness.support.files.stored_json import write_stored

_TRIES = 3  # the most attempts at a run that is suspended each time


class RunAssignment(NamedTuple):
    """An assignment tells a runner which run to perform and where to put the result."""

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
            for tries_left in reversed(range(_TRIES)):
                if _try_run(assignment, harness, may_repeat=tries_left > 0):
                    break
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


def _try_run(assignment: RunAssignment, harness: Connection, may_repeat: bool) -> bool:
    """Perform the run once and stage it, or return False if the run must be repeated.

    A suspension spoils the run of a planner that watches the time, because the harness's clock
    stops during a suspension but the planner's clock does not.
    """
    with tempfile.TemporaryDirectory(prefix="multizeno-", ignore_cleanup_errors=True) as name:
        record = perform_run(assignment.inputs, Path(name), harness)
        if (
            record.suspended_time > 0.5
            and may_repeat
            and watches_the_clock(assignment.inputs.planner)
        ):
            return False
        now = datetime.now(UTC).isoformat(timespec="seconds")
        place = {"host": platform.node(), "processor": processor(), "speed": machine_speed()}
        record.origin = assignment.origin | place | {"ended": now}
        write_stored(Path(name, RECORD), record.as_document())
        _stage(Path(name), assignment.staged)
    return True


def _stage(source: Path, staged: Path) -> None:
    """Copy a run's record, log and plans to the staging folder, and flush them to disk."""
    (staged / PLANS).mkdir(parents=True)
    names = [RECORD, LOG, PLAN_INDEX, *(f"{PLANS}/{name}" for name in os.listdir(source / PLANS))]
    for name in names:
        shutil.copyfile(source / name, staged / name)
    # Flush to disk first, so that a power cut cannot leave a partial run under its final name.
    for name in names:
        with open(staged / name, "rb") as file:
            os.fsync(file.fileno())
