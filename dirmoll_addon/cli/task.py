"""One input file, from reading to writing."""

import shutil
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..core import progress
from ..core.errors import DirmollError, errors_at
from ..formats import files, writers
from ..formats.readers import reading, svg
from ..formats.safe_writing import atomic, originals, receipts, truncation
from ..formats.writers.fly_through import write_moves
from ..formats.writers.report import Entry
from ..job.settings import Settings
from ..job.smoothing import Placed, smooth
from ..job.surroundings import OPEN_SPACE, Surroundings
from ..job.tracing import prepared
from .inputs import Task
from .listing import SUFFIXES
from .outcome import Outcome
from .request import Request

BYTES_A_POINT = 200
"""An upper bound on the bytes in a .blend for one point of a result and its carrier."""
FEWER_POINTS = "For fewer points, give --simplify, a larger --tolerance or --per-corner 3, or split the file"


def entry_for(task: Task, status: str, error: str | None = None) -> Entry:
    """What the report and the summary say of an input."""
    output = None if status == "failed" else str(task.output)
    blank: Entry = {"messages": [], "summary": "", "read_as": "", "origin": None, "splines": [], "surfaces": []}
    return {"input": str(task.input), "output": output, "status": status, "error": error, **blank}


def check(task: Task) -> None:
    if task.input.is_dir():
        raise DirmollError(f"it holds no {', '.join(SUFFIXES)} file")
    if not task.input.exists():
        raise DirmollError("no file has this name or matches it")
    reading.check_kind(task.input)
    if task.input.suffix.lower() not in SUFFIXES:
        raise DirmollError(f"its kind is not one of {', '.join(SUFFIXES)}")
    files.check_readable(task.input)


def attempt(request: Request, task: Task, before_replacing: Callable[[], None] = lambda: None) -> Entry:
    """Run one task, and return its report entry. An error becomes a failed entry, so that the batch goes on."""
    try:
        receipt = receipts.of(task.input) if task.is_in_place else None
        if receipt and request.apply and receipt.request == request.digest:
            return entry_for(task, "skipped")
        with _from_the_original(task, receipt) as reading_task:
            return entry_for(task, "done") | _carry_out(request, reading_task, receipt, before_replacing)
    except DirmollError as error:
        return entry_for(task, "failed", str(error))
    except MemoryError:
        return entry_for(task, "failed", f"there is not enough memory for it. {FEWER_POINTS}")
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        return entry_for(task, "failed", f"unexpected {type(error).__name__} in {place}: {str(error).strip()}")


@contextmanager
def _from_the_original(task: Task, receipt: receipts.Receipt | None) -> Iterator[Task]:
    """Yield a task that reads the kept original, if the input was already smoothed in place.

    Smoothing the output again would take its samples for waypoints. A .blend is exempt, as it still has its sources.
    """
    if receipt is None or receipt.original is None or task.input.suffix.lower() == ".blend":
        yield task
        return
    if not receipt.original.is_file():
        raise DirmollError(
            f"it is smooth already, and its original {receipt.original} is gone. To go on anyway, give -o"
        )
    with tempfile.TemporaryDirectory() as folder:
        yield task._replace(input=Path(shutil.copyfile(receipt.original, Path(folder, task.input.name))))


def _carry_out(
    request: Request, task: Task, receipt: receipts.Receipt | None, before_replacing: Callable[[], None]
) -> Entry:
    progress.stage("reading")
    suffix = task.output.suffix.lower()
    if suffix != ".blend" and not request.surface:
        # The output type that a result stores in a .blend must not change the columns that a script gets.
        request = replace(request, settings={"output": "bezier" if suffix == ".svg" else "poly"} | request.settings)
    if task.is_svg_to_svg:
        outcome = _smoothed_drawing(request, task)
    elif task.is_read_by_us and suffix != ".blend" and not request.surface:
        outcome = _smoothed_in_double_precision(request, task)
    else:
        from . import blend

        outcome = blend.smoothed_file(request, task)
    if suffix == ".svg" and outcome.sheet is None:
        outcome.sheet = writers.Page.around(outcome.curves, request.scale, outcome.unit)
    warnings = outcome.warnings(named=not task.is_read_by_us or len(outcome.curves) > 1)
    found = {"summary": outcome.summary(), "read_as": outcome.read_as} | (outcome.figures() if request.report else {})
    if task.is_in_place and suffix != ".blend":
        outcome.losses.append("the output replaces its points. Another run with --in-place reads that original")
    if task.is_in_place and suffix == ".csv" and outcome.origin and not request.reading.keep_columns:
        outcome.messages.append("The output is in metres. To keep degrees and times beside them, give --keep-columns")

    # No file is replaced until `outputs` closes, and by then every draft is complete.
    with ExitStack() as backups, ExitStack() as outputs:
        _write(draft := outputs.enter_context(atomic.replacing(task.output)), request, task, outcome)
        if task.move:
            write_moves(outputs.enter_context(atomic.replacing(task.move)), outcome.moves)
        if task.preview:
            _draw(outputs.enter_context(atomic.replacing(task.preview)), task, outcome)
        before_replacing()
        kept = receipt.original if receipt else None
        if outcome.losses:
            kept = backups.enter_context(originals.keeping(task.input))
            outcome.messages.append(f"The original is kept as {kept}, because {'; and '.join(outcome.losses)}")
        if task.is_in_place or receipt:
            outputs.enter_context(receipts.writing(task.output, draft, kept, request.digest, receipt))
    status = "done" if outcome.meets_its_limits else "limit not met"
    return found | {"status": status, "messages": outcome.messages + warnings}


