"""This module performs runs on the local machine, with a pool of runner processes."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait

from harness.execution.measuring.process_tree import RUNNER_VARIABLE, kill_marked
from harness.execution.runner import RunAssignment
from harness.support.errors import HarnessError, InputError

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from harness.execution.runner import serve; serve(int(sys.argv[2]))"
)


class _Runner:
    """This class starts a runner process and holds the connection to it."""

    def __init__(self) -> None:
        self.pipe, runner_end = Pipe()
        self.mark = os.urandom(8).hex()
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


def run_locally(
    assignments: Iterable[RunAssignment], jobs: int, finished: Callable[[RunAssignment], None]
) -> None:
    """Perform the assignments on at most `jobs` runners at a time.

    `finished` is called with each assignment once its run is staged.
    """
    if not hasattr(os, "fork"):
        raise InputError("running planners needs Linux or macOS; on Windows, use WSL")
    runners: dict[Connection, _Runner] = {}
    busy: dict[Connection, RunAssignment] = {}

    def collect() -> Connection:
        """Wait for a busy runner to finish, and return its connection."""
        ready = wait(list(busy))
        pipe = next(pipe for pipe in busy if pipe in ready)
        try:
            error = pipe.recv()
        except (EOFError, OSError):
            raise runners[pipe].death_error() from None
        if error:
            raise error
        finished(busy.pop(pipe))
        return pipe

    try:
        for assignment in assignments:
            if len(runners) < jobs:
                runner = _Runner()
                runners[runner.pipe] = runner
            else:
                runner = runners[collect()]
            busy[runner.pipe] = assignment
            try:
                runner.pipe.send(assignment)
            except OSError:
                raise runner.death_error() from None
        while busy:
            collect()
    finally:
        for pipe, runner in runners.items():
            pipe.close()
            if pipe in busy:
                runner.process.terminate()  # it may still be starting, and not yet watch its pipe
        for runner in runners.values():
            runner.await_end()
