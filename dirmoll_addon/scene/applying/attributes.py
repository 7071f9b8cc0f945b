"""All the named attributes of a mesh, a Curves object or a drawing, as arrays."""

from typing import Any

import numpy as np

from ...job.polylines import Channels
from .. import bulk
from ..sources.attributes import names
from .resampling import Resampling

UNSAFE = "curve_type"
"""This attribute is skipped, because writing it corrupts Blender's memory."""


def read(geometry: Any, domain: str) -> Channels:
    found = {}
    for attribute in geometry.attributes:
        if attribute.domain != domain or attribute.name == UNSAFE:
            continue
        if attribute.data_type == "STRING":
            found[attribute.name] = np.array([item.value for item in attribute.data], dtype=object)
        elif (values := bulk.get_attribute(geometry, attribute.name, domain)) is not None:
            found[attribute.name] = values
    return found


def write(geometry: Any, domain: str, columns: Channels) -> None:
    """The attributes must exist already."""
    for name, values in columns.items():
        attribute = geometry.attributes[name]
        if attribute.data_type == "STRING":
            # Blender has no bulk access to strings.
            for item, value in zip(attribute.data, values, strict=True):
                item.value = value
        else:
            bulk.set_attribute(geometry, name, attribute.data_type, values, domain)


def extended(old: Channels, new: Channels) -> Channels:
    return {name: np.concatenate([values, new[name]]) for name, values in old.items()}


def resampled(geometry: Any, columns: Channels, resampling: Resampling) -> Channels:
    """Turn attributes with a row for each source point into attributes with a row for each sample."""
    found = {"position": resampling.dense.points}
    for name in columns.keys() - found.keys():
        if geometry.attributes[name].data_type == "QUATERNION":
            found[name] = resampling.rotations(columns[name])
        else:
            found[name] = resampling.values(columns[name], name if columns[name].ndim == 1 else "")
    return found


def remove(geometry: Any, *unwanted: str) -> None:
    for name in unwanted:
        if name in geometry.attributes:
            geometry.attributes.remove(geometry.attributes[name])


def remove_marks(geometry: Any) -> None:
    remove(geometry, *names("epsilon"), *names("gamma"))
