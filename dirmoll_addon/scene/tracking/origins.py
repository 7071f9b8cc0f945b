"""Following Set Origin and Apply Transform on a result or its source. They do not count as manual edits."""

import json
from typing import Any, cast

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.arrays import Floats
from .. import datablocks, sources
from ..results import manual_edits, notices, placement
from ..results.stored import stored_on
from ..sources.deforming import hooks_of

ROUNDING = 1e-5
"""The tolerance for rounding, as a share of the largest coordinate."""


def pass_on(result: Object, source: Object, *, is_reshaped: bool) -> bool:
    """If the result or the source has a new origin, give it to the other too. Return whether there was a new origin."""
    stored, now = stored_on(result), sources.landmarks(source)
    noted, stored.source_landmarks = stored.source_landmarks, json.dumps(now.tolist())
    if not is_reshaped and result.matrix_basis == source.matrix_basis:
        return False
    before, is_moved = np.array(json.loads(noted or "[]")), bool(placement.changes_to(result, result))
    to_source = source.matrix_basis.inverted_safe() @ result.matrix_basis
    matrix = _transform_of_points(result, to_source.inverted_safe(), is_moved) if is_reshaped else None
    is_source_changed = before.shape == now.shape and not np.array_equal(before, now)
    if is_source_changed and (
        matrix or (result.matrix_basis != source.matrix_basis and _is_image(now, to_source, before))
    ):
        back = to_source
    elif matrix is None:
        return False
    elif obstacle := _obstacle_of(source):
        back = matrix.inverted_safe()
        notices.give(result, f"Its origin and scale are those of '{source.name}', {obstacle}")
    else:
        back = Matrix.Identity(4)
        _transform(source, matrix, in_place=is_moved)
        placement.copy(result, source, placement.TRANSFORM)
        stored.source_landmarks = json.dumps(sources.landmarks(source).tolist())
    is_generated = stored.seen_digest == stored.points_digest and bool(matrix or not is_reshaped)
    _transform(result, back, in_place=result.matrix_basis != source.matrix_basis)
    if stored.carrier is not None and stored.carrier.is_editable:
        cast(Any, stored.carrier.data).transform(back @ (matrix or Matrix.Identity(4)))
    placement.match(result, source)
    (manual_edits.mark_as_generated if is_generated else manual_edits.note_current)(result)
    stored.fingerprint = ""
    return True


def _transform_of_points(result: Object, expected: Matrix, is_moved: bool) -> Matrix | None:
    """The matrix that took the result's old landmarks to the current ones, or None if there is none or they are equal.

    It is `expected`, corrected as little as possible. Geometry to Origin needs a correction, because it shifts the
    points without moving the object.
    """
    before, now = np.array(json.loads(stored_on(result).landmarks or "[]")), manual_edits.landmarks(result)
    if not len(now) or before.shape != now.shape or np.array_equal(before, now):
        return None
    if _is_image(now, expected, before):
        return expected
    matrix, centre = np.array(expected), before.mean(axis=0)
    error = now - before @ matrix[:3, :3].T - matrix[:3, 3]
    linear = np.linalg.lstsq(before - centre, error - error.mean(axis=0), rcond=ROUNDING)[0] * is_moved
    matrix[:3] += np.column_stack([linear.T, error.mean(axis=0) - centre @ linear])
    return Matrix(matrix.tolist()) if _is_image(now, matrix, before) else None


def _is_image(now: Floats, matrix: Any, before: Floats) -> bool:
    rows = np.array(matrix)[:3]
    slack = ROUNDING * max(np.abs(now).max(), np.abs(before).max())
    return bool(np.abs(now - before @ rows[:, :3].T - rows[:, 3]).max() <= slack)


def _obstacle_of(source: Object) -> str:
    if not (source.is_editable and datablocks.is_local(source.data)):
        return "which is linked from a library"
    if datablocks.is_shared(source.data):
        return "whose data is shared: change them there"
    return "" if source.type in {"CURVE", "MESH"} else "so change them there"


def _transform(obj: Object, matrix: Matrix, *, in_place: bool) -> None:
    """Transform the object's data.

    `in_place` means that the object's own transform compensates, so its hooks and children are adjusted to stay put.
    """
    cast(Any, obj.data).transform(matrix, shape_keys=True)
    obj.data.update_tag()
    if in_place:
        for hook in hooks_of(obj):
            hook.center, hook.matrix_inverse = matrix @ hook.center, hook.matrix_inverse @ matrix.inverted_safe()
        # The children of a path follow it, so they already have the translation.
        rest = matrix.to_3x3().to_4x4() if getattr(obj.data, "use_path", False) else matrix
        for child in obj.children:
            child.matrix_parent_inverse = rest @ child.matrix_parent_inverse
