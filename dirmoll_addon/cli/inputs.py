"""From the names on the command line to one task for each input file, with no output that would destroy something."""

import glob
import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..core.errors import DirmollError
from ..formats import originals, tables
from ..formats.files import identity
from .options import FORMATS, Request

SUFFIXES = (".blend", ".obj", ".svg", *tables.SUFFIXES)


class Task(NamedTuple):
    input: Path
    output: Path
    preview: Path | None

    @property
    def is_table(self) -> bool:
        return self.input.suffix.lower() in tables.SUFFIXES

    @property
    def is_in_place(self) -> bool:
        return identity(self.output) == identity(self.input)

    @property
    def needs_blender(self) -> bool:
        return not self.is_table or self.output.suffix.lower() == ".blend" or self.preview is not None


def tasks_for(request: Request) -> list[Task]:
    if request.output is None and not request.in_place:
        raise DirmollError("say where the result goes: -o FILE, -o FOLDER or --in-place")
    # Python takes an empty name for the current folder. It comes from a shell variable that is not set.
    for kind, names in (("an input", request.inputs), ("-o", [request.output]), ("--preview", [request.preview])):
        if "" in names:
            raise DirmollError(f"the name given for {kind} is empty. For the current folder, give a dot")
    files = list({identity(path): path for name in request.inputs for path in _files(name, request.output)}.values())
    tasks = [Task(path, _output(request, path, len(files)), _preview(request, path, len(files))) for path in files]
    # An input keeps its own spelling, by which Blender reckons the relative paths in it.
    tasks = [
        task._replace(output=task.input) if task.output.resolve() == task.input.resolve() else task for task in tasks
    ]
    if request.flight is not None and any(task.output.suffix.lower() != ".blend" for task in tasks):
        raise DirmollError("--fly-through needs .blend output")
    _check_names(request, tasks)
    return tasks


def _files(name: str, output: str | None) -> Iterator[Path]:
    """A name that matches nothing stays, to fail as an input while the others go on."""
    path = Path(name)
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        found = sorted(path.iterdir())
    elif os.path.lexists(path):
        found = []
    else:
        found = sorted(map(Path, glob.glob(name, recursive=True)))  # noqa: PTH207 - Path.glob takes no absolute pattern
    usable = [file for file in found if file.suffix.lower() in SUFFIXES and not file.name.startswith((".", "~$"))]
    usable = [file for file in usable if not file.is_dir()]
    # A pattern that goes through subfolders must not pick up the outputs of its last run.
    fresh = [file for file in usable if output is None or Path(output).resolve() not in file.resolve().parents]
    yield from fresh or usable or [path]


def _output(request: Request, path: Path, count: int) -> Path:
    if request.output is None:
        if path.suffix.lower()[1:] not in ([request.format] if request.format else FORMATS) and path.is_file():
            raise DirmollError(f"--in-place cannot write {path}: give -o, and use .blend, .csv or .obj")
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
        raise DirmollError(f"-o {output}: the output must be a .blend, .csv or .obj file, or a folder")
    return output / f"{path.stem}.{request.format or ('csv' if path.suffix.lower() in tables.SUFFIXES else 'blend')}"


def _is_folder(name: str, formats: tuple[str, ...]) -> bool:
    """Whether a name is surely a folder's, or has none of the endings of the given formats."""
    named_as_file = not formats or Path(name).suffix.lower()[1:] in formats
    return name.endswith(("/", os.sep)) or Path(name).is_dir() or not named_as_file


def _preview(request: Request, path: Path, count: int) -> Path | None:
    if request.preview is None:
        return None
    preview = Path(request.preview)
    if _is_folder(request.preview, ()) or not preview.suffix:
        return preview / f"{path.stem}.png"
    if count > 1:
        raise DirmollError(f"there are {count} inputs, so --preview must be a folder, not {preview}")
    if preview.suffix.lower() != ".png":
        raise DirmollError(f"--preview {preview}: the picture must be a .png file")
    return preview


def _check_names(request: Request, tasks: list[Task]) -> None:
    inputs = {identity(task.input): task.input for task in tasks}
    writers: dict[str, object] = {}
    writes = [(path, task.input) for task in tasks for path in (task.output, task.preview) if path]
    for path, writer in [*writes, *([(request.report, "--report")] if request.report else [])]:
        if originals.is_kept(path):
            raise DirmollError(f"{path} is the name of a kept original, which is never overwritten")
        victim = inputs.get(identity(path))
        if victim is not None and not (request.in_place and victim == writer):
            hint = ": add --in-place to allow that" if victim == writer else ""
            raise DirmollError(f"{path} is an input and would be overwritten{hint}")
        # Many disks do not tell upper from lower case, nor those of macOS one spelling of an accent from another.
        name = unicodedata.normalize("NFD", str(path.resolve())).casefold()
        if writers.setdefault(name, writer) != writer:
            raise DirmollError(
                f"{writers[name]} and {writer} would both be written to {path}: rename one, or run them apart"
            )
    if request.report and (request.report.is_dir() or request.report.suffix.lower() in SUFFIXES):
        raise DirmollError(f"--report {request.report}: the report must be a .json file")
    if request.skip_existing and request.output is None:
        raise DirmollError("--skip-existing needs -o: with --in-place every output exists")
