"""Per-vertex values on geometry that has named attributes.

`dirmoll_epsilon` and `dirmoll_gamma` hold the values. Each has a companion `..._set`, which is 1 where the value
applies. A new vertex gets 0 there. A vertex made by subdividing gets less than 1 if either neighbour has no value.
"""

from typing import Any

import numpy as np

from ...core.arrays import Flags
from ...job.polylines import Channels
from .. import bulk


def names(setting: str) -> tuple[str, str]:
    return f"dirmoll_{setting}", f"dirmoll_{setting}_set"


def point_values(geometry: Any) -> Channels:
    """Whichever of radius, tilt, epsilon and gamma the geometry has."""
    found = {name: values for name in ("radius", "tilt") if (values := _floats(geometry, name)) is not None}
    for setting in ("epsilon", "gamma"):
        values, applies = (_floats(geometry, name) for name in names(setting))
        if values is not None:
            found[setting] = values if applies is None else np.where(applies > 0.999, values, np.nan)
    return found


def override(geometry: Any, selected: Flags, values: dict[str, float | None]) -> None:
    present = point_values(geometry)
    for setting, value in values.items():
        if setting in present or value is not None:
            own = np.where(selected, np.nan if value is None else value, present.get(setting, np.nan))
            for name, array in zip(names(setting), (np.nan_to_num(own), ~np.isnan(own)), strict=True):
                bulk.set_attribute(geometry, name, "FLOAT", array)


def _floats(geometry: Any, name: str) -> Any:
    values = bulk.get_attribute(geometry, name)
    return None if values is None or values.ndim > 1 else values.astype(np.float32, copy=False)
