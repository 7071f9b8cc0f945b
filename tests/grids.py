"""Grids and lofts as Blender objects, without the add-on's help."""

import bpy
import numpy as np
import stage


def terrain(m=4, n=5):
    x, y = np.meshgrid(np.arange(m), np.arange(n) * 1.5, indexing="ij")
    return np.stack([x, y, np.random.default_rng(0).uniform(0, 1, (m, n))], axis=2).astype(np.float32)


def ring_of_rings(m=5, n=4):
    a, b = np.meshgrid(np.arange(m) * 2 * np.pi / m, np.arange(n) * 2 * np.pi / n, indexing="ij")
    return np.stack([(3 + np.cos(b)) * np.cos(a), (3 + np.cos(b)) * np.sin(a), np.sin(b)], axis=2).astype(np.float32)


def faces_of(m, n, cyclic=(False, False)):
    cells = [(i, j) for i in range(m - (not cyclic[0])) for j in range(n - (not cyclic[1]))]
    return [[(i + a) % m * n + (j + b) % n for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))] for i, j in cells]


def mesh(grid=None, cyclic=(False, False)):
    grid = terrain() if grid is None else grid
    return stage.mesh(grid.reshape(-1, 3).tolist(), [], faces_of(*grid.shape[:2], cyclic))


def surfaced(*sources, **settings):
    stage.select(*sources)
    assert bpy.ops.dirmoll.mollify_surface(**settings) == {"FINISHED"}
    return bpy.context.view_layer.objects.active


def vertices(obj):
    return stage.values(obj.data.vertices, "co")


def in_world(obj):
    bpy.context.view_layer.update()
    matrix = np.array(obj.matrix_world)
    return vertices(obj) @ matrix[:3, :3].T + matrix[:3, 3]


def are_the_same_points(found, expected):
    """In any order."""
    expected = np.reshape(expected, (-1, 3))
    distances = abs(found[:, None] - expected).max(axis=2)
    return len(found) == len(expected) and max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-5


def is_smooth(result, grid, per_cell=2, **settings):
    """Whether it is the library's surface, in the world."""
    from dirmoll_addon import mollify_surface

    return are_the_same_points(in_world(result), mollify_surface(grid, **settings).sample(per_cell=per_cell).points)
