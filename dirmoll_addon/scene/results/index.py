"""An index from each source to its results, so that an update need not search the whole file.

It holds only names and numbers, because an undo frees the objects.
"""

from collections.abc import Collection, Iterable
from typing import Any

import bpy
from bpy.types import Object

from . import carrier
from .stored import is_result, is_surface, stored_on

MOST_LOOKUPS = 16
"""Each look-up by name walks Blender's list of objects, so for more sources than this a single pass is faster."""
Key = Any
"""An object's name, and the path of its library or None."""


class _Index:
    def __init__(self) -> None:
        self.object_count = -1
        self.by_source: dict[int, list[Key]] = {}
        self.source_uid_of: dict[int, int] = {}
        self.watching_uids: dict[int, set[int]] = {}


_index = _Index()


def forget() -> None:
    _index.object_count = -1


def forget_if_outdated(result: Object) -> None:
    is_listed = _key(result) in _index.by_source.get(_source_uid(result), ())
    if not is_listed or _watched_by(result) != _index.watching_uids.get(result.session_uid):
        forget()


def results_of(source: Object) -> list[Object]:
    """The source's curve results, without its surfaces."""
    return [result for result in dependents_of(source) if not is_surface(result)]


def dependents_of(source: Object) -> list[Object]:
    """All the source's results, both curves and surfaces."""
    return _resolved(source.session_uid)


def surface_for(obj: Object) -> Object | None:
    """The object itself if it is a surface result, or else the surface that it is the source of."""
    return obj if is_surface(obj) else _first_usable(filter(is_surface, dependents_of(obj)))


def source_uids() -> Collection[int]:
    """The session_uid of every source."""
    return _current().by_source.keys()


def watching_uids() -> dict[int, set[int]]:
    """Map each result whose shape depends on the scene to its ground and end objects, all by session_uid."""
    return _current().watching_uids


def all_results() -> list[Object]:
    return _results_of_all(set(source_uids()))


def our_results() -> list[Object]:
    return list(filter(is_ours, all_results()))


def our_results_near(uids: set[int]) -> list[Object]:
    """The results that we may change, of every source that is in `uids` or has a result in `uids`."""
    known = _current()
    sources = {known.source_uid_of.get(uid, uid) for uid in uids}
    return list(filter(is_ours, _results_of_all(sources & known.by_source.keys())))


def is_ours(result: Object) -> bool:
    """Whether we may change the result: it is editable, and not from a newer Dirmoll."""
    return result.is_editable and not stored_on(result).is_newer


def result_for(obj: Object | None) -> Object | None:
    """The object itself if it is a result, or else the result whose carrier or source it is."""
    if obj is None or is_result(obj):
        return obj
    if carrier.is_carrier(obj):
        return next((result for result in all_results() if stored_on(result).carrier == obj), None)
    return surface_for(obj) or _first_usable(results_of(obj))


def curve_for(obj: Object) -> Object | None:
    """Like `result_for`, but for a source it returns only a curve, even if the source also has a surface."""
    return result_for(obj) if is_result(obj) or carrier.is_carrier(obj) else _first_usable(results_of(obj))


def _first_usable(results: Iterable[Object]) -> Object | None:
    return next((result for result in results if result.is_editable and result.users_collection), None)


def _current() -> _Index:
    """The index, rebuilt if it was forgotten or the number of objects has changed."""
    if _index.object_count != len(bpy.data.objects):
        _index.object_count, _index.by_source, _index.source_uid_of = len(bpy.data.objects), {}, {}
        _index.watching_uids = {}
        for result in filter(is_result, bpy.data.objects):
            _index.by_source.setdefault(_source_uid(result), []).append(_key(result))
            _index.source_uid_of[result.session_uid] = _source_uid(result)
            if (watched := _watched_by(result)) is not None:
                _index.watching_uids[result.session_uid] = watched
    return _index


def _results_of_all(sources: set[int]) -> list[Object]:
    if len(sources) > MOST_LOOKUPS:
        return [obj for obj in bpy.data.objects if is_result(obj) and _source_uid(obj) in sources]
    return [result for uid in sorted(sources) for result in _resolved(uid)]


def _resolved(uid: int) -> list[Object]:
    found: list[Object | None] = [bpy.data.objects.get(key) for key in _current().by_source.get(uid, ())]
    if all(obj is not None and is_result(obj) and _source_uid(obj) == uid for obj in found):
        return [obj for obj in found if obj is not None]
    forget()
    return [bpy.data.objects[key] for key in _current().by_source.get(uid, ())]


def _watched_by(result: Object) -> set[int] | None:
    stored = stored_on(result)
    objects = {obj.session_uid for obj in (stored.ground, stored.start_object, stored.end_object) if obj is not None}
    return objects if objects or stored.clearance else None


def _key(obj: Object) -> Key:
    return obj.name, obj.library.filepath if obj.library else None


def _source_uid(result: Object) -> int:
    source = stored_on(result).source
    return source.session_uid if source else 0
