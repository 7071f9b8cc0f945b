"""From the names on the command line to one task for each input file, with no output that would destroy something."""

import os
import unicodedata
from pathlib import Path
from typing import NamedTuple

from ..core.errors import DirmollError
from ..formats.files import identity
from ..formats.readers import reading
from ..formats.safe_writing import originals
from ..job.settings import ENDS
from .listing import SUFFIXES, listed_for
from .options import FORMATS
from .request import MESH_ENDINGS, Request

ENDINGS = ".blend, .csv, .obj, .svg, .gpx or .geojson"


class Task(NamedTuple):
    input: Path
    output: Path
    preview: Path | None
    move: Path | None = None

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.output, self.preview, self.move) if path]

    @property
    def is_svg_to_svg(self) -> bool:
        return self.input.suffix.lower() == self.output.suffix.lower() == ".svg"

    @property
    def is_read_by_us(self) -> bool:
        """Whether Dirmoll reads the input itself: a table, a route, or SVG to SVG. Blender reads the other kinds."""
        return self.input.suffix.lower() in reading.SUFFIXES or self.is_svg_to_svg

    @property
    def is_in_place(self) -> bool:
        return identity(self.output) == identity(self.input)

    @property
    def needs_blender(self) -> bool:
        return not self.is_read_by_us or self.output.suffix.lower() == ".blend" or self.preview is not None


def tasks_for(request: Request) -> tuple[list[Task], dict[Path, str]]:
    """The tasks, and the files in the given folders and patterns that were left out, with the reasons."""
    if request.output is None and not request.in_place:
        raise DirmollError("say where the result goes: -o FILE, -o FOLDER or --in-place")
    # Python would take an empty name for the current folder, but it usually comes from an unset shell variable.
    outputs = {"-o": request.output, "--preview": request.preview, "--move": request.move}
    for kind, name in [*(("an input", name) for name in request.inputs), *outputs.items()]:
        if name == "":
            raise DirmollError(f"the name given for {kind} is empty. For the current folder, give a dot")
    listing = listed_for(request, to_a_folder=request.output is not None and _is_folder(request.output, FORMATS))
    files = listing.files
    tasks = [
        Task(
            path,
            _output(request, path, len(files)),
            _beside("--preview", request.preview, ".png", path, len(files)),
            _beside("--move", request.move, ".csv", path, len(files)),
        )
        for path in files
    ]
    # When overwriting an input, use its path as given: Blender computes the file's relative paths from that text.
    tasks = [
        task._replace(output=task.input) if task.output.resolve() == task.input.resolve() else task for task in tasks
    ]
    if request.flight is not None and any(task.output.suffix.lower() != ".blend" for task in tasks):
        raise DirmollError("--fly-through needs .blend output")
    if request.surface and any(task.output.suffix.lower() not in (".blend", ".obj") for task in tasks):
        raise DirmollError("--surface needs .blend or .obj output")
    if request.reading.keep_columns and any(task.output.suffix.lower() != ".csv" for task in tasks):
        raise DirmollError("--keep-columns needs .csv output")
    _check_beziers(request, tasks)
    _check_scene(request, tasks)
    _check_names(request, tasks)
    return tasks, listing.left_out


def _check_beziers(request: Request, tasks: list[Task]) -> None:
    for task in tasks:
        suffix = task.output.suffix.lower()
        if request.settings.get("output") == "bezier" and suffix not in (".blend", ".csv", ".svg"):
            raise DirmollError(f"--beziers needs .blend, .csv or .svg output, and {task.output} cannot hold them")
        if suffix == ".svg" and request.dense_option:
            raise DirmollError(f"{request.dense_option} is for dense points, and .svg output is always Beziers")
        if request.scale is not None and task.is_svg_to_svg:
            raise DirmollError(f"--scale is for a new page, and {task.input} keeps its own")
        if request.scale is not None and suffix != ".svg":
            raise DirmollError("--scale needs .svg output")


