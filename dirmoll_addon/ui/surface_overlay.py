"""What the overlay draws for a surface: its faces in their curvature colours, lit so that its shape still shows."""

from functools import cache
from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..scene import bulk, quads
from ..scene.results import surface_colors
from ..scene.results.stored import stored_on
from .curve_overlay import batch_of

VERTEX_CODE = """
void main() {
    gl_Position = to_screen * vec4(pos, 1.0);
    facing = turn * normal;
    shade = color;
}
"""
# One soft light from above the left shoulder, on whichever side faces the eye.
FRAGMENT_CODE = """
void main() {
    float light = abs(dot(facing, vec3(-0.35, 0.5, 0.792))) / max(length(facing), 1e-20);
    lit = vec4(shade * (0.2 + 0.8 * light * light), opacity);
}
"""


def key_of(result: Object) -> tuple[Any, ...]:
    """A cache key that changes whenever the batch must be rebuilt, also when the result's modifiers change its mesh."""
    stored, shown = stored_on(result), _shown(result)
    mesh = shown.data
    some = [tuple(mesh.vertices[index].co) for index in range(0, len(mesh.vertices), len(mesh.vertices) // 16 + 1)]
    return stored.fingerprint, stored.seen_digest, len(mesh.loops), some, np.array(shown.bound_box).tobytes()


class SurfaceBatch:
    def __init__(self, result: Object) -> None:
        self.key, self.batch = key_of(result), None
        mesh = _shown(result).data
        colors = bulk.get_attribute(mesh, surface_colors.COLOR)
        if colors is not None and len(mesh.polygons):
            corners = bulk.get(mesh.loop_triangles, "loops", 3, np.int32)
            vertex, normals = quads.corner_values(mesh, "vert"), bulk.get(mesh.vertex_normals, "vector", 3)
            arrays = {"pos": quads.positions(mesh), "normal": normals, "color": colors[:, :3]}
            self.batch = batch_of(_shader(), "TRIS", vertex[corners], **arrays)

    def draw(self, projection: Matrix, to_eye: Matrix, opacity: float) -> None:
        if self.batch is not None:
            shader = _shader()
            shader.bind()
            shader.uniform_float("to_screen", projection @ to_eye)
            shader.uniform_float("turn", to_eye.to_3x3().inverted_safe().transposed())
            shader.uniform_float("opacity", opacity)
            self.batch.draw(shader)


def forget() -> None:
    _shader.cache_clear()


def _shown(result: Object) -> Any:
    return result.evaluated_get(bpy.context.view_layer.depsgraph)


@cache
def _shader() -> Any:
    types: Any = gpu.types
    between, info = types.GPUStageInterfaceInfo("dirmoll_skin"), types.GPUShaderCreateInfo()
    between.smooth("VEC3", "facing")
    between.smooth("VEC3", "shade")
    for slot, (kind, name) in enumerate((("VEC3", "pos"), ("VEC3", "normal"), ("VEC3", "color"))):
        info.vertex_in(slot, kind, name)
    info.push_constant("MAT4", "to_screen")
    info.push_constant("MAT3", "turn")
    info.push_constant("FLOAT", "opacity")
    info.vertex_out(between)
    info.fragment_out(0, "VEC4", "lit")
    info.vertex_source(VERTEX_CODE)
    info.fragment_source(FRAGMENT_CODE)
    return gpu.shader.create_from_info(info)
