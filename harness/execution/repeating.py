"""A stored call as files, so that a planner's author can repeat the call by hand.

Results hold only a digest of each call's PDDL. So the call is made again, up to the moment when the
planner gets its input, and that input is compared with the digest.

An engine that runs inside Python has no command line. Its `run.sh` starts this module, which makes
the whole call again: `python -m harness.execution.repeating call.json`.
"""

import logging
import math
import multiprocessing
import os
import shlex
import shutil
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from harness.adapters.call import ENGINE_PLAN_FILE, Call, Listener, PlannerInput
from harness.adapters.dispatch import perform
from harness.adapters.planner import Planner
from harness.formats.instances.instance_loader import load_instance
from harness.pddl.export import instance_texts, write_export
from harness.problem.instance import Instance
from harness.store.calls import CallRecord
from harness.store.experiment import Definition
from harness.support.errors import InputError
from harness.support.files.documents import FORMAT_VERSION
from harness.support.files.records import read_record, read_stored
from harness.support.numbers import to_json

log = logging.getLogger(__name__)


class StoredCall(NamedTuple):
    """All that is needed to make a call again, apart from its instance."""

    name: str  # of the planner
    definition: Definition
    folder: str
    call: CallRecord

    def rebuilt(self, instance: Instance) -> Call:
        planner = Planner.from_definition(self.name, self.definition, Path(self.folder).absolute())
        return Call(planner, instance, self.call.request, self.call.seed, self.call.told)


def export_call(stored: StoredCall, instance: Instance, out: Path) -> None:
    """Write the call's PDDL and a script that starts the planner, and say what may differ."""
    call, texts = stored.rebuilt(instance), instance_texts(instance)
    with tempfile.TemporaryDirectory() as name:
        workplace = os.path.realpath(name)
        given = _input_of(call, workplace, bool(stored.call.pddl))
    if given:
        texts["domain.pddl"], texts["problem.pddl"] = given.domain, given.problem
    if not stored.call.pddl:
        log.warning("the planner got no PDDL in this call, so there are no bytes to compare")
    elif not given or given.digest != stored.call.pddl:
        log.warning(
            "this release of multizeno, or of the engine, writes the PDDL differently: the files "
            "do not have the bytes that the planner got"
        )

    if given and given.command:
        start = " ".join(_relocated(word, workplace) for word in given.command)
        if stored.call.exit_code is None and shutil.which("timeout"):  # we stopped the planner
            start = f"timeout {math.ceil(stored.call.used)} {start}"
    else:
        document = stored._asdict() | {"call": stored.call.as_document()}
        texts["call.json"] = to_json({"format": FORMAT_VERSION} | document) + "\n"
        start = shlex.join([sys.executable, "-m", __name__, "call.json"])
    texts["run.sh"] = "\n".join(
        [
            "#!/bin/sh",
            f"# {call.request}; seed {call.seed}",
            f"# The call ended after {stored.call.used:g} s: {stored.call.ending}.",
            'cd "$(dirname "$0")" || exit',
            f"exec {start}\n",
        ]
    )
    write_export(out, texts)
    (out / "run.sh").chmod(0o755)


def _relocated(word: str, workplace: str) -> str:
    """Quote a word for the shell, with the script's folder in place of the call's."""
    word = word.replace(f"{workplace}/{os.path.dirname(ENGINE_PLAN_FILE)}", workplace)
    parts = [shlex.quote(part) if part else "" for part in word.split(workplace)]
    return '"$PWD"'.join(parts) or "''"


def _input_of(call: Call, workplace: str, got_pddl: bool) -> PlannerInput | None:
    """Return what the planner would be given, without starting the planner."""
    if call.planner.kind == "builtin":
        return None
    from harness.adapters.engines.calling import problem_for
    from harness.adapters.engines.engine_lookup import reads_pddl_files
    from harness.pddl.model import write_pddl

    if not got_pddl and not reads_pddl_files(call.planner):
        return PlannerInput(*write_pddl(problem_for(call)))
    # Only the end of a process stops an engine, which may work in threads.
    ours, theirs = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("fork")
    child = context.Process(target=_begin_call, args=(call, workplace, theirs))
    child.start()
    theirs.close()
    answer = None
    with suppress(EOFError):
        answer = ours.recv()
    child.join()
    if isinstance(answer, str):
        raise InputError(f"the call cannot be built again: {answer}")
    return answer


def _begin_call(call: Call, workplace: str, pipe: Connection) -> None:
    """Send the planner's input, or the reason why there is none, and end this process."""

    def send_and_exit(message: PlannerInput | str) -> None:
        pipe.send(message)
        os._exit(0)

    os.chdir(workplace)
    try:
        send_and_exit(perform(call, Listener(given=send_and_exit), None).detail)
    except Exception as error:  # an engine may raise anything
        send_and_exit(str(error))


def main() -> None:
    """Make the call in the file that the command line names, in the current directory."""
    try:
        stored = read_stored(Path(sys.argv[1]), lambda found: read_record(StoredCall, found))
        ending = perform(stored.rebuilt(load_instance("instance.json")), Listener(), None)
    except InputError as error:
        sys.exit(f"multizeno: error: {error}")
    print(f"{ending.kind} {ending.detail}".strip())


if __name__ == "__main__":
    main()
