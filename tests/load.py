"""Makes the machine busy, for the tests and benchmarks of the clock."""

import subprocess
from contextlib import ExitStack, contextmanager


@contextmanager
def endless_loops(count):
    """Each loop has a session of its own, since Linux may share the cores out by session."""
    with ExitStack() as stack:
        for _ in range(count):
            loop = subprocess.Popen(["sh", "-c", "while :; do :; done"], start_new_session=True)
            stack.callback(loop.wait)
            stack.callback(loop.kill)
        yield
