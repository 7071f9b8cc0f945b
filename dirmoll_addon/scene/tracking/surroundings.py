"""Tracking changes to a result's obstacles, its ground, and the objects that give its ends their directions."""

from bpy.types import Depsgraph, Object

from .. import ground, obstacles
from ..obstacles import distances
from ..results import index
from ..results.stored import stored_on


def note(depsgraph: Depsgraph, updated: list[Object], reshaped: set[int]) -> bool:
    """Drop the cached data that an update has made stale. Return whether a result's obstacles may have changed."""
    if not index.watching_uids():
        outdate()
        return False
    ground.outdate(reshaped)
    return obstacles.have_changed(depsgraph, updated)


def outdate() -> None:
    """Mark the cached obstacles and grounds as stale. Call it when updates may have been missed."""
    obstacles.forget()
    ground.outdate()


def forget() -> None:
    obstacles.forget()
    distances.forget_trees()
    ground.forget()


def results_to_update(updated: set[int], *, has_obstacles: bool) -> list[Object]:
    watched = index.watching_uids()
    due = {uid for uid, objects in watched.items() if not objects.isdisjoint(updated)}
    candidates = index.our_results_near(set(watched) if has_obstacles else due)
    return [each for each in candidates if each.session_uid in due or (has_obstacles and stored_on(each).clearance)]
