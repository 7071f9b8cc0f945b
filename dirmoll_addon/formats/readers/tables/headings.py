"""Applying the units and hemispheres that a heading or a units row states to degrees and heights."""

import math

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError
from .columns import Columns
from .layout import Layout
from .names import METRES, qualifiers, unit_of
from .table import Table

ANGLE_UNITS = {
    "rad": ("radians", 180 / math.pi),
    **dict.fromkeys(("e7", "1e7", "dege7"), ("degrees × 10⁷", 1e-7)),
    **dict.fromkeys(("e6", "1e6", "microdegrees"), ("degrees × 10⁶", 1e-6)),
    "semicircles": ("semicircles", 180 / 2**31),
    "gon": ("gon", 0.9),
}
POSITIVE = ({"e", "east", "ost"}, {"n", "north", "nord"})
NEGATIVE = ({"w", "west"}, {"s", "south", "süd"})
HARMLESS = {
    "wgs", "wgs84", "84", "dd", "decimal", "dec", "dms", "gps", "gnss", "msl", "amsl", "asl", "agl", "above", "sea",
    "level", "ground", "takeoff", "home", "rel", "relative", "abs", "absolute", "baro", "ellipsoid", "raw", "grad",
}  # fmt: skip
"""Words in a heading that say how a value was measured, and call for no conversion."""


def angle_unit(layout: Layout, column: int) -> tuple[str, float]:
    """The name of the column's angle unit, and the number of degrees in that unit."""
    heading = layout.with_unit(column)
    said = [unit_of(heading), *qualifiers(heading)]
    return next((ANGLE_UNITS[word] for word in said if word in ANGLE_UNITS), ("degrees", 1.0))


def height_unit(layout: Layout, column: int) -> str:
    unit = unit_of(layout.with_unit(column))
    return unit if unit and unit in METRES else "m"


def apply_to(points: Floats, table: Table, columns: Columns, signed_axes: set[int]) -> list[str]:
    """Convert the points to degrees east and north, in place. Return remarks on headings with unknown words."""
    layout, remarks = table.layout, []
    for axis, column in enumerate(columns.coordinates):
        heading = layout.with_unit(column)
        said = set(qualifiers(heading))
        if axis < 2:
            points[:, axis] *= angle_unit(layout, column)[1]
            if said & NEGATIVE[axis] and not said & POSITIVE[axis] and axis not in signed_axes:
                _turn_round(points[:, axis], table, column)
            said -= {*POSITIVE[axis], *NEGATIVE[axis], *ANGLE_UNITS}
        if unknown := sorted(word for word in said - HARMLESS if not word.isdigit()):
            unit = angle_unit(layout, column)[0] if axis < 2 else height_unit(layout, column)
            remarks.append(
                f"The word {unknown[0]!r} in {heading!r} is not understood, so that column is read as {unit}"
            )
    return remarks


def _turn_round(values: Floats, table: Table, column: int) -> None:
    """Negate the values under a heading that says south or west, except in cells that name their own hemisphere."""
    is_bare = np.array([not any(side in cell for side in "NSEW") for cell in table.cells(column)])
    for row in np.flatnonzero(is_bare & (values < 0))[:1]:
        raise DirmollError(
            f"{table.place(row, column)}: {table.cells(column)[row]!r} has a minus sign under a heading that says "
            "south or west, so it could be on either side. Take the hemisphere out of the heading, or the sign"
        )
    values[is_bare] *= -1
