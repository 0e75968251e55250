"""The entry point of `python -m harness`."""

import sys

from harness.cli.main import main

sys.exit(main())
