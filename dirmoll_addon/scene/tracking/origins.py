"""Set Origin and Apply Transform on a result. They transform all its points at once, which is no manual edit."""

import json
from contextlib import suppress
from typing import Any, cast

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...core.errors import DirmollError
from .. import datablocks
from ..results import manual_edits, notices, placement, updating
from ..results.stored import stored_on
from ..sources.deforming import hooks_of

ROUNDING = 1e-5
"""As a share of the largest coordinate."""


def pass_on(result: Object, source: Object) -> bool:
    """For a result whose points have changed. Return whether they were transformed; the source then follows."""
    is_moved = bool(placement.changes_to(result, result))
    to_own_space = result.matrix_basis.inverted_safe() @ source.matrix_basis
    if (matrix := _transform_of_points(result, to_own_space, is_moved)) is None:
        return False
    stored, back = stored_on(result), Matrix.Identity(4)
    if placement.changes_to(source, result) if is_moved else _is_source_changed(result):
        # Both were selected, and each got an origin of its own.
        back = to_own_space.inverted_safe()
    elif obstacle := _obstacle_of(source):
        back = matrix.inverted_safe()
        notices.give(result, f"Its origin and scale are those of '{source.name}', {obstacle}")
    else:
        _transform_source(source, matrix, in_place=is_moved)
        placement.copy(result, source, placement.TRANSFORM)
    cast(Any, result.data).transform(back, shape_keys=True)
    if stored.carrier is not None and stored.carrier.is_editable:
        cast(Any, stored.carrier.data).transform(back @ matrix)
    placement.match(result, source)
    if stored.seen_digest == stored.points_digest:
        manual_edits.mark_as_generated(result)
    stored.fingerprint = ""
    return True


def _transform_of_points(result: Object, expected: Matrix, is_moved: bool) -> Matrix | None:
    """The expected one, corrected as little as its landmarks allow. Geometry to Origin shifts an object that stays."""
    before, now = np.array(json.loads(stored_on(result).landmarks or "[]")), manual_edits.landmarks(result)
    if not len(now) or before.shape != now.shape or np.array_equal(before, now):
        return None
    matrix, slack = np.array(expected), ROUNDING * max(np.abs(now).max(), np.abs(before).max())
    rows = np.column_stack([before, np.ones(len(before))])
    if np.abs(error := now - rows @ matrix[:3].T).max() > slack:
        centred = before - before.mean(axis=0)
        linear = np.linalg.lstsq(centred, error - error.mean(axis=0), rcond=ROUNDING)[0] * is_moved
        matrix[:3] += np.column_stack([linear.T, error.mean(axis=0) - before.mean(axis=0) @ linear])
    return Matrix(matrix.tolist()) if np.abs(now - rows @ matrix[:3].T).max() <= slack else None


def _is_source_changed(result: Object) -> bool:
    with suppress(DirmollError):
        return not stored_on(result).stale and not updating.is_current(result, updating.reread(result))
    return False


def _obstacle_of(source: Object) -> str:
    if not (source.is_editable and datablocks.is_local(source.data)):
        return "which is linked from a library"
    if datablocks.is_shared(source.data):
        return "whose data is shared: change them there"
    return "" if source.type in {"CURVE", "MESH"} else "so change them there"


def _transform_source(source: Object, matrix: Matrix, *, in_place: bool) -> None:
    """With `in_place`, the object's transform makes up for it. Its hooks and children must then do so too."""
    cast(Any, source.data).transform(matrix, shape_keys=True)
    source.data.update_tag()
    if in_place:
        for hook in hooks_of(source):
            hook.center, hook.matrix_inverse = matrix @ hook.center, hook.matrix_inverse @ matrix.inverted_safe()
        for child in source.children:
            child.matrix_parent_inverse = matrix @ child.matrix_parent_inverse
