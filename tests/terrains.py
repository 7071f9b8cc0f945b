"""Seeded faceted terrains: a grid of vertices, and the exact height of the triangles between them."""

from dataclasses import dataclass

import numpy as np

CELL = 4.0


@dataclass(frozen=True)
class Terrain:
    """Calling it gives the heights at some places, which are NaN past its edge and in a cell that lacks a vertex."""

    heights: np.ndarray
    """(m, n) at x = cell · row and y = cell · column."""
    cell: float = CELL

    @property
    def vertices(self):
        """(m, n, 3)"""
        return np.dstack([*(self.cell * np.indices(self.heights.shape)), self.heights])

    @property
    def triangles(self):
        """(k, 3) rows of `vertices.reshape(-1, 3)`. Each cell is cut from its lowest x and y to its highest."""
        index = np.arange(self.heights.size).reshape(self.heights.shape)
        first, right, last, left = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
        found = np.stack([np.dstack([first, right, last]), np.dstack([first, last, left])], axis=2).reshape(-1, 3)
        return found[~np.isnan(self.heights.ravel()[found]).any(axis=1)]

    def __call__(self, places):
        scaled, last = np.asarray(places)[:, :2] / self.cell, np.array(self.heights.shape) - 1
        corner = np.clip(np.floor(scaled), 0, last - 1).astype(int)
        (row, column), (x, y) = corner.T, (scaled - corner).T
        first, far = self.heights[row, column], self.heights[row + 1, column + 1]
        middle = np.where(x >= y, self.heights[row + 1, column], self.heights[row, column + 1])
        found = first + np.maximum(x, y) * (middle - first) + np.minimum(x, y) * (far - middle)
        return np.where(((scaled >= 0) & (scaled <= last)).all(axis=1), found, np.nan)

    def with_hole(self, centre, radius):
        inside = np.linalg.norm(self.vertices[..., :2] - centre, axis=2) < radius
        return Terrain(np.where(inside, np.nan, self.heights), self.cell)


def hills(seed, size=(400.0, 400.0), relief=1.0, roughness=0.15):
    """Hills some 25 m high and 150 m apart, smaller ones on them, and each vertex off by about `roughness`."""
    random = np.random.default_rng(seed)
    places = CELL * np.indices([round(side / CELL) + 1 for side in size])
    heights = random.normal(0, roughness, places.shape[1:])
    for wavelength, amplitude in ((260, 7), (170, 5), (110, 3), (60, 1.2), (30, 0.4)):
        angle, phase = random.uniform(0, 2 * np.pi, 2)
        along = places[0] * np.cos(angle) + places[1] * np.sin(angle)
        heights += relief * amplitude * np.sin(2 * np.pi * along / wavelength + phase)
    return Terrain(heights)


def road(seed):
    """(8, 3) at z = 0: some 650 m across `hills`, with bends of every size."""
    plan = [(40, 50), (130, 40), (210, 90), (150, 170), (90, 250), (190, 300), (280, 250), (350, 340)]
    return np.pad(plan + np.random.default_rng(seed).uniform(-20, 20, (8, 2)), ((0, 0), (0, 1)))
