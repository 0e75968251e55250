"""A solver whose proofs never end, so that no test of stopping needs a hard instance.

`python -m tests.endless_solver WORDS` is the multizeno command with that solver.
"""

import sys
import time

from harness.cli.main import main
from harness.solver.general import GeneralMethod

_passes = GeneralMethod.passes


def _search_for_ever(query, clock):
    while True:
        clock.check()
        time.sleep(0.01)


def endless_passes(method, bracket):
    """The first pass finds plans as ever. The second never answers."""
    yield next(iter(_passes(method, bracket)))
    yield _search_for_ever


if __name__ == "__main__":
    GeneralMethod.passes = endless_passes
    sys.exit(main())
