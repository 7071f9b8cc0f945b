"""What a column's name says that it holds."""

import re

_UNITS = {
    "m": "m", "meter": "m", "meters": "m", "metre": "m", "metres": "m", "mm": "mm", "cm": "cm", "km": "km",
    "ft": "ft", "feet": "ft", "inch": "in", "inches": "in", "px": "px", "deg": "deg", "degrees": "deg", "°": "deg",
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
    "degrees": ("lat", "latitude", "lon", "long", "lng", "longitude"),
}
_JOINED = re.compile(f"(?:{'|'.join(_FILLERS)})([xyz])|([xyz])(?:{'|'.join(_FILLERS)})")
PATH_NAMES = ("spline", "spline id", "path", "path id", "curve", "curve id", "track id", "id")
"""The first that a table has splits it into paths."""


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|°", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def role_of(name: str) -> str | None:
    bare = words(re.sub(r"[(\[{].*", "", name))
    rest = [word for word in bare if word not in _FILLERS and (word not in _UNITS or len(bare) == 1)]
    if set(rest) & set(_ROLES["degrees"]) - {"long"}:
        return "degrees"
    if len(rest) != 1:
        return None
    joined = _JOINED.fullmatch(rest[0])
    word = (joined[1] or joined[2]) if joined else rest[0]
    role = next((role for role, spellings in _ROLES.items() if word in spellings), None)
    return "degrees" if role in ("x", "y") and unit_of(name) == "deg" else role


def might_be_z(name: str) -> bool:
    return any(word.rstrip("0123456789") in (*_ROLES["z"], *_ROLES["height"]) for word in words(name))


def unit_of(name: str) -> str | None:
    return next((_UNITS[word] for word in words(name)[1:] if word in _UNITS), None)
