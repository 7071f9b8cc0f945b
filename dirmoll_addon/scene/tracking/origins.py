"""Set Origin and Apply Transform on a result. They rewrite all its points, which is no handwork."""

import json
from typing import Any

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.arrays import Floats
from .. import bulk, datablocks, splines
from ..results import carrier, manual_edits, placement
from ..results.stored import is_surface, stored_on
from ..sources.deforming import hooks_of

ROUNDING = 1e-5
"""As a share of the largest coordinate."""


def is_rewritten(result: Object) -> bool:
    """For a result whose transform has just changed: whether its points were all transformed as well."""
    if not manual_edits.changed_since_seen(result):
        return False
    # Earlier handwork leaves nothing to compare with.
    if stored_on(result).edited:
        return True
    before, now = _before_and_now(result)
    if np.array_equal(before, now):
        return False
    centred = before - before.mean(axis=0)
    fitted = centred @ np.linalg.lstsq(centred, now - now.mean(axis=0), rcond=None)[0] + now.mean(axis=0)
    return _is_close(fitted, now, before)


def shift_of(result: Object) -> Matrix | None:
    """The translation that Geometry to Origin has just given to all its points, if it has."""
    if stored_on(result).edited or not manual_edits.changed_since_seen(result):
        return None
    before, now = _before_and_now(result)
    if not len(now) or np.array_equal(before, now):
        return None
    shift = (now - before).mean(axis=0)
    return Matrix.Translation(shift.tolist()) if _is_close(before + shift, now, before) else None


def pass_on(result: Object, source: Object, matrix: Matrix) -> None:
    """Transform the source's points as the result's were, or else take that back."""
    if obstacle := obstacle_of(source):
        _data(result).transform(matrix.inverted_safe(), shape_keys=True)
        placement.refuse(result, source, f"Its origin and scale are those of '{source.name}', {obstacle}")
    else:
        is_moved = placement.is_moved(result, source)
        transform(source, matrix, in_place=is_moved)
        if own := carrier.carrier_of(result):
            _data(own).transform(matrix)
        if is_moved:
            for child in {*source.children} - {result}:
                child.matrix_parent_inverse = matrix @ child.matrix_parent_inverse
            placement.pass_on(result, source)
    accept(result)


def transform(source: Object, matrix: Matrix, *, in_place: bool) -> None:
    """With `in_place`, the object's transform makes up for it. Its hooks ignore that transform, so they must too."""
    _data(source).transform(matrix, shape_keys=True)
    source.data.update_tag()
    for hook in hooks_of(source) if in_place else ():
        hook.center, hook.matrix_inverse = matrix @ hook.center, hook.matrix_inverse @ matrix.inverted_safe()


def accept(result: Object) -> None:
    """Take the rewritten points for ours, if they were before, and have the next update replace them."""
    if stored_on(result).edited:
        manual_edits.note_current(result)
    else:
        manual_edits.mark_as_generated(result)
    stored_on(result).fingerprint = ""


def obstacle_of(source: Object) -> str:
    if not (source.is_editable and datablocks.is_local(source.data)):
        return "which is linked from a library"
    if datablocks.is_shared(source.data):
        return "whose data is shared: change them there"
    return "" if source.type in {"CURVE", "MESH"} else "so change them there"


def _before_and_now(result: Object) -> tuple[Floats, Floats]:
    """A curve's carrier has the points as they were written. Both are empty if they do not pair up."""
    if is_surface(result):
        before, now = np.array(json.loads(stored_on(result).landmarks)), manual_edits.landmarks(result).astype(float)
    else:
        own, now = carrier.carrier_of(result), splines.values(_data(result), "co", 4)[:, :3].astype(float)
        before = bulk.get(_data(own).vertices, "co", 3).astype(float) if own else now[:0]
    return (before, now) if len(before) == len(now) else (now[:0], now[:0])


def _is_close(expected: Floats, now: Floats, before: Floats) -> bool:
    return bool(np.abs(expected - now).max() <= ROUNDING * max(np.abs(now).max(), np.abs(before).max()))


def _data(obj: Object) -> Any:
    return obj.data
