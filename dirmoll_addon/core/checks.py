"""The one place where arguments are coerced and checked. Every error names its argument."""

import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .arrays import Flags, Floats, Ints, ratio, unit
from .errors import DirmollError

LARGEST_NUMBER = 1e30
MAX_SAMPLES = 20_000_000
MAX_NODES = 2_000_000
MAX_QUERIES = 2_000_000


def numbers(name: str, value: Any) -> Floats:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise DirmollError(f"{name} must be a number or a regular array of real numbers") from None


def finite(name: str, value: Any) -> Floats:
    array = numbers(name, value)
    if not np.isfinite(array).all():
        raise DirmollError(f"{name} must be finite")
    return array


def points(value: Any) -> Floats:
    array = numbers("points", value)
    if array.shape[:1] == (0,):
        raise DirmollError("points is empty: a curve needs at least 2 points")
    if array.ndim != 2 or not array.shape[1]:
        raise DirmollError(f"points must have the shape (n, d), one row for each point, not {array.shape}")
    return array


def grid(value: Any) -> Floats:
    """Return a checked copy, so that the caller may go on changing the original array."""
    array = numbers("grid", value)
    if array.ndim != 3 or not array.size:
        raise DirmollError(f"grid must have the shape (m, n, d), a point for each row and column, not {array.shape}")
    rows = array.reshape(-1, array.shape[2])
    coordinates(rows, lambda index: "the point in row {}, column {}".format(*divmod(index, array.shape[1])))
    return array.copy()


def coordinates(rows: Floats, place: Callable[[int], str]) -> None:
    if not -LARGEST_NUMBER <= rows.min() <= rows.max() <= LARGEST_NUMBER:
        index = int(np.argmin((np.abs(rows) <= LARGEST_NUMBER).all(axis=1)))
        fault = f"is farther out than {LARGEST_NUMBER:g}" if np.isfinite(rows[index]).all() else "is not finite"
        values = ", ".join(f"{value:g}" for value in rows[index])
        raise DirmollError(f"{place(index)} {fault}: ({values})")


def distances(answer: Any, rows: Floats) -> Floats:
    """Check what the user's `obstacles` function returned for the points `rows`."""
    found = numbers("what obstacles returns", answer)
    if found.shape != (len(rows),):
        raise DirmollError(
            f"obstacles must return one distance for each point, in the shape ({len(rows)},), not {found.shape}"
        )
    if not found.min() >= 0:
        index = int(np.argmin(found >= 0))
        values = ", ".join(f"{value:g}" for value in rows[index])
        raise DirmollError(f"obstacles must return distances of zero or more, not {found[index]:g} at ({values})")
    return found


def heights(answer: Any, rows: Floats) -> Floats:
    """Check what the user's `ground` function returned for the positions `rows`."""
    found = numbers("what ground returns", answer)
    if found.shape != (len(rows),):
        raise DirmollError(
            f"ground must return one height for each place, in the shape ({len(rows)},), not {found.shape}"
        )
    if (wrong := np.abs(found) > LARGEST_NUMBER).any():
        (x, y), height = rows[wrong.argmax()], found[wrong.argmax()]
        raise DirmollError(f"ground must return finite heights, or NaN for none, not {height:g} at ({x:g}, {y:g})")
    return found


def direction(name: str, value: Any, dimension: int, cyclic: Flags) -> Floats:
    """(d, chains) a unit vector for each chain, or zero where it has none."""
    if value is None:
        return np.zeros((dimension, len(cyclic)))
    array = finite(name, value)
    if array.shape not in ((dimension,), (len(cyclic), dimension)):
        raise DirmollError(
            f"{name} must be a vector of {dimension} numbers, or one for each chain, not of the shape {array.shape}"
        )
    rows = np.broadcast_to(array, (len(cyclic), dimension))
    if (wrong := rows.any(axis=1) & cyclic).any() and (array.ndim == 2 or len(cyclic) == 1):
        which = f"spline {wrong.argmax()}" if len(cyclic) > 1 else "this one"
        raise DirmollError(f"{name} needs an open chain, and {which} is cyclic")
    return unit(ratio(rows.T, np.abs(rows).max(axis=1)))


def place_of(index: int, starts: Ints, noun: str = "vertex") -> str:
    """Name a point by its number within its spline, and name the spline if there are several."""
    spline = int(np.searchsorted(starts, index, side="right")) - 1
    return f"{noun} {index - starts[spline]}" + (f" of spline {spline}" if len(starts) > 2 else "")


def per_point(name: str, value: Any, starts: Ints, *, low: float, high: float = LARGEST_NUMBER) -> Floats:
    """One value for all points, as a 0-d array, or one for each."""
    array = numbers(name, value)
    if array.shape not in ((), (starts[-1],)):
        raise DirmollError(f"{name} must be one number or one for each of the {starts[-1]} points, not {array.shape}")
    wrong = np.flatnonzero(~((array >= low) & (array <= high)))
    if len(wrong):
        found = array.flat[wrong[0]]
        rule = "finite" if not np.isfinite(found) else f"at least {low:g}" if found < low else f"at most {high:g}"
        place = f" at {place_of(wrong[0], starts, 'point')}" if array.ndim else ""
        raise DirmollError(f"{name} must be {rule}, not {found:g}{place}")
    return array


def number(name: str, value: Any) -> float:
    array = numbers(name, value)
    if array.ndim or not math.isfinite(array):
        raise DirmollError(f"{name} must be one finite number, not {value}")
    return float(array)


def distance(name: str, value: Any, *, zero: bool = False) -> float | None:
    """An optional distance: None, or a finite number that is positive, or zero where that has a meaning."""
    if value is None:
        return None
    if not zero:
        return positive(name, value)
    if (found := number(name, value)) < 0:
        raise DirmollError(f"{name} must be zero or more, not {found:g}")
    return found


def positive(name: str, value: Any) -> float:
    if (found := number(name, value)) <= 0:
        raise DirmollError(f"{name} must be more than zero, not {found:g}")
    return found


def between(name: str, value: Any, low: float, high: float) -> float:
    if not low <= (found := number(name, value)) <= high:
        raise DirmollError(f"{name} must be from {low:g} to {high:g}, not {found:g}")
    return found


def whole(name: str, value: Any, low: int) -> int:
    found = number(name, value)
    if found != int(found) or found < low:
        raise DirmollError(f"{name} must be a whole number of at least {low}, not {value}")
    return int(found)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise DirmollError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def sample_count(count: float) -> None:
    if not count <= MAX_SAMPLES:
        raise DirmollError(
            f"this would take about {count:,.0f} samples and the limit is {MAX_SAMPLES:,}: "
            "use a larger step or tolerance, or fewer samples per corner"
        )


def surface_sample_count(count: int, remedy: str = "use fewer samples per cell", limit: int = MAX_SAMPLES) -> None:
    if count > limit:
        raise DirmollError(f"this would take {count:,} samples and the limit is {limit:,}: {remedy}")


def query_count(count: float) -> None:
    if not count <= MAX_QUERIES:
        raise DirmollError(
            f"proving the clearance would take over {MAX_QUERIES:,} distance queries at once: "
            "use a larger clearance, or smooth the path in pieces"
        )


def node_count(count: float, task: str = "meeting the minimum radius by missing vertices") -> None:
    if not count <= MAX_NODES:
        raise DirmollError(
            f"{task} would take about {count:,.0f} nodes and the limit is {MAX_NODES:,}: "
            "simplify the path, or smooth it in pieces"
        )
