"""The attributes of a surface result, which either come from its source or belong to the user.

We store a digest of each attribute that we write. An attribute that has no digest, or no longer matches it, belongs to
the user and is kept.
"""

import json
import zlib
from typing import Any, cast

from bpy.types import Mesh, Object

from ...job.grids import Layer
from ...job.surfacing import Surfaced
from .. import bulk, quads
from . import surface_colors
from .stored import stored_on


def users_data(result: Object) -> list[str]:
    """Descriptions of what the user has added to the result's points, edges or faces."""
    mesh, written = cast(Mesh, result.data), _written(result)
    found = [f"attribute '{name}'" for name, digest in _digests(mesh).items() if written.get(name) != digest]
    found += [f"vertex group '{group.name}'" for group in result.vertex_groups]
    flat = bulk.get_attribute(mesh, "sharp_face", "FACE")
    if flat is not None and flat.any() and not flat.all():
        found.append("flat faces")
    return found


def are_in_the_way(result: Object, surfaced: Surfaced) -> bool:
    """Whether the update would rebuild the faces, and so lose data that the user has added to the mesh."""
    return not quads.has(cast(Mesh, result.data), surfaced.samples.quads) and bool(users_data(result))


def write(result: Object, surfaced: Surfaced, source_data: Any) -> None:
    """Write the surface and its attributes to the result's mesh. If the faces are the same, they are not rebuilt."""
    mesh, written = cast(Mesh, result.data), _written(result)
    if quads.has(mesh, surfaced.samples.quads):
        present = _digests(mesh)
        own = {name for name in (*present, *written) if present.get(name) != written.get(name)}
        bulk.set_attribute(mesh, "position", "FLOAT_VECTOR", surfaced.points)
    else:
        flat, own, written = bulk.get_attribute(mesh, "sharp_face", "FACE"), set(), {}
        quads.rebuild(mesh, surfaced.points, surfaced.samples.quads)
        if flat is not None and len(flat) and flat.all():
            mesh.shade_flat()
    carried = [name for name in surfaced.grid.layers if name not in own and name not in surface_colors.NAMES]
    is_new = not set(carried) <= written.keys()
    with quads.with_roles_of(source_data if is_new else mesh, mesh):
        for name in written.keys() - own - set(carried):
            quads.remove_layer(mesh, name)
        for name in carried:
            quads.write_layer(mesh, name, surfaced.layer(name))
    notes = {name: digest for name, digest in _digests(mesh).items() if name not in own}
    stored_on(result).layers = json.dumps(notes | {name: written[name] for name in own if name in written})
    surface_colors.write(mesh, surfaced)
    mesh.update()


def _written(result: Object) -> dict[str, int]:
    return dict(json.loads(stored_on(result).layers or "{}"))


def _digests(mesh: Mesh) -> dict[str, int]:
    return {name: _digest(layer) for name, layer in quads.layers_of(mesh, surface_colors.NAMES).items()}


def _digest(layer: Layer) -> int:
    return zlib.crc32(layer.values.data)
