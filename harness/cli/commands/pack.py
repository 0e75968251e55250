"""`multizeno pack`, which writes results as one file."""

import logging
from pathlib import Path

from harness.cli import options
from harness.support.errors import InputError
from harness.support.text import plural

log = logging.getLogger(__name__)


def add_commands(commands: options.Commands) -> None:
    parser = options.command(
        commands,
        "pack",
        pack,
        "write results as one small file that can go with a paper",
        "The file holds no logs, user name, host name or absolute path. "
        "`report` and `rescore` take it in place of a results directory.",
        "results/ipc-style --out ipc-style.zip",
    )
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="a results directory")
    add("--out", type=Path, required=True, metavar="FILE.zip", help="the file to write")
    add("--no-plans", action="store_true", help="leave out the final plans of each run")


def pack(arguments: options.Arguments) -> None:
    """Write the results directory as a pack."""
    from harness.store.directory import Store
    from harness.store.packing import write_pack

    if arguments.directory.is_file():
        raise InputError(f"{arguments.directory}: is a file; name a results directory")
    store = Store(arguments.directory)
    count = write_pack(store, arguments.out, with_plans=not arguments.no_plans)
    if missing := len(store.experiment().runs) - count:
        log.warning("the experiment is incomplete: the pack lacks %s", plural(missing, "run"))
    size = arguments.out.stat().st_size
    print(f"wrote {arguments.out}: {plural(count, 'run')}, {size / 1000:.0f} kB")
