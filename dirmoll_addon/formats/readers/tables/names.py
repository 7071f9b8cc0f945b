"""What a column's name says that it holds."""

import re
from collections.abc import Collection

_UNITS = {
    "m": "m", "meter": "m", "meters": "m", "metre": "m", "metres": "m", "mm": "mm", "cm": "cm", "km": "km",
    "ft": "ft", "feet": "ft", "inch": "in", "inches": "in", "px": "px", "deg": "deg", "degrees": "deg", "°": "deg",
    "degree": "deg", "rad": "rad", "radian": "rad", "radians": "rad", "foot": "ft", "yd": "yd", "yards": "yd",
    "kilometers": "km", "kilometres": "km", "mi": "mi", "miles": "mi", "fuß": "ft", "pieds": "ft", "dm": "dm",
}  # fmt: skip
_FILLERS = {
    "p", "pos", "position", "loc", "location", "coord", "coords", "coordinate", "point", "pt", "co", "world", "local",
    "axis", "utm", "waypoint", "wp", "vertex", "in", "value",
}  # fmt: skip
_ROLES = {
    "x": ("x", "px", "easting", "east"),
    "y": ("y", "py", "northing", "north"),
    "z": ("z", "pz", "alt", "altitude", "ele", "elev", "elevation", "up"),
    "height": ("height", "h", "depth", "down", "höhe", "hoehe", "hauteur", "altura"),
    "latitude": ("lat", "latitude", "latitud", "breitengrad", "breite", "latitudine"),
    "longitude": ("lon", "long", "lng", "longitude", "longitud", "längengrad", "länge", "laenge", "longitudine"),
}
DEGREES = ("longitude", "latitude")
METRES: dict[str | None, float] = {
    "m": 1.0, "mm": 0.001, "cm": 0.01, "dm": 0.1, "km": 1000.0, "ft": 0.3048, "in": 0.0254, "yd": 0.9144,
    "mi": 1609.344,
}  # fmt: skip
ALSO_SIZES = {"long", "breite", "länge", "laenge"}
"""These words can also mean a size, so they mean latitude or longitude only when they stand alone."""
_JOINED = re.compile(f"(?:{'|'.join(_FILLERS)})([xyz])|([xyz])(?:{'|'.join(_FILLERS)})")
PATH_NAMES = ("spline", "spline id", "path", "path id", "curve", "curve id", "track id", "id")
"""Names of columns that split a table into paths. The first of these that the table has is used."""
GROUP_NAMES = (
    "name", "path name", "track name", "route name", "track", "route", "line", "segment", "group", "layer", "label",
    "object", "lap",
)  # fmt: skip
"""Names of columns that might be meant to split a table. They only cause a warning."""
DATE_NAMES = ("date", "utc date", "gps date", "local date", "datum")
TIME_NAMES = (
    "time", "t", "timestamp", "time stamp", "datetime", "date time", "utc time", "gps time", "local time", "utc",
    "unix time", "elapsed", "seconds", "ts", "zeit", "uhrzeit", *DATE_NAMES,
)  # fmt: skip
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "utc"), 1.0),
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
TIME_WORDS = {*TIME_UNITS, "hhmmss", "yymmdd", "ddmmyy", "mmddyy", "yyyymmdd"}
_CODES = re.compile(r"(?:action\w*|\w*type|\w*mode|id|code|flags?|status|state|command|cmd|class|dir|fix)\d*")


def is_a_code(name: str) -> bool:
    """Whether whole numbers under this heading are codes, such as a mode or an id, which cannot be interpolated."""
    return any(_CODES.fullmatch(word) for word in words(name))


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def role_of(name: str) -> str | None:
    bare = words(re.sub(r"[(\[{].*", "", name))
    rest = [word for word in bare if word not in _FILLERS and (word not in _UNITS or len(bare) == 1)]
    for angle in DEGREES:
        if set(rest) & set(_ROLES[angle]) - ALSO_SIZES:
            return angle
    if len(rest) != 1:
        return None
    joined = _JOINED.fullmatch(rest[0])
    word = (joined[1] or joined[2]) if joined else rest[0]
    role = next((role for role, spellings in _ROLES.items() if word in spellings), None)
    return DEGREES[role == "y"] if role in ("x", "y") and unit_of(name) == "deg" else role


def has_degrees(names: list[str] | None) -> bool:
    return set(DEGREES) <= set(map(role_of, names or ()))


def columns_named(names: list[str] | None, wanted: tuple[str, ...], ignoring: Collection[str] = ()) -> list[int]:
    """The columns with the `wanted` names, in that order. Words in `ignoring` are skipped, except as a name's first."""
    plain = [" ".join(w for n, w in enumerate(words(name)) if not n or w not in ignoring) for name in names or ()]
    return [column for name in wanted for column, found in enumerate(plain) if found == name]


def might_be_z(name: str) -> bool:
    return any(word.rstrip("0123456789") in (*_ROLES["z"], *_ROLES["height"]) for word in words(name))


def unit_of(name: str) -> str | None:
    found = next((_UNITS[word] for word in words(name)[1:] if word in _UNITS), None)
    return found or ("in" if re.search(r"[(\[]in[)\]]|_in$", name) else None)


def qualifiers(name: str) -> list[str]:
    """The words after the one that names a coordinate, without units and fillers."""
    found = words(name)
    named = (
        rank for rank, word in enumerate(found) if any(word.rstrip("0123456789") in each for each in _ROLES.values())
    )
    return [word for word in found[next(named, len(found)) + 1 :] if word not in _FILLERS and word not in _UNITS]
