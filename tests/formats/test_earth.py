"""The map, against pyproj."""

import re

import numpy as np
import pytest
from pyproj import Geod

from dirmoll_addon import DirmollError
from dirmoll_addon.formats.geodesy import Origin

GEOD = Geod(ellps="WGS84")
ORIGINS = [(48, 11), (0, 0), (-35.4, 149.2), (-17, 179.99), (65, -180), (89.9, 30), (90, 0), (-90, 77)]


def around(origin, farthest, count=400):
    """Places, with their bearings and distances from the origin."""
    random = np.random.default_rng(0)
    bearing, distance = random.uniform(0, 360, count), farthest * np.linspace(0, 1, count)
    longitude, latitude, _ = GEOD.fwd(
        np.full(count, origin.longitude), np.full(count, origin.latitude), bearing, distance
    )
    return np.column_stack([longitude, latitude, random.uniform(-400, 9000, count)]), np.radians(bearing), distance


def distortion(origin, places, step=10.0):
    """The largest share by which a short step from any of the places has another length on the map."""
    found = []
    for bearing in range(0, 180, 15):
        ends = GEOD.fwd(*places.T[:2], np.full(len(places), bearing), np.full(len(places), step))[:2]
        moved = origin.to_map(np.column_stack([*ends, places[:, 2]])) - origin.to_map(places)
        found.append(np.abs(np.linalg.norm(moved, axis=1) / step - 1).max())
    return max(found)


@pytest.mark.parametrize("place", ORIGINS)
def test_x_is_east_y_is_north_and_lengths_are_the_ellipsoids(place):
    origin = Origin(*place)
    places, bearing, distance = around(origin, 100_000)
    points = origin.to_map(places)
    assert points[:, :2] == pytest.approx((distance * [np.sin(bearing), np.cos(bearing)]).T, abs=0.1)
    assert np.array_equal(points[:, 2], places[:, 2])
    true = GEOD.inv(*places[1:, :2].T, *places[:-1, :2].T)[2]
    assert np.hypot(*np.diff(points[:, :2], axis=0).T) == pytest.approx(true, rel=1e-4)
    assert distortion(origin, places) < 5e-5
    assert distortion(origin, around(origin, 450_000, 40)[0]) < 1e-3
    assert distortion(origin, around(origin, 1_000_000, 40)[0]) < 5e-3


@pytest.mark.parametrize("farthest", [1, 1e5, 1.9e7])
@pytest.mark.parametrize("place", ORIGINS)
def test_the_way_back_is_exact(place, farthest):
    origin = Origin(*place, unit=0.01)
    places = around(origin, farthest)[0]
    back = origin.to_degrees(origin.to_map(places))
    assert GEOD.inv(*places.T[:2], *back.T[:2])[2].max() < 1e-5
    assert back[:, 2] == pytest.approx(places[:, 2], abs=1e-9)


@pytest.mark.parametrize("farthest", [1.1e5, 1e6, 8e6])
@pytest.mark.parametrize("place", ORIGINS[:3] + ORIGINS[5:6])
def test_a_wide_map_has_a_warning_that_bounds_its_distortion(place, farthest):
    origin = Origin(*place)
    places = around(origin, farthest)[0]
    (warning,) = origin.warnings(origin.to_map(places))
    told = float(re.search(r"up to ([\d.]+)%", warning)[1]) / 100
    assert told / 1.25 < distortion(origin, places) <= told


def test_a_map_of_100_km_has_no_warning_and_one_beyond_the_earth_is_refused():
    assert Origin(48, 11).warnings(np.array([[0, 0, 0], [100_000.0, 0, 0]])) == []
    with pytest.raises(DirmollError, match="30,000 km from the origin"):
        Origin(48, 11).to_degrees(np.array([[3e7, 0, 0]]))
