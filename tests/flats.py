"""Scenes whose distances are known in closed form: boxes, balls, and seeded flats of 3 by 3 rooms."""

from dataclasses import dataclass

import numpy as np

ROOM, HEIGHT, WALL = 4.0, 2.6, 0.1
DOOR, DOOR_HEIGHT = 1.0, 2.1
CORRIDOR_CAMERAS = np.array([(0, 0, 1.6), (10, 0, 1.6), (10, 8, 1.6), (15, 8, 1.6), (15, 4, 1.6)])


@dataclass(frozen=True)
class Boxes:
    """Solid boxes along the axes. Calling it gives the distances of points, which are 0 inside a box."""

    boxes: np.ndarray
    """(k, 2, d) the lowest corner of each, and the highest."""

    def __call__(self, points):
        low, high = np.asarray(self.boxes, dtype=float).swapaxes(0, 1)
        outside = np.maximum(np.maximum(low - points[:, None], points[:, None] - high), 0.0)
        return np.sqrt(np.einsum("nkd,nkd->nk", outside, outside).min(axis=1))

    def in_plan(self, height=1.5):
        """The section at a height."""
        return Boxes(self.boxes[(self.boxes[:, 0, 2] < height) & (height < self.boxes[:, 1, 2]), :, :2])


@dataclass(frozen=True)
class Balls:
    """Solid balls. With fewer coordinates than the points have, they are round pillars."""

    centres: np.ndarray
    radii: np.ndarray

    def __call__(self, points):
        centres = np.asarray(self.centres, dtype=float)
        away = np.linalg.norm(points[:, None, : centres.shape[1]] - centres, axis=2)
        return np.maximum((away - self.radii).min(axis=1), 0.0)


class Counted:
    """A distance function as Blender's is: capped, in single precision, and paid for by the point."""

    def __init__(self, distance, cap=np.inf):
        self.distance, self.cap, self.queries = distance, cap, 0

    def __call__(self, points):
        self.queries += len(points)
        return np.minimum(self.distance(points.astype(np.float32).astype(float)), self.cap).astype(np.float32)


@dataclass(frozen=True)
class Flat:
    walls: Boxes
    """With the floor and the ceiling."""
    doors: np.ndarray
    """(12, 2) the middle of each, in plan."""
    cameras: np.ndarray
    """(5, 3) each in another room."""


def flat(seed, door=DOOR):
    """Rooms of about 4 m, with a door in every inner wall."""
    random = np.random.default_rng(seed)
    lines = ROOM * np.arange(4) + np.pad(random.uniform(-0.6, 0.6, (2, 2)), ((0, 0), (1, 1)))
    size = 3 * ROOM
    boxes = [((0, 0, -WALL), (size, size, 0)), ((0, 0, HEIGHT), (size, size, HEIGHT + WALL))]
    doors = []

    def wall(axis, at, start, end, bottom=0.0):
        plan = np.array([(at - WALL / 2, start), (at + WALL / 2, end)])[:, :: 1 - 2 * axis]
        boxes.append(np.column_stack([plan, (bottom, HEIGHT)]))

    for axis in (0, 1):
        along = lines[1 - axis]
        for at in lines[axis, [0, 3]]:
            wall(axis, at, 0, size)
        for at in lines[axis, 1:3]:
            middles = random.uniform(along[:-1] + 0.9, along[1:] - 0.9)
            for start, end in zip([0, *(middles + door / 2)], [*(middles - door / 2), size], strict=True):
                wall(axis, at, start, end)
            for middle in middles:
                wall(axis, at, middle - door / 2, middle + door / 2, DOOR_HEIGHT)
                doors.append((at, middle)[:: 1 - 2 * axis])

    rooms = np.array(np.divmod(random.permutation(9)[:5], 3))
    low, high = (np.take_along_axis(lines, rooms + side, axis=1) for side in (0, 1))
    cameras = np.column_stack([*random.uniform(low + 0.7, high - 0.7), random.uniform(1.3, 1.7, 5)])
    return Flat(Boxes(np.array(boxes, dtype=float)), np.array(doors), cameras)


def corridor():
    """The walls of a corridor 1.4 m wide, with `CORRIDOR_CAMERAS` along its middle."""
    left = [(-0.7, 0.7), (9.3, 0.7), (9.3, 8.7), (15.7, 8.7), (15.7, 3.3)]
    right = [(14.3, 3.3), (14.3, 7.3), (10.7, 7.3), (10.7, -0.7), (-0.7, -0.7)]
    ring = np.array([*left, *right, left[0]])
    sides = np.sort(np.stack([ring[:-1], ring[1:]], axis=1), axis=1)
    return Boxes(np.concatenate([sides, np.broadcast_to([[0.0], [HEIGHT]], (len(sides), 2, 1))], axis=2))


def shortest_ways(plan, points, clearance):
    """The length of the shortest clear way from each point to the next, among `Boxes` in 2D.

    It is Dijkstra's method on all clear straights between the points and polygons drawn round the boxes' corners.
    """
    from scipy.sparse.csgraph import dijkstra

    low, high = plan.boxes.swapaxes(0, 1)
    corners = np.concatenate([np.column_stack([x[:, 0], y[:, 1]]) for x in (low, high) for y in (low, high)])
    angles = np.pi * (np.arange(16) + 0.5) / 8
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * clearance * 1.0001 / np.cos(np.pi / 16)
    nodes = (corners[:, None] + ring).reshape(-1, 2)
    nodes = np.vstack([points, nodes[(plan(nodes) >= clearance) & ((nodes > low.min()) & (nodes < high.max())).all(1)]])
    first, second = np.triu_indices(len(nodes), 1)
    start, edge = nodes[first, None], (nodes[second] - nodes[first])[:, None] + 1e-12
    # A straight with clear ends is too close only if it passes through a box, or near one of its corners.
    entry, leave = np.sort([(low - start) / edge, (high - start) / edge], axis=0)
    clear = (np.maximum(entry.max(axis=2), 0) > np.minimum(leave.min(axis=2), 1)).all(axis=1)
    first, second, start, edge = first[clear], second[clear], start[clear], edge[clear]
    share = np.clip(((corners - start) * edge).sum(axis=2) / (edge * edge).sum(axis=2), 0, 1)
    clear = np.linalg.norm(start + share[..., None] * edge - corners, axis=2).min(axis=1) >= clearance
    graph = np.zeros((len(nodes), len(nodes)))
    graph[first[clear], second[clear]] = np.linalg.norm(edge[clear, 0], axis=1)
    return np.diagonal(dijkstra(graph, directed=False, indices=range(len(points) - 1)), 1)
