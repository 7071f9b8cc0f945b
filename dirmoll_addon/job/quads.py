"""Finding the rows and columns in a mesh of quads, however its vertices are numbered and its faces are wound.

The walk goes by *flags*. A flag is a face, one of its edges, and one end of that edge. Flag 2c is at corner c, and
flag 2c + 1 is at the other end of the edge that leaves c. Changing just one of the three gives exactly one other flag.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Ints
from ..core.errors import DirmollError

NO_GRID = "so it is not a grid of quads"
CAPS = ". Delete its caps (in Edit Mode, X > Faces), and the tube that is left is a grid"
OUTSIDE = -1


@dataclass(frozen=True, eq=False)
class Layout:
    vertices: Ints
    """(m, n)"""
    cyclic: tuple[bool, bool]
    elements: dict[str, Ints]
    """For each Blender domain, (cells, cells, 4) the element at each corner of a cell, or on the side after it."""


def layout_of(sizes: Ints, corner_vertex: Ints, corner_edge: Ints, edges: Ints, vertex_count: int) -> Layout:
    """Find the grid in a mesh. `sizes` has each face's number of corners. The grid's normal agrees with most faces."""
    _check(sizes, corner_vertex, corner_edge, edges, vertex_count)
    flag = np.arange(2 * len(corner_vertex))
    corner = flag // 8 * 4 + (flag // 2 + flag % 2) % 4
    other_end = flag ^ 1
    other_edge = flag // 8 * 8 + (flag + np.where(flag % 2, 1, -1)) % 8
    other_face = _other_face(corner_vertex[corner], corner_edge[flag // 2], edges)

    # A cell's flag is at its vertex (i, j), on the edge to (i + 1, j).
    across_u, across_v = other_end, other_edge[other_end[other_edge]]
    beyond = other_face[other_edge[other_end]]
    step_u, step_v = np.where(beyond == OUTSIDE, OUTSIDE, other_edge[beyond]), other_face[across_v]
    start = 0
    for step, across in ((step_u, across_u), (step_v, across_v)):
        behind = _walk(step, np.array([across[start]]), len(sizes))[:, 0]
        start = across[behind[-1]] if step[behind[-1]] == OUTSIDE else start
    cells = _walk(step_v, _walk(step_u, np.array([start]), len(sizes))[:, 0], len(sizes)).T
    cyclic = bool(step_u[cells[-1, 0]] != OUTSIDE), bool(step_v[cells[0, -1]] != OUTSIDE)
    _check_whole(cells, step_v[cells[:, -1]] if cyclic[1] else cells[:, 0], len(sizes))
    if 2 * (cells % 2).sum() > cells.size:
        cells, cyclic = other_edge[cells].T, (cyclic[1], cyclic[0])

    round_the_cell = [cells]
    for _ in range(3):
        round_the_cell.append(other_edge[other_end[round_the_cell[-1]]])
    flags = np.stack(round_the_cell, axis=2)
    at = corner_vertex[corner[flags]]
    vertices = np.block([[at[:, :, 0], at[:, -1:, 3]], [at[-1:, :, 1], at[-1:, -1:, 2]]])
    elements = {"POINT": at, "EDGE": corner_edge[flags // 2], "FACE": flags // 8, "CORNER": corner[flags]}
    return Layout(vertices[: len(vertices) - cyclic[0], : vertices.shape[1] - cyclic[1]], cyclic, elements)


def _check(sizes: Ints, corner_vertex: Ints, corner_edge: Ints, edges: Ints, vertex_count: int) -> None:
    if not len(sizes):
        raise DirmollError(f"it has no faces, {NO_GRID}. To loft loops of edges, bridge them or convert it to a curve")
    if len(wrong := np.flatnonzero(sizes != 4)):
        is_capped = _is_a_tube(np.repeat(sizes == 4, sizes), corner_vertex, corner_edge, edges)
        raise DirmollError(f"face {wrong[0]} has {sizes[wrong[0]]} corners, {NO_GRID}{CAPS if is_capped else ''}")
    on_edge = np.bincount(corner_edge, minlength=len(edges))
    if len(wrong := np.flatnonzero((on_edge == 0) | (on_edge > 2))):
        first, second = sorted(edges[wrong[0]])
        faces = on_edge[wrong[0]] or "no"
        raise DirmollError(f"the edge from vertex {first} to vertex {second} has {faces} faces, {NO_GRID}")
    faces_at, edges_at = (np.bincount(ends.ravel(), minlength=vertex_count) for ends in (corner_vertex, edges))
    inside, on_border = (faces_at == 4) & (edges_at == 4), np.isin(faces_at, (1, 2)) & (edges_at == faces_at + 1)
    if len(wrong := np.flatnonzero(~inside & ~on_border)):
        vertex = wrong[0]
        fault = f"joins {edges_at[vertex]} edges and {faces_at[vertex]} faces" if faces_at[vertex] else "is in no face"
        raise DirmollError(f"vertex {vertex} {fault}, {NO_GRID}")


def _is_a_tube(in_a_quad: Flags, corner_vertex: Ints, corner_edge: Ints, edges: Ints) -> bool:
    """Whether the quads, without the other faces, form a tube."""
    vertices, corner_vertex = np.unique(corner_vertex[in_a_quad], return_inverse=True)
    used, corner_edge = np.unique(corner_edge[in_a_quad], return_inverse=True)
    sizes, edges = np.full(len(corner_vertex) // 4, 4), np.searchsorted(vertices, edges[used])
    with suppress(DirmollError):
        return any(layout_of(sizes, corner_vertex, corner_edge, edges, len(vertices)).cyclic)
    return False


def _other_face(vertex: Ints, edge: Ints, edges: Ints) -> Ints:
    """For each flag, the flag with the same vertex and edge in the other face, or `OUTSIDE`.

    At most two flags share a vertex and an edge, so subtracting a flag from their sum gives the other.
    """
    flag, key = np.arange(len(vertex)), 2 * edge + (vertex == edges[edge, 1])
    other = np.bincount(key, flag).astype(np.intp)[key] - flag
    return np.where(np.bincount(key)[key] == 2, other, OUTSIDE)


def _walk(step: Ints, start: Ints, faces: int) -> Ints:
    """Apply `step` repeatedly to the flags in `start`, and return a row of flags for each position.

    The walk ends when it leaves the mesh, returns to the start, or has as many flags as the mesh has faces.
    """
    # Each round doubles the rows, and the length of the step.
    rows, step = start[None], np.append(step, OUTSIDE)
    while rows.size < faces and rows[-1, 0] != OUTSIDE and start[0] not in rows[1:, 0]:
        rows, step = np.vstack([rows, step[rows]]), step[step]
    ends = np.flatnonzero((rows[1:, 0] == OUTSIDE) | (rows[1:, 0] == start[0]))
    return rows[: ends[0] + 1] if len(ends) else rows


def _check_whole(cells: Ints, after_a_lap: Ints, faces: int) -> None:
    visits = np.bincount(cells.ravel() // 8, minlength=faces)
    twisted = np.append(np.flatnonzero(visits > 1), after_a_lap[after_a_lap != cells[:, 0]] // 8)
    if len(twisted):
        raise DirmollError(f"its rows close with a twist at face {twisted[0]}, {NO_GRID}")
    if not visits.all():
        raise DirmollError(f"face {visits.argmin()} is not joined to face 0, {NO_GRID}. Separate the loose parts")
