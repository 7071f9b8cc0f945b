"""File > Import for tables and routes, and drag and drop."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, FileHandler, Object, OperatorFileListElement
from bpy_extras.io_utils import ImportHelper

from ...core.errors import DirmollError, errors_at
from ...formats.geodesy import Origin
from ...formats.readers import reading, routes
from ...formats.readers.loaded import ReadOptions
from ...job.polylines import Polylines
from ...job.presets import gps_track
from ...job.settings import Settings
from ...scene import files, metadata, results, splines
from ...scene.properties import items, settings_of
from ...scene.results.stored import defaults_on
from ..fields import new_form, when
from .base import object_mode, select_only
from .results import ResultOperator

HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}
LABELS = {
    "--decimal": "Decimal",
    "--split-by blank": "Split By 'blank'",
    "--split-by": "Split By",
    "--no-split": "turn off Split Paths",
    "--degrees --columns": "Coordinates as Degrees, with Columns",
    "--degrees": "Coordinates as Degrees",
    "--columns": "Columns",
    "--no-degrees": "Coordinates as Lengths",
    "--time-column": "Time Column",
    "--encoding": "Encoding",
    "--sheet": "Sheet",
    "--origin": "Origin",
}
"""The readers' messages name command-line options. These are the importer's labels to show instead."""


class _Part(NamedTuple):
    file: str
    name: str
    paths: Polylines
    settings: Settings


def _text(name: str, description: str) -> Any:
    return StringProperty(name=name, description=description, options={"SKIP_SAVE"})


class DIRMOLL_OT_import_table(ResultOperator, ImportHelper):
    """Make curves from tables, workbooks, GPS tracks, lines drawn on a map, and drone missions"""

    bl_idname, bl_label = "dirmoll.import_table", "Import Waypoints"

    if TYPE_CHECKING:
        filepath: str
        filter_glob: str
        directory: str
        files: Any
        columns: str
        decimal: str
        cyclic: str
        split: bool
        join_segments: bool
        mollify: bool
        preset: str
        origin: str
        coordinates: str
        split_by: str
        time_column: str
        sheet: str
        encoding: str
    else:
        filter_glob: StringProperty(description="Files to list", default="*.csv;*.tsv;*.txt", options={"HIDDEN"})
        directory: StringProperty(description="The files' folder", subtype="DIR_PATH", options=HIDDEN)
        files: CollectionProperty(description="The files", type=OperatorFileListElement, options=HIDDEN)
        columns: _text(
            "Columns", "Where x, y and z are, by name or by number, as in 2,3,4. Empty finds them by their names"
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
        join_segments: BoolProperty(
            name="Join Segments",
            description="Make one path of a track that was paused, so that Fly Through flies all of it",
            options={"SKIP_SAVE"},
        )
        mollify: BoolProperty(name="Mollify", description="Add the smooth curve as well", default=True)
        preset: EnumProperty(
            name="Preset",
            description="How to smooth",
            items=items(
                ("SIDEBAR", "As in the Sidebar", "With the settings that the next result would get"),
                ("GPS_TRACK", "GPS Track", "A calm path from a recording: drop the noise, and round what is left"),
            ),
            options={"SKIP_SAVE"},
        )
        origin: _text(
            "Origin",
            "The latitude and longitude at x = y = 0, as in 48.137,11.575. "
            "Empty takes the scene's, so that routes line up, or else the first point",
        )
        coordinates: EnumProperty(
            name="Coordinates",
            description="What a table's x and y are",
            items=items(
                ("AUTO", "By Their Names", "Degrees if they are named latitude and longitude"),
                ("DEGREES", "Degrees", "Longitude and latitude, in that order"),
                ("LENGTHS", "Lengths", "Taken as they are"),
            ),
            options={"SKIP_SAVE"},
        )
        split_by: _text("Split By", "The column that names the paths, or 'blank' to split at empty lines")
        time_column: _text("Time Column", "The column of seconds or dates. Empty finds one that is named like time")
        sheet: _text("Sheet", "In a workbook, by name or by number. Empty takes the first with coordinates")
        encoding: _text("Encoding", "The encoding of a file that is not UTF-8, such as cp1251")

    @classmethod
    def poll(cls, _context: Context) -> bool:
        return True

    def invoke(self, context: Context, event: Event) -> Any:
        self.filter_glob = ";".join(f"*{suffix}" for suffix in reading.SUFFIXES)
        given = self.properties.is_property_set
        if given("filepath") and self.chosen_kinds() == {".gpx"} and not given("preset"):
            self.preset = "GPS_TRACK"
        if not given("join_segments"):
            self.join_segments = True
        return self.invoke_popup(context)

    def draw(self, context: Context) -> None:
        form = new_form(self.layout)
        form.prop(self, "mollify")
        when(form, self.mollify).prop(self, "preset")
        form.prop(self, "cyclic")
        form.prop(self, "join_segments")
        form.prop(
            self, "origin", placeholder="The scene's" if context.scene.get(metadata.ORIGIN) else "The first point"
        )
        form.prop(self, "encoding", placeholder="Automatic")
        if not (kinds := self.chosen_kinds()) or kinds - set(routes.SUFFIXES):
            form.separator()
            form.label(text="Tables")
            for name in ("columns", "coordinates", "decimal", "split", "split_by", "time_column", "sheet"):
                form.prop(self, name)

    def paths(self) -> list[Path]:
        folder = Path(bpy.path.abspath(self.directory))
        return [folder / file.name for file in self.files if file.name] or [Path(bpy.path.abspath(self.filepath))]

    def chosen_kinds(self) -> set[str]:
        return {path.suffix.lower() for path in self.paths()} - {""}

    def run(self, context: Context) -> None:
        scene, options = context.scene, self.read_options(context)
        start, remarks, has_degrees = settings_of(defaults_on(scene)), [], False
        parts: list[_Part] = []
        ways = []
        for path in self.paths():
            try:
                with errors_at(path.name):
                    loaded = reading.read(path, options)
                    for name, paths in loaded.parts(path.stem, whole=start.join):
                        settings = gps_track(start, paths, metres=options.unit) if self.preset == "GPS_TRACK" else start
                        parts.append(_Part(path.name, name, paths, settings))
            except DirmollError as error:
                raise DirmollError(_labelled(str(error))) from None
            remarks += [f"{path.name}: {_labelled(remark)}" for remark in loaded.remarks]
            ways.append(f"{path.name}: read as {loaded.read_as}")
            if loaded.origin:
                options, has_degrees = replace(options, origin=loaded.origin), True
        # Creating data while a curve is in Edit Mode can make that curve lose its hooks.
        object_mode(context)
        made = [splines.new_object(part.name, part.paths, context.collection) for part in parts]
        plans = _plans(made, parts) if self.mollify else []
        if options.origin and (has_degrees or self.origin):
            remarks += _keep_origin(context, options.origin)
        for way in ways:
            self.report({"INFO"}, way)
        self.warn("\n".join(remarks))
        if self.mollify:
            made = [results.apply(plan) for plan in plans]
            self.tell(context, made)
        select_only(context, made)
        if has_degrees:
            _bring_into_view(context, made)

    def read_options(self, context: Context) -> ReadOptions:
        with errors_at("Origin"):
            place = None if self.origin else metadata.origin_of(context.scene)
            origin = Origin.parse(self.origin) if self.origin else place and Origin(*place)
        return ReadOptions(
            decimal={"POINT": ".", "COMMA": ","}.get(self.decimal),
            cyclic={"ALL": True, "NONE": False}.get(self.cyclic),
            degrees={"DEGREES": True, "LENGTHS": False}.get(self.coordinates),
            origin=origin,
            unit=context.scene.unit_settings.scale_length,
            **{
                name: getattr(self, name)
                for name in ("columns", "split", "split_by", "time_column", "sheet", "encoding", "join_segments")
            },
        )


def _plans(sources: list[Object], parts: list[_Part]) -> list[results.Plan]:
    """Plan a result for each source. If any fails, delete all the new sources, which leaves the scene as it was."""
    plans = []
    try:
        for source, part in zip(sources, parts, strict=True):
            with errors_at(part.file):
                plans.append(results.plan(source, part.settings))
    except DirmollError:
        bpy.data.batch_remove([*sources, *(source.data for source in sources)])
        raise
    return plans


def _labelled(message: str) -> str:
    for option, label in LABELS.items():
        message = message.replace(option, label)
    return message


def _keep_origin(context: Context, origin: Origin) -> list[str]:
    before = metadata.origin_of(context.scene)
    metadata.set_origin(context.scene, origin.latitude, origin.longitude)
    if before in (None, (origin.latitude, origin.longitude)):
        return []
    return [f"The scene's origin was {Origin(*before)}. Routes that were imported with it do not line up with this one"]


def _bring_into_view(context: Context, made: list[Object]) -> None:
    """Frame the new objects and extend the clip distance: a route is often high above the grid, and very long."""
    for view, size in files.framed(made, 0.0, [context.screen] if context.screen else []):
        view.clip_end = max(view.clip_end, 20 * size)


class DIRMOLL_FH_tables(FileHandler):
    bl_idname, bl_label = "DIRMOLL_FH_tables", "Waypoints"
    bl_import_operator, bl_file_extensions = DIRMOLL_OT_import_table.bl_idname, ";".join(reading.SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in {"VIEW_3D", "OUTLINER"}
