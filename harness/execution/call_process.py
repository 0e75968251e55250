"""The child process that makes one call of a planner.

The child is forked from a runner that has already done the imports.
"""

import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from multiprocessing.connection import Connection
from multiprocessing.reduction import send_handle
from pathlib import Path
from typing import NamedTuple, NoReturn

import psutil

from harness.adapters.call import Call, CallEnding, Listener
from harness.adapters.dispatch import perform
from harness.adapters.endings import cause_in
from harness.execution.measuring.file_trace import begin_trace
from harness.execution.measuring.process_tree import Usage
from harness.support.errors import HarnessError, InputError


class Launch(NamedTuple):
    """The message that says when the planner started, and what the harness had used by then.

    What the harness had used and written does not count against the planner's limits.
    """

    moment: float  # a reading of `time.monotonic`, which all processes share
    usage: Usage
    written_bytes: int
    is_traced: bool  # if so, the trace's listener follows this message


def folder_size(folder: str | Path) -> int:
    """Return the total size in bytes of the files under a folder, without following links."""
    size, pending = 0, [folder]
    while pending:
        try:
            with os.scandir(pending.pop()) as entries:
                for entry in entries:
                    if entry.is_dir(follow_symlinks=False):
                        pending.append(entry.path)
                    else:
                        size += entry.stat(follow_symlinks=False).st_size
        except OSError:
            continue  # it was removed during the scan
    return size


def make_call(
    call: Call,
    folder: Path,
    log: Path,
    output_limit: int,
    pipe: Connection,
    plan_output: int | None,
    is_traced: bool,
) -> NoReturn:
    """Run the planner in this child process, report through `pipe`, and exit.

    A `Launch` is sent when the planner starts, and a digest when it gets its PDDL. The last message
    is a `CallEnding` or an error.
    """
    is_launched = False

    def launched() -> None:
        nonlocal is_launched
        is_launched = True
        input_bytes = folder_size(folder)
        # A fast writer could exceed the output limit between two samples, so cap file sizes too.
        _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
        size_limit = output_limit + log.stat().st_size + 1
        resource.setrlimit(
            resource.RLIMIT_FSIZE, (size_limit if hard < 0 else min(size_limit, hard), hard)
        )
        usage = Usage(time.process_time(), psutil.Process().memory_info().rss)
        listener = begin_trace() if is_traced else None
        pipe.send(Launch(time.monotonic(), usage, input_bytes, listener is not None))
        if listener is not None:
            send_handle(pipe, listener, os.getppid())
            os.close(listener)

    try:
        try:
            _isolate(folder, log)
            listener = Listener(launched, lambda given: pipe.send(given.digest))
            answer: CallEnding | Exception = perform(call, listener, plan_output)
        except MemoryError:
            answer = CallEnding("memory-limit", "the planner could not allocate memory")
        except BaseException as error:  # an engine may raise anything
            cause = cause_in(f"{type(error).__name__}: {error}")
            if is_launched:
                traceback.print_exc()
                answer = CallEnding("crashed", cause)
            else:
                internal = HarnessError(
                    f"{call.instance.name}: cannot be put to a planner: {cause}"
                )
                answer = (
                    InputError(str(error)) if isinstance(error, InputError | OSError) else internal
                )
        pipe.send(answer)
    finally:
        os._exit(0)


def _isolate(folder: Path, log: Path) -> None:
    """Give this process a new session, default signal handlers and `folder` to work in.

    Also redirect its output to the log, and turn off core dumps.
    """
    os.setsid()  # a planner that signals its own group reaches nobody else
    for number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGCONT:
        signal.signal(number, signal.SIG_DFL)
    os.chdir(folder)
    (folder / "tmp").mkdir()
    os.environ["TMPDIR"] = tempfile.tempdir = str(folder / "tmp")
    os.environ["PWD"] = str(folder)
    output = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in sys.stdout, sys.stderr:
        os.dup2(output, stream.fileno())
    resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
