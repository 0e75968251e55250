"""The process that makes one call. It is forked from a runner that has done the imports."""

import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, NoReturn

import psutil

from harness.adapters.call import Call, CallEnding
from harness.adapters.dispatch import perform
from harness.adapters.endings import cause_in
from harness.execution.measuring.process_tree import Usage
from harness.support.errors import HarnessError, InputError


class Launch(NamedTuple):
    """What was ours when the planner started, and so does not count against it."""

    usage: Usage
    written_bytes: int


def folder_size(folder: str | Path) -> int:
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
            continue  # removed while we looked
    return size


def make_call(
    call: Call,
    folder: Path,
    log: Path,
    output_limit: int,
    pipe: Connection,
    plan_output: int | None,
) -> NoReturn:
    """Sends a `Launch` as the planner starts, and last a `CallEnding` or an error."""
    is_launched = False

    def launched() -> None:
        nonlocal is_launched
        is_launched = True
        ours = folder_size(folder)
        # A backstop between two looks at the directory, which a fast writer could outrun.
        _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
        most = output_limit + log.stat().st_size + 1
        resource.setrlimit(resource.RLIMIT_FSIZE, (most if hard < 0 else min(most, hard), hard))
        pipe.send(Launch(Usage(time.process_time(), psutil.Process().memory_info().rss), ours))

    try:
        try:
            _isolate(folder, log)
            answer: CallEnding | Exception = perform(call, launched, plan_output)
        except MemoryError:
            answer = CallEnding("memory-limit", "the planner could not allocate memory")
        except BaseException as error:  # an engine may raise anything
            cause = cause_in(f"{type(error).__name__}: {error}")
            if is_launched:
                traceback.print_exc()
                answer = CallEnding("crashed", cause)
            else:
                ours = HarnessError(f"{call.instance.name}: cannot be put to a planner: {cause}")
                answer = InputError(str(error)) if isinstance(error, InputError | OSError) else ours
        pipe.send(answer)
    finally:
        os._exit(0)


def _isolate(folder: Path, log: Path) -> None:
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
