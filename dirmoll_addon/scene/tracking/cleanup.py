"""Putting things in order after our objects were deleted, duplicated, converted, appended or moved to a collection."""

from typing import Any

import bpy
from bpy.types import Collection, Object

from .. import collections, datablocks, migration
from ..fly_through import markers, paths
from ..fly_through.stored import all_rigs, is_rig
from ..properties import FORMAT_VERSION
from ..results import cages, carrier, index, manual_edits, objects
from ..results.stored import has_settings, is_result, stored_on
from . import duplicates


class _Seen:
    """What the last cleanup saw. It holds only names and numbers, because an undo frees the objects."""

    object_count = -1
    census: dict[int, Any] | None = None
    changed: set[int] = set()


def forget(*, keep_census: bool = False) -> None:
    """Have the next update look at all of our objects. With `keep_census`, it can still tell which are new."""
    _Seen.object_count = -1
    _Seen.census = dict.fromkeys(_Seen.census) if keep_census and _Seen.census is not None else None


def is_due() -> bool:
    return len(bpy.data.objects) != _Seen.object_count


def has_objects() -> bool:
    return bool(_Seen.census)


def run() -> bool:
    """Clean up, and return whether anything had to change. It does nothing if the census of our objects is the same."""
    before, census, changed = _Seen.census, _census(), False
    if census != before:
        index.forget()
        changed = any([migration.migrate(), duplicates.separate(), paths.drop_deleted(), _tidy(before)])
        changed |= markers.drop_orphans(all_rigs())
        after = _census() if changed else census
        _Seen.changed |= {
            uid for uid, entry in after.items() if not entry == census.get(uid) == (before or {}).get(uid)
        }
        census = after
    _Seen.object_count, _Seen.census = len(bpy.data.objects), census
    return changed


def take_changed() -> set[int]:
    """The session_uids of the objects that are new or different since this was last asked."""
    changed, _Seen.changed = _Seen.changed, set()
    return changed


def _ours() -> list[Object]:
    """Our results, converted results, rigs, cages and carriers. The search creates no properties on other objects."""
    return [
        obj
        for obj in bpy.data.objects
        if has_settings(obj) or is_rig(obj) or cages.is_cage(obj) or carrier.is_carrier(obj)
    ]


def _census() -> dict[int, Any]:
    ours = _ours()
    ours += [source for obj in ours if has_settings(obj) and (source := stored_on(obj).source)]
    homes = collections.by_object() if ours else {}
    return {
        obj.session_uid: (
            objects.collection_names(homes.get(obj, ())),
            obj.data and obj.data.users,
            len(paths.loose_hooks(obj)),
            _is_no_result_any_more(obj),
        )
        for obj in ours
    }


def _tidy(census_before: dict[int, Any] | None) -> bool:
    former = list(filter(_is_no_result_any_more, _ours()))
    for obj in former:
        # A converted result still stands in for its source, so the cage is restored only when the result is deleted.
        replaced = None if is_result(obj) else stored_on(obj).source
        objects.make_plain(obj)
        if replaced is not None:
            objects.set_source(obj, replaced)
    homes, changes = collections.by_object(), [bool(former)]
    for result in index.our_results():
        changes += [carrier.take_out_of_scene(result), result in homes and _follow_collections(result, homes)]
    for result in index.all_results() if census_before is not None else ():
        if result.session_uid not in (census_before or ()) and (source := stored_on(result).source):
            cages.hide_again(source, bpy.context.view_layer)
    return _drop_leftovers(homes) or any(changes)


def _is_no_result_any_more(obj: Object) -> bool:
    """Whether the object was a result, but has been converted to another type or had other objects joined into it."""
    is_ours = obj.is_editable and has_settings(obj) and 0 < stored_on(obj).version <= FORMAT_VERSION
    return is_ours and (not is_result(obj) or manual_edits.is_joined(obj))


def _follow_collections(result: Object, homes: dict[Object, list[Collection]]) -> bool:
    stored = stored_on(result)
    source_homes = objects.collection_names(homes.get(stored.source, ()))
    if source_homes in ("", stored.source_homes):
        return False
    stored.source_homes = source_homes
    collections.follow(result, stored.source)
    return True


def _was_deleted(obj: Object) -> bool:
    """Whether the object is a deleted source that has lost its last user, the pointer from its result."""
    return cages.is_cage(obj) and not obj.users


def _drop_leftovers(homes: dict[Object, list[Collection]]) -> bool:
    """Remove the carriers and copied or deleted sources that have no result any more, and restore the user's cages."""
    ours, changed = _ours(), False
    held = {getattr(stored_on(result), name) for result in index.all_results() for name in ("source", "carrier")}
    replaced = {stored_on(obj).source for obj in ours if obj in homes and has_settings(obj)}
    for obj in [obj for obj in ours if obj.is_editable]:
        if carrier.is_carrier(obj) and obj not in held:
            changed |= carrier.dismiss(obj)
        elif obj not in held and ((cages.is_copied(obj) and not obj.children) or _was_deleted(obj)):
            datablocks.remove_with_data(obj)
            changed = True
        elif cages.is_cage(obj) and obj not in replaced:
            cages.restore(obj)
            changed = True
    return changed
