"""A runner: a process that does runs one after another, and outlives the harness to clean up.

It has a session of its own, so whatever kills the harness leaves it free to end the planner.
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

_TRIES = 3  # of a run that is suspended each time


class RunAssignment(NamedTuple):
    inputs: RunInputs
    staged: Path  # where the finished run is put, for the harness to move into place
    origin: Document


def serve(descriptor: int) -> None:
    """Answers each assignment with None, or with the error that must stop the experiment."""
    os.set_inheritable(descriptor, False)
    harness = Connection(descriptor)
    adopt_orphans()
    notice_suspensions()
    _hang_up_on_signals(descriptor)
    assignment = None
    try:
        while True:
            assignment = harness.recv()
            harness.send(_answer(assignment, harness))
    except (AbandonedError, EOFError, OSError):
        pass
    finally:
        ProcessTree(0).end()
        if assignment:
            shutil.rmtree(assignment.staged, ignore_errors=True)
    os._exit(0)  # unloading the engines is slow, and some complain as they go


def _hang_up_on_signals(descriptor: int) -> None:
    """An exception could strike anywhere, even in the cleaning up. A closed line cannot."""
    runner = os.getpid()

    def hang_up(*_: object) -> None:
        if os.getpid() == runner:
            with suppress(OSError), socket.socket(fileno=os.dup(descriptor)) as line:
                line.shutdown(socket.SHUT_RDWR)

    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        signal.signal(number, hang_up)


def _answer(assignment: RunAssignment, harness: Connection) -> Exception | None:
    try:
        preload(assignment.inputs.planner)
        with _turn(assignment.inputs.planner, harness):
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
def _turn(planner: Planner, harness: Connection) -> Iterator[None]:
    """An exclusive planner's runs wait for each other, before their clocks start."""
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
    """Our clock stands still while a run is suspended, but a planner's own does not."""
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
    (staged / PLANS).mkdir(parents=True)
    names = [RECORD, LOG, PLAN_INDEX, *(f"{PLANS}/{name}" for name in os.listdir(source / PLANS))]
    for name in names:
        shutil.copyfile(source / name, staged / name)
    # The run gets its name only when all of it would survive a power cut.
    for name in names:
        with open(staged / name, "rb") as file:
            os.fsync(file.fileno())
