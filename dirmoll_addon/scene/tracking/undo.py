"""Undo, for what we change in answer to one of Blender's tools.

Blender stores an undo step before our handler runs. Undoing keeps any data that is the same in both steps, and
evaluates only what the step itself changed. So what the handler did would outlast the undo, in the data or on screen.
"""

import zlib
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, cast

import bpy
from bpy.types import Object
from mathutils import Matrix

from ...core.errors import DirmollError
from ...job.settings import Settings
from .. import quads, sources
from ..results import index, manual_edits, placement
from ..results.stored import stored_on
from . import live, origins

KEPT_DIGESTS = 16


class _Change(NamedTuple):
    """It holds names and numbers only, never objects, which undo frees."""

    turn: int
    before: dict[str, Any]
    after: dict[str, Any]
    matrix: Matrix | None
    """What the source's points were transformed by."""
    points: str
    """Their digest after that."""


_last_changes: dict[int, _Change] = {}
_written: defaultdict[int, deque[str]] = defaultdict(lambda: deque(maxlen=KEPT_DIGESTS))


@contextmanager
def noted(result: Object, source: Object, matrix: Matrix | None = None) -> Iterator[None]:
    """Around a change that is passed on to the source. The result counts them, and undo does bring that count back."""
    before, stored = _state_of(source), stored_on(result)
    yield
    stored.turn += 1
    points = "" if matrix is None else _points_digest(source)
    _last_changes[result.session_uid] = _Change(stored.turn, before, _state_of(source), matrix, points)


def note_points(result: Object) -> None:
    """Call after the handler has updated a result."""
    _written[result.session_uid].append(stored_on(result).points_digest)


def take_back() -> None:
    """Call after an undo or a redo."""
    for result in index.our_results():
        stored, uid = stored_on(result), result.session_uid
        source, change = stored.source, _last_changes.get(uid)
        if source is None or not (change or uid in _written):
            continue
        if change and stored.turn < change.turn:
            _restore(source, _last_changes.pop(uid))
        if (found := manual_edits.digest_of(result)) != stored.points_digest and found in _written[uid]:
            origins.accept(result)
            live.refresh(result, now=True)
            note_points(result)
        for obj in filter(None, (source, result, stored.carrier)):
            obj.update_tag(refresh={"OBJECT", "DATA"})


def forget() -> None:
    _last_changes.clear()
    _written.clear()


def _state_of(source: Object) -> dict[str, Any]:
    return placement.channels_of(source) | {
        "parent": source.parent.name if source.parent else "",
        "parent_type": source.parent_type,
        "parent_bone": source.parent_bone,
        "matrix_parent_inverse": source.matrix_parent_inverse.copy(),
    }


def _points_digest(source: Object) -> str:
    if source.type == "MESH":
        return str(zlib.crc32(quads.positions(cast(Any, source.data)).ravel().data))
    with suppress(DirmollError):
        return sources.read(source, Settings()).digest()
    return ""


def _restore(source: Object, change: _Change) -> None:
    """Whatever Blender has not brought back itself."""
    if _state_of(source) == change.after:
        source.parent = bpy.data.objects.get(change.before["parent"])
        for name, value in change.before.items():
            if name != "parent":
                setattr(source, name, value)
    if change.matrix is not None and _points_digest(source) == change.points:
        origins.transform(source, change.matrix.inverted_safe(), in_place=change.before != change.after)
