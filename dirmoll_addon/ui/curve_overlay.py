"""What the overlay draws for one result, built from its carrier's mesh."""

from typing import Any, NamedTuple

import gpu
import numpy as np
from bpy.types import Object
from gpu_extras.batch import batch_for_shader

from ..core.arrays import Floats
from ..job.colors import OVER, colors_of, to_srgb
from ..job.comb import comb
from ..scene import bulk
from ..scene.results.carrier import COLLISIONS, VERTEX_MARKS
from ..scene.results.stored import stored_on

SHADER: Any = "POLYLINE_SMOOTH_COLOR"
OUTLINE, ENVELOPE = (1.0, 1.0, 1.0, 0.55), (1.0, 0.55, 0.95, 0.9)
HIDDEN_OPACITY = 0.3
COMB_HEIGHT = 0.08
"""The height of the comb at scale 1, as a share of the curve's size."""


class Lines(NamedTuple):
    batch: Any
    width: float


def key_of(result: Object) -> tuple[Any, ...]:
    """A cache key that changes whenever the batches must be rebuilt."""
    stored = stored_on(result)
    return stored.fingerprint, stored.surroundings, stored.show_comb, stored.comb_scale, stored.comb_density


class Batches:
    built = 0
    """Counts the instances ever made, to check that a redraw does not rebuild any."""

    def __init__(self, result: Object, carrier: Object) -> None:
        Batches.built += 1
        stored, mesh = stored_on(result), carrier.data
        self.key = key_of(result)
        self.marks = np.array(carrier.get(VERTEX_MARKS, ()), dtype=float).reshape(-1, 4)
        self.lines: list[Lines] = []
        self.hidden: list[Lines] = []
        """A faint copy of the curve, drawn where other objects hide it."""
        self.collisions: list[Lines] = []
        self.radius = 0.0
        self.inside = np.array(stored.tightest_point)
        """A point on the inside of the tightest turn."""
        names = ("position", "curvature_color", "curvature", "curvature_reference", "radius")
        found = [bulk.get_attribute(mesh, name) for name in names] + [bulk.get_attribute(mesh, ".edge_verts", "EDGE")]
        arrays = [array for array in found if array is not None and len(array)]
        if len(arrays) < len(found):
            return
        points, colors, curvature, reference, radius, edges = arrays
        self.radius = float(radius.max())
        tip = int(curvature.argmax())
        self.inside = points[max(tip - 12, 0) : tip + 13].mean(axis=0)
        if stored.show_comb:
            stretch = np.reshape(stored.stretch, (3, 3))
            height = COMB_HEIGHT * stored.size * stored.comb_scale
            drawn = comb(points @ stretch.T, edges, curvature, reference, height, stored.comb_density)
            back = np.linalg.pinv(stretch).T
            shades = to_srgb(colors_of(drawn.ratios)) * (1, 1, 1, 0.6)
            self._add(drawn.teeth @ back, shades[:, None], 1.0)
            self._add(drawn.outline @ back, OUTLINE, 1.0)
            self._add(drawn.envelope @ back, ENVELOPE, 1.5)
        shown = to_srgb(colors)
        self._add(points[edges], shown[edges], 3.5)
        # Parts over the limit are thicker as well as red, for colour-blind users.
        over = edges[(colors[:, 1] == np.float32(OVER[1]))[edges].all(axis=1)]
        self._add(points[over], shown[over], 6.0)
        self.hidden = _lines(points[edges], shown[edges] * (1, 1, 1, HIDDEN_OPACITY), 2.5)
        close = np.array(carrier.get(COLLISIONS, ()), dtype=float).reshape(-1, 2, 3)
        self.collisions = _lines(close, to_srgb(np.array([OVER])), 7.0)

    def _add(self, pairs: Floats, colors: Any, width: float) -> None:
        self.lines += _lines(pairs, colors, width)


def _lines(pairs: Floats, colors: Any, width: float) -> list[Lines]:
    if not len(pairs):
        return []
    shades = np.broadcast_to(colors, (len(pairs), 2, 4)).reshape(-1, 4)
    return [Lines(batch_of(gpu.shader.from_builtin(SHADER), "LINES", pos=pairs.reshape(-1, 3), color=shades), width)]


def batch_of(shader: Any, kind: Any, indices: Any = None, **arrays: Floats) -> Any:
    content: Any = {name: np.ascontiguousarray(array, dtype=np.float32) for name, array in arrays.items()}
    return batch_for_shader(shader, kind, content, indices=indices)
