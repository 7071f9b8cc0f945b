"""Making a path from objects, and adding to one from the viewport."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Object
from mathutils import Matrix

from ...core.errors import DirmollError
from ...scene import results
from ...scene.fly_through import paths, views
from ...scene.fly_through.stored import is_rig, rig_on
from ...scene.properties import UNSAVED, values_of
from ...scene.properties.heights import KEEP_HEIGHTS
from ...scene.properties.settings import OBSTACLES
from ...scene.properties.surfaces import as_for_curves
from ...scene.results import index
from ...scene.results.stored import is_result, is_surface, stored_on
from .. import fields
from ..wording import clearance_verdict
from .base import DirmollOperator, chosen_objects, object_mode, select_only

VIEWPORT_SENSOR = 72.0
"""The sensor width, in millimetres, that the viewport's focal length refers to. A camera's is 36."""


def path_of(obj: Object | None) -> Object | None:
    """The result that an object belongs to, flies along or is a waypoint of."""
    if obj is None:
        return None
    flown = rig_on(obj).path if is_rig(obj) and is_result(rig_on(obj).path) else None
    found = index.curve_for(obj) or flown or paths.path_through(obj)
    return None if is_surface(found) else found


class DIRMOLL_OT_path_from_objects(DirmollOperator):
    """Make a live path through the selected cameras or empties, in the order of their names.
    With one animated object selected, make it through that object's location keys"""

    bl_idname, bl_label = "dirmoll.path_from_objects", "Path from Objects"

    if TYPE_CHECKING:
        cyclic: bool
        thin: bool
        keep_heights: bool
        obstacles: str
        clearance: float
        detour: bool
        chooses_clearance: bool
    else:
        cyclic: BoolProperty(name="Cyclic", description="Lead the path back to its start", options=UNSAVED)
        thin: BoolProperty(
            name="Thin Dense Keys",
            description="Of location keys on nearly every frame, take only those that shape the move and its timing",
            default=True,
            options=UNSAVED,
        )
        obstacles: StringProperty(name="Obstacles", description=OBSTACLES, options=UNSAVED)
        clearance: as_for_curves("clearance")
        detour: as_for_curves("detour")
        keep_heights: BoolProperty(name="Keep Heights", description=KEEP_HEIGHTS, default=True, options=UNSAVED)
        chooses_clearance: BoolProperty(
            name="Choose Clearance", description="Find a clearance that suits the objects", options=UNSAVED | {"HIDDEN"}
        )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("In Object Mode, select some cameras or empties, or one animated object")
        return context.mode == "OBJECT" and bool(context.selected_objects)

    def invoke(self, context: Context, _event: Event) -> Any:
        self.chooses_clearance = not self.properties.is_property_set("clearance")
        if not self.properties.is_property_set("detour"):
            self.detour = True
        return self.execute(context)

    def draw(self, _context: Context) -> None:
        self.layout.prop(self, "cyclic")
        self.layout.prop(self, "thin")
        self.layout.prop(self, "keep_heights")
        fields.clearance(self.layout, self)

    def run(self, context: Context) -> None:
        given = values_of(self, ("obstacles", "clearance", "detour", "keep_heights"))
        given |= {"clearance": paths.AUTOMATIC} if self.chooses_clearance else {}
        context.view_layer.update()
        chosen = chosen_objects(context)
        # A box selection may also catch the scenery, the cameras' targets, and a camera that already flies.
        aims = {aim for obj in chosen if obj.type == "CAMERA" for aim in views.aims_of(obj)}
        aimed_at = [obj for obj in chosen if obj in aims and obj.type != "CAMERA"]
        chosen = [obj for obj in chosen if obj not in aimed_at]
        stands = [obj for obj in chosen if obj.type in {"CAMERA", "EMPTY"} and not is_rig(obj)]
        used = paths.in_natural_order(stands if len(stands) > 1 else chosen)
        if len(used) == 1:
            # Keep Heights is off by default here: recorded keys may peak between the few that are kept, and the
            # object's parent may rotate.
            self.keep_heights = given["keep_heights"] = self.keep_heights and self.properties.is_property_set(
                "keep_heights"
            )
            path = paths.of_keys(context.scene, used[0], self.cyclic, self.thin, context.collection, given)
        else:
            path = paths.through(used, self.cyclic, context.collection, given)
        select_only(context, [path])
        stored = stored_on(path)
        if self.chooses_clearance:
            # Show the chosen clearance in Adjust Last Operation.
            self.chooses_clearance, self.clearance, self.detour = False, stored.clearance, stored.detour
        if stored.clearance and not stored.collision_count:
            self.report({"INFO"}, clearance_verdict(context.scene, stored))
        self.warn("\n".join(filter(None, [stored.notice, stored.collision_warning, stored.warning])))
        if aimed_at:
            self.report({"INFO"}, f"Left out '{aimed_at[0].name}', which the cameras track or focus on")
        if skipped := [f"'{obj.name}'" for obj in chosen if obj not in used]:
            self.warn(f"Skipped {', '.join(skipped[:5])}: a path takes cameras and empties that do not fly already")


