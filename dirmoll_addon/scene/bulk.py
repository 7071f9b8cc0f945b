"""Reading and writing Blender's collections as arrays. float32 and int32 match its storage, so copies are fast."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_LAYOUTS: dict[str, tuple[str, type, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int32, 1),
    "BOOLEAN": ("value", bool, 1),
    "INT16_2D": ("value", np.int32, 2),
    "INT32_2D": ("value", np.int32, 2),
    "FLOAT2": ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT4": ("vector", np.float32, 4),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color", np.float32, 4),
    "QUATERNION": ("value", np.float32, 4),
    "FLOAT4X4": ("value", np.float32, 16),
}


def get(collection: Any, name: str, width: int = 1, dtype: type = np.float32) -> NDArray[Any]:
    values: NDArray[Any] = np.empty(len(collection) * width, dtype=dtype)
    collection.foreach_get(name, values)
    return values if width == 1 else values.reshape(-1, width)


def get_attribute(geometry: Any, name: str, domain: str = "POINT") -> NDArray[Any] | None:
    attribute = geometry.attributes.get(name)
    if attribute is None or attribute.domain != domain or attribute.data_type not in _LAYOUTS:
        return None
    field, dtype, width = _LAYOUTS[attribute.data_type]
    return get(attribute.data, field, width, dtype)


def set_attribute(geometry: Any, name: str, kind: str, values: NDArray[Any], domain: str = "POINT") -> None:
    attribute = geometry.attributes.get(name)
    if attribute is not None and (attribute.data_type, attribute.domain) != (kind, domain):
        geometry.attributes.remove(attribute)
    attribute = geometry.attributes.get(name) or geometry.attributes.new(name, kind, domain)
    field, dtype, _ = _LAYOUTS[kind]
    attribute.data.foreach_set(field, np.ascontiguousarray(values, dtype=dtype).ravel())


def points_of(spline: Any) -> Any:
    return spline.bezier_points if spline.type == "BEZIER" else spline.points
