"""The objects that do not count as obstacles for a path, because they are the path or move with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import bpy
from bpy.types import Object

from .. import obstacles
from ..sources import recorded
from ..sources.deforming import WAYPOINT_HOOK, hooks_of
from . import cages, carrier, index, path_users
from .stored import stored_on

_boarding: dict[Object, Object] = {}
"""Maps a result to the object that is about to travel along it."""


@contextmanager
def boarding(result: Object, mover: Object) -> Iterator[None]:
    _boarding[result] = mover
    obstacles.forget()
    try:
        yield
    finally:
        _boarding.clear()
        obstacles.forget()


def own_objects(source: Object) -> set[int]:
    """The session_uids of the objects that are not obstacles for the source's path.

    They are the source, its curves, its waypoints, the objects that travel along it, and the children of the last two.
    All cages and carriers are included too. So is every curve with a clearance, because two such curves would keep
    dodging each other.
    """
    paths = [source, *index.results_of(source)]
    carried = {hook.object for hook in hooks_of(source) if hook.object and hook.name.startswith(WAYPOINT_HOOK)}
    carried.update(filter(None, [bpy.data.objects.get(recorded.name_in(source)), *map(_boarding.get, paths)]))
    own = {*paths, *(result for result in index.all_results() if stored_on(result).clearance)}
    for path, users in bpy.data.user_map(subset=paths, value_types={"OBJECT"}).items():
        carried.update(user for user in cast(set[Object], users) if _travels_along(user, cast(Object, path)))
    own.update(
        obj for obj in bpy.data.objects if cages.is_cage(obj) or carrier.is_carrier(obj) or _is_carried(obj, carried)
    )
    return {obj.session_uid for obj in own}


def _travels_along(obj: Object, path: Object) -> bool:
    is_flown = obj.is_property_set("dirmoll_rig", ghost=False) and cast(Any, obj).dirmoll_rig.path == path
    return is_flown or bool(path_users.parts_along(obj, path))


def _is_carried(obj: Object | None, carried: set[Object]) -> bool:
    return obj is not None and (obj in carried or _is_carried(obj.parent, carried))
