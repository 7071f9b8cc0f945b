"""File > Import and Export for waypoint tables, and drag and drop."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, FileHandler, OperatorFileListElement
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...core.errors import DirmollError, errors_at
from ...formats import files, tables, writers
from ...job.smoothing import smooth
from ...scene import results, splines
from ...scene.properties import items, settings_of
from ...scene.results.stored import defaults_on
from .base import chosen_results, object_mode, select_only
from .results import ResultOperator

HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}


class DIRMOLL_OT_import_table(ResultOperator, ImportHelper):
    """Make curves from tables of x, y and z"""

    bl_idname, bl_label = "dirmoll.import_table", "Import Waypoints"

    if TYPE_CHECKING:
        filepath: str
        directory: str
        files: Any
        columns: str
        decimal: str
        cyclic: str
        split: bool
        mollify: bool
    else:
        filter_glob: StringProperty(description="Files to list", default="*.csv;*.tsv;*.txt", options={"HIDDEN"})
        directory: StringProperty(description="The files' folder", subtype="DIR_PATH", options=HIDDEN)
        files: CollectionProperty(description="The files", type=OperatorFileListElement, options=HIDDEN)
        columns: StringProperty(
            name="Columns",
            description="Where x, y and z are, by name or by number, as in 2,3,4. Empty finds them by their names",
            options={"SKIP_SAVE"},
        )
        decimal: EnumProperty(
            name="Decimal",
            description="The decimal mark",
            items=items(
                ("AUTO", "Automatic", "Tell it from the numbers"),
                ("POINT", "Point", "1,234 is above a thousand"),
                ("COMMA", "Comma", "1,234 is a little above one"),
            ),
        )
        cyclic: EnumProperty(
            name="Close",
            description="Which paths become closed loops",
            items=items(
                ("AUTO", "If Ends Meet", "Those that end on their first point"),
                ("ALL", "All", "Every path"),
                ("NONE", "None", "No path"),
            ),
        )
        split: BoolProperty(name="Split Paths", description="Make a path for each value of an id column", default=True)
        mollify: BoolProperty(name="Mollify", description="Add the smooth curve as well", default=True)

    @classmethod
    def poll(cls, _context: Context) -> bool:
        return True

    def invoke(self, context: Context, event: Event) -> Any:
        return self.invoke_popup(context)

    def run(self, context: Context) -> None:
        options = tables.TableOptions(
            self.columns,
            {"POINT": ".", "COMMA": ","}.get(self.decimal),
            {"ALL": True, "NONE": False}.get(self.cyclic),
            self.split,
        )
        settings = settings_of(defaults_on(context.scene))
        folder = Path(bpy.path.abspath(self.directory))
        found = {}
        for path in [folder / file.name for file in self.files if file.name] or [Path(bpy.path.abspath(self.filepath))]:
            try:
                with errors_at(path.name):
                    found[path] = tables.read_table(path, options)
                    if self.mollify:
                        smooth(splines.centred(found[path])[0], settings)
            except DirmollError as error:
                raise DirmollError(str(error).replace("--columns", "Columns").replace("--decimal", "Decimal")) from None
        object_mode(context)
        made = [splines.new_object(path.stem, paths, context.collection) for path, paths in found.items()]
        if self.mollify:
            made = [results.apply(results.plan(source, settings)) for source in made]
            self.tell(context, made)
        select_only(context, made)


class DIRMOLL_FH_tables(FileHandler):
    bl_idname, bl_label = "DIRMOLL_FH_tables", "Waypoints"
    bl_import_operator, bl_file_extensions = DIRMOLL_OT_import_table.bl_idname, ";".join(tables.SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in {"VIEW_3D", "OUTLINER"}


class DIRMOLL_OT_export_table(ResultOperator, ExportHelper):  # type: ignore[misc]
    """Write the selected results as a table of points, with their distance and curvature"""

    bl_idname, bl_label = "dirmoll.export_table", "Export Curve Table"
    bl_options = set()
    filename_ext = ".csv"

    if TYPE_CHECKING:
        filepath: str
    else:
        filter_glob: StringProperty(description="Files to list", default="*.csv", options={"HIDDEN"})

    def run(self, context: Context) -> None:
        if not self.filepath:
            raise DirmollError("Give the name of the file to write")
        context.view_layer.update()
        jobs = [results.Plan.of(results.as_shown(result)).in_world() for result in chosen_results(context)]
        with files.replacing(Path(bpy.path.abspath(self.filepath))) as draft:
            writers.write_csv(draft, jobs)


CLASSES = (DIRMOLL_OT_import_table, DIRMOLL_FH_tables, DIRMOLL_OT_export_table)
