"""The entry point of the `multizeno` command.

Each subcommand imports what it needs only when it runs.
"""

import argparse
import logging
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from typing import Any, NoReturn

from harness.cli.commands import (
    audit,
    calls,
    check,
    explain,
    generate,
    importing,
    planners,
    report,
    run,
    score,
    solve,
)
from harness.support.errors import HarnessError, InputError
from harness.support.text import printable

_EPILOG = """\
start with:
  multizeno run smoke            score the installed planners on a few small instances
  multizeno solve -n 3 -t 3 -p 2 print one exact front
  multizeno COMMAND --help       a command's options, with examples

exit codes: 0 done; 1 a regression, an invalid plan or a failed audit or proof;
2 bad input or usage; 3 a fault in multizeno"""


class _Parser(argparse.ArgumentParser):
    """A parser that rejects abbreviated options, and raises InputError for bad usage."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would stop working when a later option shares it.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


class _Version(argparse.Action):
    """The action for `--version`, which looks the version up only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"multizeno {version('multizeno')}")
        parser.exit()


class _MessageHandler(logging.Handler):
    """A handler that prints on standard error, with a prefix for warnings."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        clear = "\x1b[K" if sys.stderr.isatty() else ""  # a progress bar may be on this line
        print(clear + printable(kind + record.getMessage()), file=sys.stderr)


class _Terminated(KeyboardInterrupt):
    """The exception for SIGTERM, so that the signal stops work as Ctrl-C does."""


def _terminate(*_: object) -> None:
    raise _Terminated


def build_parser() -> argparse.ArgumentParser:
    """Build the argument parser, with all the subcommands."""
    parser: argparse.ArgumentParser = _Parser(
        prog="multizeno",
        description="How well does a planner trade makespan against cost?\n"
        "Score it against the exact Pareto fronts of MultiZenoTravel instances.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (
        solve,
        generate,
        run,
        importing,
        explain,
        calls,
        score,
        check,
        report,
        audit,
        planners,
    ):
        module.add_commands(commands)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Run the command that `words` gives, and return its exit code.

    By default, `words` is the process's command line. Errors are printed and turned into exit
    codes.
    """
    logger = logging.getLogger("harness")
    logger.handlers, logger.propagate = [_MessageHandler()], False
    logger.setLevel(logging.INFO)
    previous = signal.signal(signal.SIGTERM, _terminate)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        words = sys.argv[1:] if words is None else words
        arguments = build_parser().parse_args(words or ["--help"])
        code = int(arguments.perform(arguments) or 0)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt as interrupt:
        print(
            "multizeno: stopped; finished runs and proofs are kept for the next start",
            file=sys.stderr,
        )
        return 128 + (signal.SIGTERM if isinstance(interrupt, _Terminated) else signal.SIGINT)
    except InputError as error:
        return _fail(str(error), 2)
    except OSError as error:
        return _fail(f"{error.filename or 'the output'}: {error.strerror or error}", 2)
    except MemoryError:
        return _fail("there is not enough memory for this input", 2)
    except HarnessError as error:
        return _fail(str(error), 3)
    except Exception:
        traceback.print_exc()
        return _fail("this is a fault in multizeno; please report it with the lines above", 3)
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fail(message: str, code: int) -> int:
    """Print an error message, and return `code` for use as the exit code."""
    print(f"multizeno: error: {printable(message)}", file=sys.stderr)
    return code
