"""The writing of a pack, with nothing private in it."""

import io
import zipfile
from contextlib import suppress
from pathlib import Path

from harness.formats.plans.plan_file import judge_plans
from harness.formats.plans.plan_writer import format_plane_by_plane
from harness.problem.instance import Instance
from harness.problem.plan import Plan, Point
from harness.store.calls import CALLS
from harness.store.directory import INDEX, Store
from harness.store.experiment import Run
from harness.store.pack import INSTANCES, MANIFEST, PACK_BYTES, PACK_FORMAT, PLANS, RUNS
from harness.store.privacy import Privacy
from harness.store.record import RunRecord
from harness.support.errors import InputError
from harness.support.files.own_files import in_the_way
from harness.support.files.records import reading
from harness.support.numbers import to_json
from harness.support.text import read_text, write_bytes

_README = "README.txt"
_ABOUT = """\
This is a pack of multizeno: planners' results on MultiZenoTravel instances, with the instances'
Pareto fronts. Its files are JSON. With multizeno installed, and this file named PACK.zip:

  multizeno rescore PACK.zip                    checks the fronts, and replays any plans
  multizeno report PACK.zip                     writes its tables and figures
  multizeno run PACK.zip --planner mine.yaml    runs your planner with its instances and limits

None of these starts a command from the pack.
"""


def write_pack(store: Store, path: Path, with_plans: bool) -> int:
    """Write the directory's current experiment as a pack, and return how many runs it holds."""
    _refuse_other_file(path)
    experiment = store.experiment()
    records = {run: store.record(run) for run in experiment.runs if store.has(run)}
    instances = {entry.name: store.instance(entry) for entry in experiment.instances}
    definitions = experiment.provenance.get("planners", {})
    machines = [experiment.provenance["machine"], *(record.origin for record in records.values())]
    privacy = Privacy(definitions.values(), machines)
    provenance = {
        **experiment.provenance,
        "machine": privacy.of_machine(machines[0]),
        "planners": {name: privacy.of_definition(definitions[name]) for name in definitions},
        "skipped": privacy.cleaned(experiment.provenance["skipped"]),
    }
    files: dict[str, object] = {
        MANIFEST: {"pack_format": PACK_FORMAT, "has_plans": with_plans},
        INDEX: experiment.as_document() | {"provenance": provenance},
        INSTANCES: {
            entry.name: {
                "instance": instances[entry.name].as_document(),
                # The solver's timings would make equal results differ.
                "front": store.front(entry).as_document() | {"stats": {}},
            }
            for entry in experiment.instances
        },
        RUNS: {
            run.folder: privacy.of_record(record).as_document() for run, record in records.items()
        },
    }
    logs = {run.folder: call_log for run in records if (call_log := store.calls(run))}
    if logs:
        files[CALLS] = {
            folder: [privacy.of_call(call).as_document() for call in logs[folder].calls]
            for folder in logs
        }
    if with_plans:
        files[PLANS] = {
            run.folder: _final_plans(store, run, record, instances[run.instance.name])
            for run, record in records.items()
        }
    write_bytes(path, _zipped(files, path))
    return len(records)


def _refuse_other_file(path: Path) -> None:
    """Raise an InputError if a file that is not a pack would be overwritten."""
    if not path.is_file() or not path.stat().st_size:
        return
    with suppress(InputError), reading(path), zipfile.ZipFile(path) as archive:
        ours = {MANIFEST, INDEX, INSTANCES, RUNS, CALLS, PLANS, _README}
        if {MANIFEST, RUNS} <= set(archive.namelist()) <= ours:
            return
    raise in_the_way(path)


def _zipped(files: dict[str, object], path: Path) -> bytes:
    """Return the ZIP file's bytes. It has no dates, so equal results give equal bytes."""
    texts = {
        name: (to_json(value) + "\n").encode(errors="replace") for name, value in files.items()
    }
    texts[_README] = _ABOUT.encode()
    if sum(map(len, texts.values())) > PACK_BYTES:
        raise InputError(
            f"{path}: would unpack to more than the limit of {PACK_BYTES // 10**6} MB; "
            "give --no-plans, or pack fewer runs"
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in texts.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED, compresslevel=9)
    return buffer.getvalue()


def _final_plans(store: Store, run: Run, record: RunRecord, instance: Instance) -> list[str]:
    """Return a plan for each of the run's non-dominated points, fastest first.

    The plans are written anew from their flights, so that no text of a log gets into the pack.
    """
    if (packed := store.packed_plans(run)) is not None:
        return packed
    folder, points = store.folder / run.folder, record.points
    needed = {plan.file for plan in record.incumbents if plan.point in points}
    plans: dict[Point, Plan] = {}
    for file in store.plan_files(run) if needed else ():
        if file.name in needed:
            judged = judge_plans(instance, read_text(folder / file.name), file.interrupted)
            plans |= {plan.point: plan for plan, _ in judged if isinstance(plan, Plan)}
    if not plans.keys() >= set(points):
        raise InputError(f"{folder}: its plans do not reach its points; run `multizeno rescore`")
    return [format_plane_by_plane(plans[point]) for point in points]