class DIRMOLL_OT_add_waypoint(DirmollOperator):
    """Add a camera at the current view, and lead the active path through it.
    It goes after the active waypoint, or else at the end. If there is no path yet, add two waypoints to start one"""

    bl_idname, bl_label = "dirmoll.add_waypoint", "Add Waypoint from View"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("It needs a 3D Viewport")
        return _viewport(context) is not None

    def run(self, context: Context) -> None:
        active = context.active_object
        path = path_of(active)
        if path is not None:
            paths.check_extensible(path)
        object_mode(context)
        context.view_layer.update()
        matrix, lens, focus = _view(context)
        if path is not None:
            earlier = list(views.hook_objects(results.required_source(path)).values())
        elif active and active.type == "CAMERA" and active.select_get() and not is_rig(active):
            earlier = [active]
        else:
            earlier = []
        if path is None and earlier and earlier[0].matrix_world.translation == matrix.translation:
            raise DirmollError(f"'{earlier[0].name}' is there already: move the view first")
        near = earlier[0].users_collection if earlier else [context.collection]
        camera = paths.new_camera(matrix, lens, focus, "Waypoint", list(near))
        context.view_layer.update()
        if path is not None:
            paths.extend(path, camera, active)
        elif earlier:
            paths.through(
                [*earlier, camera],
                False,
                context.collection,
                {"clearance": paths.AUTOMATIC, "detour": True} if self.options.is_invoke else {},
            )
        if path is None or not is_rig(active):
            select_only(context, [camera])


def _viewport(context: Context) -> Any:
    """The 3D Viewport that the operator is called from, or else the largest one."""
    if context.space_data and context.space_data.type == "VIEW_3D":
        return context.space_data
    windows = bpy.context.window_manager.windows
    areas = [area for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]
    return max(areas, key=lambda area: area.width * area.height).spaces.active if areas else None


def _view(context: Context) -> tuple[Matrix, float, float]:
    """The viewport's world matrix, focal length and focus distance."""
    space = _viewport(context)
    view = space.region_3d
    if view.view_perspective == "CAMERA" and space.camera and space.camera.type == "CAMERA":
        lens, focus = views.view_of(space.camera)[4:6]
        return space.camera.matrix_world.normalized(), lens, focus
    turned = Matrix.Translation(view.view_location) @ view.view_rotation.to_matrix().to_4x4()
    matrix = turned @ Matrix.Translation((0, 0, view.view_distance))
    return matrix, space.lens * 36 / VIEWPORT_SENSOR, view.view_distance


CLASSES = (DIRMOLL_OT_path_from_objects, DIRMOLL_OT_add_waypoint)
