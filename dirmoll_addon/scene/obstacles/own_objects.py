"""The objects that are no obstacles for a path, because they are the path or go with it."""

import bpy
from bpy.types import Object

from ..fly_through.stored import is_rig, rig_on
from ..results import cages, index, path_users
from ..results.stored import stored_on
from ..sources.deforming import WAYPOINT_HOOK, hooks_of


def own_objects(source: Object) -> set[int]:
    """By session_uid: the source, its curves, its waypoints, what travels along it, and the children of the last two.

    No cage is an obstacle, and no curve that keeps clear itself, because two of those would keep dodging each other.
    """
    paths = [source, *index.results_of(source)]
    carried = {hook.object for hook in hooks_of(source) if hook.object and hook.name.startswith(WAYPOINT_HOOK)}
    own = {*paths, *(result for result in index.all_results() if stored_on(result).clearance)}
    for obj in bpy.data.objects:
        if cages.is_cage(obj):
            own.add(obj)
        elif (is_rig(obj) and rig_on(obj).path in paths) or _follows(obj, paths):
            carried.add(obj)
    own.update(obj for obj in bpy.data.objects if _is_carried(obj, carried))
    return {obj.session_uid for obj in own}


def _follows(obj: Object, paths: list[Object]) -> bool:
    may_follow = len(obj.modifiers) or len(obj.constraints) or obj.pose
    return bool(may_follow) and any(path_users.parts_along(obj, path) for path in paths)


def _is_carried(obj: Object | None, carried: set[Object]) -> bool:
    return obj is not None and (obj in carried or _is_carried(obj.parent, carried))
