"""File > Export: results as a table, as an SVG drawing, or back in degrees."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context
from bpy_extras.io_utils import ExportHelper

from ...core.errors import DirmollError
from ...formats import writers
from ...formats.geodesy import Origin
from ...formats.safe_writing import atomic
from ...formats.writers.svg import SCALES
from ...job.smoothing import Placed
from ...scene import metadata, results
from ...scene.properties import as_typed, items
from .base import chosen_results
from .results import ResultOperator


class DIRMOLL_OT_export_table(ResultOperator, ExportHelper):  # type: ignore[misc]
    """Write the selected results as a table of points, with their distance and curvature"""

    bl_idname, bl_label = "dirmoll.export_table", "Export Curve Table"
    bl_options = set()
    filename_ext = ".csv"

    if TYPE_CHECKING:
        filepath: str
        beziers: bool
    else:
        filter_glob: StringProperty(description="Files to list", default="*.csv", options={"HIDDEN"})
        beziers: BoolProperty(
            name="Béziers", description="Write few control points with their handles, and no dense points"
        )

    def run(self, context: Context) -> None:
        with _replacing(self.filepath) as draft:
            writers.write_csv(draft, _jobs(context), beziers=self.beziers)


class DIRMOLL_OT_export_svg(ResultOperator, ExportHelper):  # type: ignore[misc]
    """Write the selected results as Béziers, seen from above, for a cutter or a drawing program"""

    bl_idname, bl_label = "dirmoll.export_svg", "Export SVG"
    bl_options = set()
    filename_ext = ".svg"

    if TYPE_CHECKING:
        filepath: str
        scale: float
    else:
        filter_glob: StringProperty(description="Files to list", default="*.svg", options={"HIDDEN"})
        scale: FloatProperty(
            name="Scale 1 to",
            description="1 is true size. 0 gives true size from 1 mm to 3 m, and otherwise fits the curves to a sheet",
            min=0.0,
            max=SCALES[1],
        )

    def run(self, context: Context) -> None:
        jobs = _jobs(context)
        scale = max(as_typed(self.scale), SCALES[0]) if self.scale else None
        page = writers.Page.around(jobs, scale, context.scene.unit_settings.scale_length)
        with _replacing(self.filepath) as draft:
            writers.write_page(draft, page, jobs)
        self.report({"INFO"}, f"Drawn {page}")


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
        """Swap the file's suffix when the format changes. Blender would append the new suffix to the old one."""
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
        with _replacing(self.filepath) as draft:
            write(draft, _jobs(context), origin)


def _replacing(name: str) -> AbstractContextManager[Path]:
    if not name:
        raise DirmollError("Give the name of the file to write")
    return atomic.replacing(Path(bpy.path.abspath(name)))


def _jobs(context: Context) -> list[Placed]:
    context.view_layer.update()
    plans = [results.Plan.of(results.as_shown(result)) for result in chosen_results(context)]
    return [metadata.with_notes(plan.in_world(), plan.reading.source) for plan in plans]
