"""A runner: a process that does runs one after another, and outlives the harness to clean up.

It has a session of its own, so whatever kills the harness leaves it free to end the planner.
"""

import os
import platform
import shutil
import signal
import socket
import tempfile
from contextlib import suppress
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from harness.adapters.call import preload
from harness.problem.errors import HarnessError, InputError
from harness.problem.stored import write_stored
from harness.running.process_tree import ProcessTree, adopt_orphans
from harness.running.provenance import processor
from harness.running.record import LOG, PLAN_INDEX, PLANS, RECORD
from harness.running.run import AbandonedError, Job, perform_run


class Order(NamedTuple):
    job: Job
    draft: Path  # where the finished run is put, for the harness to move into place
    origin: dict[str, Any]


def serve(descriptor: int) -> None:
    """Answers each order with None, or with the error that must stop the experiment."""
    os.set_inheritable(descriptor, False)
    harness = Connection(descriptor)
    adopt_orphans()
    _hang_up_on_signals(descriptor)
    order = None
    try:
        while True:
            order = harness.recv()
            harness.send(_answer(order, harness))
    except (AbandonedError, EOFError, OSError):
        pass
    finally:
        ProcessTree(0).end()
        if order:
            shutil.rmtree(order.draft, ignore_errors=True)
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


def _answer(order: Order, harness: Connection) -> Exception | None:
    try:
        preload(order.job.planner)
        with tempfile.TemporaryDirectory(prefix="multizeno-", ignore_cleanup_errors=True) as name:
            record = perform_run(order.job, Path(name), harness)
            now = datetime.now(UTC).isoformat(timespec="seconds")
            record.origin = order.origin | {
                "host": platform.node(),
                "processor": processor(),
                "ended": now,
            }
            write_stored(Path(name, RECORD), record.as_document())
            _write_draft(Path(name), order.draft)
    except AbandonedError:
        raise
    except InputError as error:
        return InputError(str(error))
    except OSError as error:
        place = error.filename2 or error.filename or order.draft.parent
        return InputError(f"{place}: a run cannot be stored: {error.strerror}")
    except Exception as error:
        return HarnessError(f"{order.job.planner.name} on {order.job.instance.name}: {error!r}")
    return None


def _write_draft(source: Path, draft: Path) -> None:
    (draft / PLANS).mkdir(parents=True)
    names = [RECORD, LOG, PLAN_INDEX, *(f"{PLANS}/{name}" for name in os.listdir(source / PLANS))]
    for name in names:
        shutil.copyfile(source / name, draft / name)
    # The draft gets its name only when all of it would survive a power cut.
    for name in names:
        with open(draft / name, "rb") as file:
            os.fsync(file.fileno())
