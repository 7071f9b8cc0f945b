"""Latitudes and longitudes as people write them: 48.2083, 48,2083°, 48.2083 N, 48 12 30 N or N 48° 12' 30"."""

import re

from ....core.errors import DirmollError

_PART = r"\d{1,3}(?:[.,]\d*)?"
_SIXTIETHS = rf"""(?:({_PART}) ?['′]? ?(?:(?<=['′ ])({_PART}) ?["″']*)?)?"""
_ANGLE = re.compile(rf"([-+NSEWO]?) ?({_PART}(?:[eE][-+]?\d\d?)?) ?(?:(?:[°º]|(?<= )) ?{_SIXTIETHS})? ?([NSEWO]?)")
_MARKED = re.compile(r"[°º]|[., ]\d+ ?[NSEWO]$|^[NSEW] ?\d+[., ]")


def is_marked_angle(text: str) -> bool:
    """Whether the text can only be an angle, because it has a degree sign or a hemisphere letter."""
    return _MARKED.search(text) is not None and bool(_ANGLE.fullmatch(text))


def degrees_in(text: str, hemispheres: str) -> float:
    """Parse an angle as signed degrees. `hemispheres` is "NS" for a latitude and "EW" for a longitude."""
    found = _ANGLE.fullmatch(text)
    if found is None:
        raise DirmollError(f"{text[:40]!r} is not a number of degrees" if text else "the cell is empty")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    side = found[1] + found[5]
    if side == "O":
        raise DirmollError(f"the O in {text[:40]!r} is east in German and west in Spanish. Write E or W")
    if side not in ("", "+", "-", *hemispheres) or max(minutes, seconds) > 60 or (found[3] and degrees % 1):
        raise DirmollError(f"{text[:40]!r} is not a {'latitude' if hemispheres == 'NS' else 'longitude'}")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "S", "W") else 1)