def _check_scene(request: Request, tasks: list[Task]) -> None:
    """Refuse options that name a collection or an object, unless every input is a .blend."""
    sceneless, given = [task.input for task in tasks if task.input.suffix.lower() != ".blend"], request.settings
    if not sceneless:
        return
    for option, setting in (("obstacles", "clearance"), ("ground", "ground")):
        if given.get(setting) and option not in request.mesh_files:
            raise DirmollError(f"{sceneless[0]} has no scene: give --{option} a mesh file ({', '.join(MESH_ENDINGS)})")
    for end in ENDS:
        if given.get(f"{end}_object"):
            raise DirmollError(f"{sceneless[0]} has no objects for --{end}-object: give --{end}-direction")
    if given.get("ground_offset") and not given.get("ground"):
        raise DirmollError("--ground-offset needs --ground")


def _output(request: Request, path: Path, count: int) -> Path:
    if request.output is None:
        if path.suffix.lower()[1:] not in ([request.format] if request.format else FORMATS) and path.is_file():
            raise DirmollError(f"--in-place cannot write {path}: give -o, and use {ENDINGS}")
        return path
    output = Path(request.output)
    suffix = output.suffix.lower()[1:]
    if not _is_folder(request.output, FORMATS):
        if count > 1:
            raise DirmollError(f"there are {count} inputs, so -o must be a folder, not the file {output}")
        if request.format not in (None, suffix):
            raise DirmollError(f"--format {request.format} does not go with -o {output}")
        return output
    if output.is_file() or (suffix and count == 1 and not request.format and not _is_folder(request.output, ())):
        raise DirmollError(f"-o {output}: the output must be a {ENDINGS} file, or a folder")
    usual = "csv" if path.suffix.lower() in reading.SUFFIXES and not request.surface else "blend"
    return output / f"{path.stem}.{request.format or usual}"


def _is_folder(name: str, formats: tuple[str, ...]) -> bool:
    """Whether a name is surely a folder's, or has none of the endings of the given formats."""
    named_as_file = not formats or Path(name).suffix.lower()[1:] in formats
    return name.endswith(("/", os.sep)) or Path(name).is_dir() or not named_as_file


def _beside(option: str, name: str | None, suffix: str, source: Path, count: int) -> Path | None:
    """The path of the extra file that --preview or --move writes for this input."""
    if name is None:
        return None
    path = Path(name)
    if _is_folder(name, ()) or not path.suffix:
        return path / f"{source.stem}{suffix}"
    if count > 1:
        raise DirmollError(f"there are {count} inputs, so {option} must be a folder, not {path}")
    if path.suffix.lower() != suffix:
        raise DirmollError(f"{option} {path}: it must be a {suffix} file")
    return path


def _check_names(request: Request, tasks: list[Task]) -> None:
    inputs = {identity(task.input): task.input for task in tasks}
    inputs = {identity(path): path for path in request.mesh_files.values()} | inputs
    writers: dict[str, object] = {}
    moves = {task.move for task in tasks}
    writes = [(path, task.input) for task in tasks for path in task.outputs]
    for path, writer in [*writes, *([(request.report, "--report")] if request.report else [])]:
        if originals.is_kept(path):
            raise DirmollError(f"{path} is the name of a kept original, which is never overwritten")
        victim = inputs.get(identity(path))
        if victim is not None and path in moves:
            raise DirmollError(f"{path} is an input, and --move would overwrite it")
        if victim is not None and not (request.in_place and victim == writer):
            hint = ": add --in-place to allow that" if victim == writer else ""
            raise DirmollError(f"{path} is an input and would be overwritten{hint}")
        # Many file systems ignore case, and those of macOS also ignore how an accent is encoded.
        name = unicodedata.normalize("NFD", str(path.resolve())).casefold()
        if writers.setdefault(name, writer) != writer:
            raise DirmollError(
                f"{writers[name]} and {writer} would both be written to {path}: rename one, or run them apart"
            )
    if request.report and (request.report.is_dir() or request.report.suffix.lower() in set(SUFFIXES) - {".json"}):
        raise DirmollError(f"--report {request.report}: the report must be a .json file")
