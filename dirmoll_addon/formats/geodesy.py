"""Degrees on the WGS 84 ellipsoid to a flat map about an origin, and back.

The map is azimuthal and equidistant, as seen from the centre of the sphere that fits the ellipsoid at the origin. So it
has no seam at the date line and no trouble at a pole. Plain east-north-up coordinates would bend the heights, and fold
the far side of the Earth over the near one.
"""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats, ratio
from ..core.errors import DirmollError
from . import libraries

TRUE_WITHIN = 100_000
"""In metres. A map that extends farther than this gets a warning about distortion."""
ELLIPSOID_MARGIN = 1.05
"""The distortion on the ellipsoid is less than this factor times the distortion on a sphere."""


@dataclass(frozen=True)
class Origin:
    latitude: float
    longitude: float
    unit: float = 1.0
    """Metres in one unit of the map."""

    def __post_init__(self) -> None:
        check_degrees(self.longitude, self.latitude)

    def __str__(self) -> str:
        return f"{self.latitude:.12g},{self.longitude:.12g}"

    @classmethod
    def parse(cls, text: str, unit: float = 1.0) -> "Origin":
        try:
            latitude, longitude = map(float, re.split(r"\s*[,;\s]\s*", text.strip()))
        except ValueError:
            raise DirmollError(f"give a latitude and a longitude, as in 48.137,11.575, not {text!r}") from None
        return cls(latitude, longitude, unit)

    def to_map(self, places: Floats) -> Floats:
        """From (n, 3) longitude, latitude and height in metres, to east, north and that height."""
        longitude, latitude, height = places.T
        east, north, up = _geodesy().geodetic2enu(latitude, longitude, 0.0, self.latitude, self.longitude, 0.0)
        level = np.hypot(east, north)
        distance = self._radius * np.arctan2(level, self._radius + up)
        bearing = np.arctan2(east, north)
        return np.column_stack([distance * np.sin(bearing), distance * np.cos(bearing), height]) / self.unit

    def to_degrees(self, points: Floats) -> Floats:
        geodesy, (x, y, height) = _geodesy(), points.T.astype(float) * self.unit
        distance = np.hypot(x, y)
        angle = distance / self._radius
        if angle.max() > 1.05 * np.pi:
            raise DirmollError(f"a point is {distance.max() / 1000:,.0f} km from the origin, which is off the Earth")
        sideways = ratio(np.sin(angle), distance)
        ray = np.array(geodesy.enu2uvw(x * sideways, y * sideways, np.cos(angle), self.latitude, self.longitude))
        centre = np.array(geodesy.geodetic2ecef(self.latitude, self.longitude, -self._radius))[:, None]
        # Divided by its axes, the ellipsoid is the unit sphere, and the ray meets it at the root of a quadratic.
        shape = geodesy.Ellipsoid.from_name("wgs84")
        axes = np.array([[shape.semimajor_axis], [shape.semimajor_axis], [shape.semiminor_axis]])
        a, b, c = ((p * q / axes**2).sum(axis=0) for p, q in ((ray, ray), (ray, centre), (centre, centre)))
        latitude, longitude, _ = geodesy.ecef2geodetic(*(centre + ray * (np.sqrt(b * b - a * (c - 1)) - b) / a))
        return np.column_stack([longitude, latitude, height])

    def warnings(self, points: Floats) -> list[str]:
        """Warn if points on the map extend far enough to be distorted.

        Lengths toward the origin are true, and lengths across that direction grow by angle / sin(angle).
        """
        level = points[:, :2] * self.unit
        farthest = float(np.hypot(*level.T).max())
        if max(farthest, *np.ptp(level, axis=0)) <= 1.001 * TRUE_WITHIN:
            return []
        angle = min(farthest / self._radius, math.pi)
        percent = 100 * ELLIPSOID_MARGIN * (angle / math.sin(angle) - 1)
        step = 10.0 ** (math.floor(math.log10(percent)) - 1)
        size = f"up to {math.ceil(percent / step) * step:g}%" if percent < 200 else "more than 100%"
        return [
            f"It reaches {farthest / 1000:,.0f} km from the origin at {self}, where the flat map distorts lengths by "
            f"{size}. An --origin in its middle distorts least"
        ]

    @property
    def _radius(self) -> float:
        """The geometric mean of the ellipsoid's two radii of curvature."""
        shape = _geodesy().Ellipsoid.from_name("wgs84")
        return shape.semiminor_axis / (1 - (shape.eccentricity * math.sin(math.radians(self.latitude))) ** 2)


def check_degrees(longitude: float, latitude: float) -> None:
    """Raise if out of range. Longitude may reach ±360: some programs count from 0 to 360, or past the date line."""
    if not -90 <= latitude <= 90:
        swapped = ". Are latitude and longitude swapped?" if abs(longitude) <= 90 and abs(latitude) <= 180 else ""
        raise DirmollError(f"the latitude {latitude:.10g} is not from -90 to 90{swapped}")
    if not -360 <= longitude <= 360:
        raise DirmollError(f"the longitude {longitude:.10g} is not from -360 to 360")


def _geodesy() -> Any:
    return libraries.load("pymap3d")
