"""`Grid`, which every source of a surface is read into, and the transfer of its attributes to the sampled surface."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints
from ..core.surfaces.samples import SurfaceSamples, corners_of

BLENDED = {"FLOAT", "FLOAT2", "FLOAT_VECTOR", "FLOAT4", "FLOAT_COLOR", "BYTE_COLOR"}
"""The kinds of attribute that are interpolated. The other kinds take the value of the nearest corner."""


class Layer(NamedTuple):
    """An attribute, with its domain and its kind under Blender's names."""

    domain: str
    kind: str
    values: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Grid:
    points: Floats
    """(m, n, 3)"""
    cyclic: tuple[bool, bool]
    layers: dict[str, Layer] = field(default_factory=dict)
    """Each layer's values are (cells, cells, 4, ...): one for every corner of a cell, or for the side after it."""
    vertices: Ints | None = None
    """(cells, cells, 4) the source mesh's vertex at each corner."""

    def digest(self, *others: object) -> str:
        """A hash that changes whenever the grid or any of `others` does."""
        kinds = [(name, layer.domain, layer.kind) for name, layer in self.layers.items()]
        described = repr((self.points.shape, self.cyclic, kinds, others))
        digest = hashlib.sha1(described.encode(), usedforsecurity=False)
        for array in (self.points, *(layer.values for layer in self.layers.values())):
            digest.update(array.tobytes())
        return digest.hexdigest()


def refined(layer: Layer, samples: SurfaceSamples) -> NDArray[Any]:
    """Resample a layer: one value for each point, for each quad, or else for each corner of a quad.

    Each cell is filled from its own corners, so that UV seams are preserved.
    """
    steps, rest = samples.per_cell, layer.values.shape[3:]
    if layer.domain == "FACE":
        return layer.values[:, :, 0].repeat(steps, axis=0).repeat(steps, axis=1).reshape(-1, *rest)
    if layer.domain == "EDGE":
        return _on_sides(layer.values, steps).reshape(-1, *rest)
    corners = corners_of(_patches(layer, samples))
    # From (step in u, step in v, corner, cell in u, cell in v) to the order of the quads.
    corners = np.moveaxis(corners, (3, 4), (0, 2)).reshape(-1, *rest)
    if layer.domain == "CORNER":
        return corners
    found = np.empty((samples.u.size * samples.v.size, *rest), dtype=corners.dtype)
    found[samples.quads.ravel()] = corners
    return found


def _patches(layer: Layer, samples: SurfaceSamples) -> NDArray[Any]:
    """(steps + 1, steps + 1, cells, cells, ...) the layer's value at every sample of each cell."""
    spare = (1,) * (layer.values.ndim - 3)
    in_u, in_v = (shares.T.astype(np.float32) for shares in samples.shares)
    u, v = in_u.reshape(len(in_u), 1, -1, 1, *spare), in_v.reshape(1, len(in_v), 1, -1, *spare)
    a, b, c, d = np.moveaxis(layer.values, 2, 0)
    if layer.kind in BLENDED:
        return (1 - v) * ((1 - u) * a + u * b) + v * ((1 - u) * d + u * c)
    return np.where(v > 0.5, np.where(u > 0.5, c, d), np.where(u > 0.5, b, a))


def _on_sides(values: NDArray[Any], steps: int) -> NDArray[Any]:
    """Copy edge values to the new edges along each cell's sides. The edges inside a cell get zero."""
    found = np.zeros((len(values), steps, values.shape[1], steps, *values.shape[2:]), dtype=values.dtype)
    found[:, :, :, 0, 0], found[:, :, :, -1, 2] = values[:, None, :, 0], values[:, None, :, 2]
    found[:, -1, :, :, 1], found[:, 0, :, :, 3] = values[:, :, None, 1], values[:, :, None, 3]
    return found