def _smoothed_in_double_precision(request: Request, task: Task) -> Outcome:
    on_a_map = task.output.suffix.lower() in writers.IN_DEGREES and request.reading.origin is None
    keeps_document = task.output.suffix.lower() == ".geojson" and not request.settings.get("join")
    options = replace(request.reading, wants_degrees=on_a_map, keeps_document=keeps_document)
    loaded, jobs = reading.read(task.input, options), []
    parts = loaded.parts(task.input.stem, whole=request.settings.get("join", False))
    surroundings = _surroundings(request)
    for name, paths in parts:
        settings = request.settings_for(partial(prepared, paths), Settings())
        with errors_at(f"'{name}'") if len(parts) > 1 else nullcontext():
            jobs.append(Placed(name, smooth(prepared(paths, settings), settings, None, surroundings)))
    origin = loaded.origin or request.reading.origin
    return Outcome(jobs, messages=loaded.remarks, origin=origin, read_as=loaded.read_as, document=loaded.document)


def _smoothed_drawing(request: Request, task: Task) -> Outcome:
    """Smooth an SVG's shapes. A part must keep its size, so by default its curves are followed and left as they are."""
    drawing = svg.read_drawing(task.input, request.reading, evaluated=request.settings.get("evaluated", True))
    surroundings, jobs = _surroundings(request), []
    for shape in drawing.shapes:
        start = Settings(evaluated=shape.has_curves, keep_curves=shape.has_curves)
        with errors_at(f"'{shape.name}'"):
            settings = request.settings_for(partial(prepared, shape.polylines), start)
            jobs.append(Placed(shape.name, smooth(prepared(shape.polylines, settings), settings, None, surroundings)))
    return Outcome(jobs, messages=drawing.remarks, sheet=drawing)


def _surroundings(request: Request) -> Surroundings:
    if not request.mesh_files:
        return OPEN_SPACE
    from . import mesh_files

    return mesh_files.surroundings(request)


def _write(draft: Path, request: Request, task: Task, outcome: Outcome) -> None:
    progress.stage("writing")
    suffix, jobs, origin = task.output.suffix.lower(), outcome.curves, outcome.origin
    if suffix == ".csv":
        writers.write_csv(
            draft, jobs, request.reading.keep_columns, origin, beziers=request.settings["output"] == "bezier"
        )
    elif isinstance(outcome.sheet, writers.Page):
        writers.write_page(draft, outcome.sheet, jobs)
    elif outcome.sheet is not None:
        writers.write_drawing(draft, outcome.sheet, jobs)
    elif suffix == ".obj" and outcome.surfaces:
        writers.write_obj_faces(draft, outcome.surfaces, request.up_axis or "Z")
    elif suffix == ".obj":
        writers.write_obj(draft, jobs, request.up_axis or "Z")
    elif suffix == ".blend":
        _save(draft, task, outcome.point_count)
    elif origin is None:
        raise DirmollError(
            f"a {suffix} result needs its place on Earth. If the coordinates are degrees, give --degrees, "
            "or name them with --columns. If they are metres, give --origin LAT,LON"
        )
    elif outcome.document is not None:
        outcome.messages += writers.write_into_geojson(draft, outcome.document, jobs, origin)
    else:
        writers.IN_DEGREES[suffix](draft, jobs, origin)


def _save(draft: Path, task: Task, points: int) -> None:
    from ..scene import files as blender_files

    size = 2 * task.input.stat().st_size + BYTES_A_POINT * points
    with truncation.checked(draft, size):
        blender_files.save(draft, like=task.input)


def _draw(draft: Path, task: Task, outcome: Outcome) -> None:
    from ..scene import preview

    progress.stage("drawing the preview")
    with truncation.checked(draft):
        preview.render(draft, outcome.curves, task.input.name, outcome.origin.unit if outcome.origin else None)
