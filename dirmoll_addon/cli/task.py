"""One input file, from reading to writing."""

import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core import progress
from ..core.errors import DirmollError, errors_at, plural
from ..formats import endings, files, leftovers, originals, reading, report, writers
from ..formats.earth import Origin
from ..formats.report import Entry
from ..job.remedies import remedies_for
from ..job.rounding import DOWN, rounded
from ..job.settings import Settings
from ..job.smoothing import Placed, smooth
from ..job.tracing import prepared
from .inputs import Task
from .listing import SUFFIXES
from .request import Request

MOST_NAMED = 20
BYTES_A_POINT = 200
"""More than a point of a result and of its carrier take in a .blend."""
FEWER_POINTS = "For fewer points, give --simplify, a larger --tolerance or --per-corner 3, or split the file"


class Outcome(NamedTuple):
    jobs: list[Placed]
    messages: list[str]
    losses: list[str]
    """Why the output cannot stand in for an input that it overwrites."""
    origin: Origin | None


def entry_for(task: Task, status: str, error: str | None = None) -> Entry:
    """What the report and the summary say of an input."""
    output = None if status == "failed" else str(task.output)
    blank: Entry = {"messages": [], "summary": "", "origin": None, "splines": []}
    return {"input": str(task.input), "output": output, "status": status, "error": error, **blank}


def check(task: Task) -> None:
    if task.input.is_dir():
        raise DirmollError(f"it holds no {', '.join(SUFFIXES)} file")
    if not task.input.exists():
        raise DirmollError("no file has this name or matches it")
    if task.input.suffix.lower() not in SUFFIXES:
        raise DirmollError(f"its kind is not one of {', '.join(SUFFIXES)}")
    files.check_readable(task.input)


def attempt(request: Request, task: Task, before_replacing: Callable[[], None] = lambda: None) -> Entry:
    """Never raises: whatever goes wrong with one file, the batch goes on."""
    try:
        return _carry_out(request, task, before_replacing)
    except DirmollError as error:
        return entry_for(task, "failed", str(error))
    except MemoryError:
        return entry_for(task, "failed", f"there is not enough memory for it. {FEWER_POINTS}")
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        return entry_for(task, "failed", f"unexpected {type(error).__name__} in {place}: {str(error).strip()}")


def _carry_out(request: Request, task: Task, before_replacing: Callable[[], None]) -> Entry:
    progress.stage("reading")
    if task.is_read_by_us and task.output.suffix.lower() != ".blend":
        jobs, messages, losses, origin = _smoothed_without_blender(request, task)
    else:
        from . import blend

        jobs, messages, losses, origin = blend.smoothed_file(request, task)
    remedies = {job: remedies_for(job.smoothed) for job in jobs}
    splines = [entry for job in jobs for entry in report.spline_entries(job, remedies[job])] if request.report else []
    if task.is_in_place and (left_out := leftovers.of(task.input, request.reading, jobs)):
        losses.append(f"the output leaves out {', '.join(left_out)}")

    # Nothing is replaced until the inner stack closes, and by then every draft is whole.
    with ExitStack() as backups, ExitStack() as outputs:
        _write(outputs.enter_context(files.replacing(task.output)), request, task, jobs, origin)
        if task.preview:
            _draw(outputs.enter_context(files.replacing(task.preview)), task, jobs, origin)
        before_replacing()
        if losses:
            kept = backups.enter_context(originals.keeping(task.input))
            messages.append(f"The original is kept as {kept}, because {'; and '.join(losses)}")

    unmet = any(len(job.smoothed.curves.violations) for job in jobs)
    for job in jobs:
        name = "" if task.is_read_by_us and len(jobs) == 1 else f"'{job.name}': "
        messages += [
            name + line
            for line in (*job.smoothed.warnings(), *job.smoothed.miss_warnings(), *_violations(job, remedies[job]))
        ]
    found: Entry = {"messages": messages, "summary": _summary(jobs), "splines": splines}
    if origin:
        found["origin"] = {"latitude": origin.latitude, "longitude": origin.longitude}
        found["summary"] += f", origin {origin}"
    return entry_for(task, "limit not met" if unmet else "done") | found


def _smoothed_without_blender(request: Request, task: Task) -> Outcome:
    loaded, jobs = reading.read(task.input, request.reading), []
    parts = loaded.parts(task.input.stem, whole=request.settings.get("join", False))
    for name, paths in parts:
        settings = request.settings_for(partial(prepared, paths), Settings())
        with errors_at(f"'{name}'") if len(parts) > 1 else nullcontext():
            jobs.append(Placed(name, smooth(prepared(paths, settings), settings)))
    return Outcome(jobs, loaded.remarks, [], loaded.origin or request.reading.origin)


def _write(draft: Path, request: Request, task: Task, jobs: Sequence[Placed], origin: Origin | None) -> None:
    progress.stage("writing")
    suffix = task.output.suffix.lower()
    if suffix == ".csv":
        writers.write_csv(draft, jobs, request.reading.keep_columns, origin)
    elif suffix == ".obj":
        writers.write_obj(draft, jobs, request.up_axis or "Z")
    elif suffix == ".blend":
        _save(draft, task, jobs)
    elif origin is None:
        raise DirmollError(
            f"it is not in degrees, so a {suffix} result needs its place on Earth: give --origin LAT,LON"
        )
    else:
        writers.IN_DEGREES[suffix](draft, jobs, origin)


def _save(draft: Path, task: Task, jobs: Sequence[Placed]) -> None:
    from ..scene import files as blender_files

    size = 2 * task.input.stat().st_size + BYTES_A_POINT * sum(len(job.smoothed.samples.t) for job in jobs)
    with endings.checked(draft, size):
        blender_files.save(draft, like=task.input)


def _draw(draft: Path, task: Task, jobs: Sequence[Placed], origin: Origin | None) -> None:
    from ..scene import preview

    progress.stage("drawing the preview")
    with endings.checked(draft):
        preview.render(draft, jobs, task.input.name, origin.unit if origin else None)


def _violations(job: Placed, remedies: dict[str, Any]) -> list[str]:
    smoothed, curves = job.smoothed, job.smoothed.curves
    if not len(curves.violations):
        return []
    where = np.isin(np.arange(len(curves.knots)), curves.violations)
    reached = f"{rounded(1 / smoothed.bound, DOWN, 4):g} at {smoothed.tightest_place}"
    named = smoothed.named(where, most=MOST_NAMED)
    message = f"The minimum radius {smoothed.settings.min_radius:g} is not met at {named}. The tightest is {reached}"
    ways = [f"--{name}" if value is True else f"--{name} {value}" for name, value in remedies.items()]
    if smoothed.settings.max_deviation is not None:
        ways.append("a larger --max-deviation")
    return [f"{message}. Try {' or '.join(ways)}" if ways else message]


def _summary(jobs: Sequence[Placed]) -> str:
    splines = sum(len(job.smoothed.curves) for job in jobs)
    points, bound = sum(len(job.smoothed.samples.t) for job in jobs), max(job.smoothed.bound for job in jobs)
    turns = f"tightest radius {rounded(1 / bound, DOWN, 4):g}" if bound else "straight"
    summary = f"{splines:,} {plural('spline', splines)}, {points:,} points, {turns}"
    misses = [
        (miss[0], job.smoothed.polylines.place(miss[1])) for job in jobs if (miss := job.smoothed.farthest_miss())
    ]
    return "{}, farthest miss {:.4g} at {}".format(summary, *max(misses)) if misses else summary
