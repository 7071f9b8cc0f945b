"""Baking and re-baking a fly-through."""

from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Curve, Event, Object

from ...core.errors import DirmollError
from ...scene import fly_through
from ...scene.fly_through import button_defaults, keys, paths, retiming
from ...scene.fly_through.stored import RigProperties, RigSettings, is_rig, rig_along, rig_on
from ...scene.properties import UNSAVED, settings_of
from ...scene.results import index
from ...scene.results.own_objects import boarding
from ...scene.results.stored import is_result, stored_on
from ...scene.tracking import live
from .. import fly_through_fields
from . import waypoints
from .base import DirmollOperator, chosen_objects, object_mode, select_only

STRETCH = "Scale the pins, the holds and your lens keys to the new frame range, and re-bake"


class BakingOperator(DirmollOperator):
    if TYPE_CHECKING:
        overwrite: bool
    else:
        overwrite: BoolProperty(
            name="Replace Its Keys", description="Replace the object's own location and rotation keys", options=UNSAVED
        )

    def ask_first(self, context: Context, event: Event, mover: Object | None, gaze: str) -> Any:
        if mover is None or self.overwrite or not keys.would_lose_keys(mover, gaze):
            return self.execute(context)
        self.overwrite = True
        kind = "location keys" if gaze == "OWN" else "location and rotation keys"
        message = f"The {kind} of '{mover.name}' are replaced, and kept in a spare action."
        return context.window_manager.invoke_confirm(
            self, event, title="Replace Keys?", message=message, confirm_text="Replace"
        )

    def bake(
        self, context: Context, path: Object, options: RigSettings, mover: Object | None, target: Object | None
    ) -> Object:
        context.view_layer.update()
        live.catch_up()
        if mover is None or not stored_on(path).clearance:
            return self.write_keys(context, path, options, mover, target)
        try:
            with boarding(path, mover):
                return self.write_keys(context, path, options, mover, target)
        except DirmollError:
            # The bake failed, so the mover is not on the path and counts as an obstacle again.
            live.refresh(path, now=True)
            raise

    def write_keys(
        self, context: Context, path: Object, options: RigSettings, mover: Object | None, target: Object | None
    ) -> Object:
        # Animation may have moved the path or its obstacles since the path's last update.
        if settings_of(stored_on(path)).needs_world_axes:
            live.refresh(path, now=True)
        fly_through.check_mover(mover, path, options, target)
        loser = mover if mover and keys.would_lose_keys(mover, options.gaze) else None
        if loser and not self.overwrite:
            raise DirmollError(f"'{loser.name}' {keys.NOT_OURS}. Turn on Replace Its Keys (overwrite) to replace them")
        move = fly_through.plan(context.scene, path, options, target)
        object_mode(context)
        if loser:
            self.report({"INFO"}, keys.set_aside(loser))
        mover = fly_through.apply(context.scene, path, options, target, move, mover)
        self.warn(rig_on(mover).warning)
        return mover


class DIRMOLL_OT_fly_through(RigProperties, BakingOperator):
    """Animate a new camera along the active curve. With one more object selected, animate that instead"""

    bl_idname, bl_label = "dirmoll.fly_through", "Fly Through"

    if TYPE_CHECKING:
        gaze: str
        object: str
        target: str
    else:
        object: StringProperty(name="Object", description="What to animate. Empty adds a camera", options=UNSAVED)
        target: StringProperty(name="Target", description="The object to look at", options=UNSAVED)

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Make a mollified curve or its source active")
        # The rig must pass too: it is active afterwards, and Adjust Last Operation shows only while `poll` holds.
        return waypoints.path_of(context.active_object) is not None

    def invoke(self, context: Context, event: Event) -> Any:
        active = context.active_object
        path = waypoints.path_of(active)
        others = [obj for obj in chosen_objects(context) if obj != active and index.result_for(obj) is None]
        others = [obj for obj in others if paths.path_through(obj) != path]
        if len(others) == 1 and not self.properties.is_property_set("object"):
            self.object = others[0].name
        names = (each.identifier for each in self.properties.bl_rna.properties)
        given = set(filter(self.properties.is_property_set, names))
        given |= {"gaze"} if self.target else set()
        self.take_the_scenes_range(context)
        mover = self.object if "object" in given else None
        for name, value in button_defaults.for_path(context.scene, path, RigSettings.of(self), mover).items():
            if name not in given:
                setattr(self, name, value)
        return self.ask_first(context, event, bpy.data.objects.get(self.object), self.gaze)

    def take_the_scenes_range(self, context: Context) -> None:
        for name in ("frame_start", "frame_end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, name))

    def draw(self, context: Context) -> None:
        layout, active = self.layout, context.active_object
        layout.use_property_split = True
        layout.prop_search(self, "object", context.scene, "objects")
        path = waypoints.path_of(active)
        gaze = fly_through_fields.draw(layout, self, path is None or len(cast(Curve, path.data).splines) > 1)
        if self.gaze == "TARGET":
            gaze.prop_search(self, "target", context.scene, "objects")
        if self.object:
            layout.prop(self, "overwrite")

    def run(self, context: Context) -> None:
        self.take_the_scenes_range(context)
        if self.target and not self.properties.is_property_set("gaze"):
            self.gaze = "TARGET"
        path = waypoints.path_of(context.active_object)
        mover, target = fly_through.object_named(self.object), fly_through.object_named(self.target)
        options, rig = RigSettings.of(self), rig_along(mover, path)
        if not self.properties.is_property_set("spline") and (others := len(cast(Curve, path.data).splines) - 1):
            self.warn(f"'{path.name}': only spline 0 is flown, and {others:,} more are not. Choose one with Spline")
        select_only(context, [self.bake(context, path, options.directed_as(rig) if rig else options, mover, target)])


class DIRMOLL_OT_rebake(BakingOperator):
    """Recreate the keyframes from the current path and settings"""

    bl_idname, bl_label = "dirmoll.rebake", "Re-bake"
    bl_options = {"UNDO"}

    if TYPE_CHECKING:
        stretch: bool
    else:
        stretch: BoolProperty(name="Stretch Timing", description=STRETCH, options=UNSAVED)

    @classmethod
    def description(cls, _context: Context, properties: Any) -> str:
        return STRETCH if properties.stretch else ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Make an object active that Fly Through has animated")
        return flyer_for(context) is not None

    def invoke(self, context: Context, event: Event) -> Any:
        mover = flyer_for(context)
        return self.ask_first(context, event, mover, rig_on(mover).gaze)

    def run(self, context: Context) -> None:
        mover = flyer_for(context)
        rig = rig_on(mover)
        stretch = retiming.Stretch.of(rig) if self.stretch else None
        if rig.path is None or not is_result(rig.path) or not rig.path.users_collection:
            raise DirmollError(f"'{mover.name}': its path is gone or detached. Pick a mollified curve as its path")
        self.bake(context, rig.path, stretch.settings(rig) if stretch else RigSettings.of(rig), mover, rig.target)
        if stretch:
            stretch.move_keys(mover)
        if mover == context.active_object:
            select_only(context, [mover])


def flyer_for(context: Context) -> Object | None:
    """The active rig, or the scene's camera while its path or one of its waypoints is active."""
    active, camera = context.active_object, context.scene.camera
    if is_rig(active):
        return active
    path = waypoints.path_of(active)
    return camera if path and rig_along(camera, path) else None


CLASSES = (DIRMOLL_OT_fly_through, DIRMOLL_OT_rebake, *waypoints.CLASSES)
