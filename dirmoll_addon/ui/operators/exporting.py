"""File > Export: results as a table, or back in degrees."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context
from bpy_extras.io_utils import ExportHelper

from ...core.errors import DirmollError
from ...formats import writers
from ...formats.geodesy import Origin
from ...formats.safe_writing import atomic
from ...job.smoothing import Placed
from ...scene import metadata, results
from ...scene.properties import items
from .base import chosen_results
from .results import ResultOperator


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
        _export(context, self.filepath, writers.write_csv)


class DIRMOLL_OT_export_route(ResultOperator, ExportHelper):  # type: ignore[misc]
    """Write the selected results in latitude and longitude, with their names and times"""

    bl_idname, bl_label = "dirmoll.export_route", "Export Route"
    bl_options = set()

    if TYPE_CHECKING:
        filepath: str
        format: str
        origin: str
    else:
        filter_glob: StringProperty(description="Files to list", default="*.gpx;*.geojson", options={"HIDDEN"})
        format: EnumProperty(
            name="Format",
            description="The kind of file",
            items=items(("GPX", "GPX", "For GPS devices and sport apps"), ("GEOJSON", "GeoJSON", "For maps and GIS")),
        )
        origin: StringProperty(
            name="Origin",
            description="The latitude and longitude at x = y = 0, as in 48.137,11.575. Empty takes the scene's",
            options={"SKIP_SAVE"},
        )

    @property
    def filename_ext(self) -> str:
        return f".{self.format.lower()}"

    def check(self, context: Context) -> Any:
        """Blender would keep the other format's ending, and add this one's."""
        before = self.filepath
        for ending in writers.IN_DEGREES:
            self.filepath = self.filepath.removesuffix(ending)
        super().check(context)
        return self.filepath != before

    def run(self, context: Context) -> None:
        place, unit = metadata.origin_of(context.scene), context.scene.unit_settings.scale_length
        if self.origin:
            origin = Origin.parse(self.origin, unit)
        elif place:
            origin = Origin(*place, unit)
        else:
            raise DirmollError("No route was imported into this scene, so give its Origin: a latitude and a longitude")
        write = writers.IN_DEGREES.get(Path(self.filepath).suffix.lower(), writers.IN_DEGREES[self.filename_ext])
        _export(context, self.filepath, lambda path, jobs: write(path, jobs, origin))


def _export(context: Context, name: str, write: Callable[[Path, list[Placed]], None]) -> None:
    if not name:
        raise DirmollError("Give the name of the file to write")
    context.view_layer.update()
    plans = [results.Plan.of(results.as_shown(result)) for result in chosen_results(context)]
    with atomic.replacing(Path(bpy.path.abspath(name))) as draft:
        write(draft, [metadata.with_notes(plan.in_world(), plan.reading.source) for plan in plans])
