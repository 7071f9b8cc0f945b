"""What a result stores, as `object.dirmoll`, and the scene's defaults, as `scene.dirmoll`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty, IntProperty, PointerProperty, StringProperty
from bpy.types import ID, Object, PropertyGroup, Scene

from ...job import jobs
from ..properties import FORMAT_VERSION, UNSAVED, StoredSettings, announce_change, figure, settings_of, values_of
from ..properties.heights import change_fit
from ..properties.jobs import AUTOMATIC, job_view
from ..properties.surfaces import SurfaceDefaults, SurfaceProperties
from ..sources import button_defaults
from ..sources.meshes import FOLLOWED
from . import color_modifier

listeners: list[Callable[[Object], None]] = []
"""Called with a result when one of its settings changes. The live update adds itself here."""
FIGURES = (
    "bound", "peak_curvature", "published_bound", "tightest_radius", "vertex_error", "deviation", "size",
    "reference_value",
)  # fmt: skip


def _measured(key: str, name: str, description: str, subtype: Any = "NONE") -> Any:
    return figure(key, name=name, description=description, subtype=subtype)


def _show_colors(stored: "StoredResult", _context: Any) -> None:
    color_modifier.update(cast(Object, stored.id_data), stored)


class StoredDefaults(StoredSettings, SurfaceDefaults, PropertyGroup):
    bl_idname = "DIRMOLL_PG_defaults"

    def settings_changed(self) -> None:
        """Nothing depends on the defaults until Mollify is pressed."""

    def current_job(self) -> str:
        is_untouched = not self.has_chosen_job and values_of(self, jobs.CORNERS) == jobs.FRESH
        return AUTOMATIC if is_untouched else jobs.job_of(self).upper()

    def choose_job(self, job: str) -> None:
        self.has_chosen_job = job != AUTOMATIC
        model = bpy.context.view_layer.objects.active
        values = button_defaults.for_job(job.lower(), model, settings_of(self)) if self.has_chosen_job else jobs.FRESH
        change_fit(self, **values)

    if TYPE_CHECKING:
        job: str
        has_chosen_job: bool
    else:
        job: job_view(with_automatic=True)
        has_chosen_job: BoolProperty(
            name="Job Is Chosen", description="Use the chosen job, not an automatic one", options=UNSAVED
        )


class StoredResult(StoredSettings, SurfaceProperties, PropertyGroup):
    bl_idname = "DIRMOLL_PG_result"

    def settings_changed(self) -> None:
        if self.version:
            for listener in listeners:
                listener(cast(Object, self.id_data))

    def current_job(self) -> str:
        return jobs.job_of(self).upper()

    def choose_job(self, job: str) -> None:
        seen_as = self.edge_attribute, cast(Object, self.id_data)
        change_fit(self, **button_defaults.for_job(job.lower(), self.source, settings_of(self), *seen_as))

    @property
    def is_newer(self) -> bool:
        return self.version > FORMAT_VERSION

    if TYPE_CHECKING:
        job: str
        version: int
        surface_id: str
        layers: str
        landmarks: str
        source_landmarks: str
        source: Object | None
        carrier: Object | None
        shared_data: ID | None
        live: bool
        deformed: bool
        stale: bool
        edited: bool
        error: str
        warning: str
        fingerprint: str
        look: str
        spline_look: str
        points_digest: str
        seen_digest: str
        placement: str
        animation: str
        notice: str
        turn: int
        spline_count: int
        edge_attribute: str
        source_homes: str
        stretch: Any
        bound: float
        peak_curvature: float
        published_bound: float
        tightest_radius: float
        tightest_place: str
        tightest_point: Any
        vertex_error: float
        deviation: float
        point_count: int
        resolution: int
        violation_count: int
        proven_clearance: float
        collision_count: int
        collision_warning: str
        surroundings: str
        cut: float
        fill: float
        remedies: str
        farthest_place: str
        farthest_miss: float
        kept_count: int
        vertex_count: int
        size: float
        used_reference: str
        reference_value: float
        show_colors: bool
        show_tube: bool
        render_colors: bool
        show_comb: bool
        comb_scale: float
        comb_density: float
        show_label: bool
    else:
        job: job_view(with_automatic=False)
        version: IntProperty(
            name="Format Version",
            description="The version of the stored data. 0 if the object is not a result",
            options=UNSAVED,
        )
        surface_id: StringProperty(
            name="Surface", description="Identifies a surface, so that duplicates are recognised. Empty on a curve"
        )
        layers: StringProperty(name="Layers", description="A digest of each attribute that a surface was given")
        landmarks: StringProperty(name="Landmarks", description="A few of the result's points when last seen")
        source_landmarks: StringProperty(
            name="Source Landmarks", description="A few of the source's points when last seen"
        )
        source: PointerProperty(
            type=Object,
            name="Source",
            description="The object whose vertices this result follows",
            poll=lambda stored, other: other != stored.id_data and not is_result(other),
            update=announce_change,
        )
        carrier: PointerProperty(type=Object, name="Colour Carrier", description="The object that holds the colours")
        shared_data: PointerProperty(
            type=ID,
            name="Shared Data",
            description="The result's data, set while the source shares its data with another object",
        )
        live: BoolProperty(
            name="Live",
            description="Update the result whenever its source or settings change",
            default=True,
            options=UNSAVED,
            update=announce_change,
        )
        stale: BoolProperty(name="Out of Date", description="The source or the settings have changed", options=UNSAVED)
        edited: BoolProperty(name="Edited", description="The result's points have been edited", options=UNSAVED)
        error: StringProperty(name="Error", description="Why the last update failed")
        warning: StringProperty(name="Warning", description="The warnings from the last update, one per line")
        fingerprint: StringProperty(name="Fingerprint", description="A digest of all that the result was made from")
        look: StringProperty(name="Look", description="The source's bevel, fill and materials when last seen")
        spline_look: StringProperty(name="Spline Look", description="Each source spline's material and shading")
        points_digest: StringProperty(
            name="Points Digest", description="A digest of the points as the last update left them"
        )
        seen_digest: StringProperty(
            name="Seen Digest", description="A digest of the points when last seen, edited or not"
        )
        placement: StringProperty(
            name="Placement", description="The transform that the result and its source last shared"
        )
        animation: StringProperty(name="Animation", description="What was animated on the source when last seen")
        turn: IntProperty(name="Turn", description="No longer used", options=UNSAVED)
        notice: StringProperty(name="Notice", description="Why the last action on the result could not work")
        spline_count: IntProperty(
            name="Splines",
            description="The result's number of splines, or a surface's number of vertices, when last seen",
            options=UNSAVED,
        )
        edge_attribute: StringProperty(
            name="Edge Attribute", description="The attribute that marks a mesh's edges to follow", default=FOLLOWED
        )
        source_homes: StringProperty(name="Source Homes", description="The source's collections when last seen")
        stretch: FloatVectorProperty(
            name="Stretch", description="The source's scale and shear when last seen", size=9, options=UNSAVED
        )

        bound: _measured("bound", "Bound", "Proven: the curvature is never above this")
        peak_curvature: _measured(
            "peak_curvature", "Peak Curvature", "The largest curvature at any of the result's points"
        )
        published_bound: _measured(
            "published_bound", "Published Bound", "The largest of the paper's bounds. NaN where they do not apply"
        )
        tightest_radius: _measured(
            "tightest_radius", "Tightest Radius", "Proven: no turn is tighter than this", "DISTANCE"
        )
        tightest_place: StringProperty(name="Tightest Place", description="The vertex with the tightest turn")
        tightest_point: FloatVectorProperty(
            name="Tightest Point", description="Where the curvature peaks, in object space", options=UNSAVED
        )
        vertex_error: _measured(
            "vertex_error", "Largest Miss", "The farthest that the curve is from a source vertex", "DISTANCE"
        )
        deviation: _measured(
            "deviation", "Deviation", "Proven: the curve is never farther than this from its source", "DISTANCE"
        )
        point_count: IntProperty(name="Points", description="The number of points in the result", options=UNSAVED)
        resolution: IntProperty(
            name="Resolution",
            description="The curve resolution that Dirmoll last set for Bézier output",
            options=UNSAVED,
        )
        violation_count: IntProperty(
            name="Violations", description="How many corners are tighter than the minimum radius", options=UNSAVED
        )
        proven_clearance: _measured(
            "proven_clearance",
            "Proven Clearance",
            "Proven: the curve is never closer than this to an obstacle",
            "DISTANCE",
        )
        collision_count: IntProperty(
            name="Collisions",
            description="The number of vertices near which the curve is too close to an obstacle",
            options=UNSAVED,
        )
        collision_warning: StringProperty(
            name="Collision Warning", description="Where the curve is too close to an obstacle, or is blocked"
        )
        cut: _measured(
            "cut", "Cut", "The farthest that the curve dips below its set Height over the ground", "DISTANCE"
        )
        fill: _measured(
            "fill", "Fill", "The farthest that the curve rises above its set Height over the ground", "DISTANCE"
        )
        surroundings: StringProperty(
            name="Surroundings", description="A digest of the obstacles, ground and end objects at the last update"
        )
        remedies: StringProperty(
            name="Remedies", description="The settings that would help the curve to meet its limits, as JSON"
        )
        farthest_place: StringProperty(
            name="Farthest Place",
            description="The vertex that the curve misses most in order to keep the minimum radius",
        )
        farthest_miss: _measured(
            "farthest_miss",
            "Farthest Miss",
            "The farthest that the curve misses a vertex in order to keep the minimum radius",
            "DISTANCE",
        )
        kept_count: IntProperty(name="Kept", description="How many vertices were not simplified away", options=UNSAVED)
        vertex_count: IntProperty(name="Vertices", description="The number of vertices in the source", options=UNSAVED)
        size: _measured("size", "Size", "The diagonal of the source's bounding box", "DISTANCE")
        used_reference: StringProperty(name="Used Reference", description="The reference that the colours actually use")
        reference_value: _measured("reference_value", "Reference Value", "The curvature that has the brightest colour")

        show_colors: BoolProperty(
            name="Viewport",
            description="Show the curvature colours in the viewport",
            default=True,
            options=UNSAVED,
            update=_show_colors,
        )
        show_tube: BoolProperty(
            name="Tube",
            description="While the colours are set to render, show their tube in the viewport too",
            default=True,
            options=UNSAVED,
            update=_show_colors,
        )
        render_colors: BoolProperty(
            name="Render",
            description="Put the curvature colours on a tube, or on the surface, for renders and exports",
            options=UNSAVED,
            update=_show_colors,
        )
        show_comb: BoolProperty(
            name="Comb", description="Draw the curvature as teeth, with the bound as their envelope", options=UNSAVED
        )
        comb_scale: FloatProperty(
            name="Scale", description="The length of the teeth", default=1, min=0, soft_max=10, options=UNSAVED
        )
        comb_density: FloatProperty(
            name="Density",
            description="The number of teeth for each point of the result",
            default=1,
            min=0.05,
            max=16,
            soft_max=4,
            options=UNSAVED,
        )
        show_label: BoolProperty(
            name="Tightest Turn",
            description="Label the tightest turn with its radius while the curve is selected",
            default=True,
            options=UNSAVED,
        )


def stored_on(obj: Object) -> StoredResult:
    return cast(Any, obj).dirmoll


def defaults_on(scene: Scene | None) -> StoredDefaults:
    return cast(Any, scene).dirmoll


def has_settings(obj: Object) -> bool:
    """Whether the object is a result, or was converted from one.

    It first asks whether the property group is set, because reading the group would create it on any other object.
    """
    return obj.is_property_set("dirmoll", ghost=False) and bool(stored_on(obj).version or stored_on(obj).source)


def is_result(obj: Object | None) -> bool:
    """Whether the object is a result of either kind, curve or surface."""
    if obj is None or obj.type not in {"CURVE", "MESH"} or not obj.is_property_set("dirmoll", ghost=False):
        return False
    stored = stored_on(obj)
    return stored.version > 0 and bool(stored.surface_id) == (obj.type == "MESH")


def is_surface(obj: Object | None) -> bool:
    return obj is not None and obj.type == "MESH" and is_result(obj)
