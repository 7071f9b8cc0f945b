"""Which columns hold the coordinates, and which one splits the paths."""

from dataclasses import replace
from typing import NamedTuple

from ....core.errors import DirmollError
from .layout import Layout, split
from .names import DEGREES, PATH_NAMES, columns_named, has_degrees, might_be_z, role_of, unit_of, words

ASK = "Give --columns the names or the numbers of x, y and z, in that order, with commas between them"
NO_HEIGHTS = {"depth", "down", "acc", "accuracy", "error", "err", "speed", "vel", "velocity", "gain", "kph"}


class Columns(NamedTuple):
    coordinates: list[int]
    path: int | None
    degrees: bool = False
    """Whether the coordinates are longitude, latitude and perhaps height."""


def renamed(layout: Layout, wanted: str | None) -> Layout:
    """The layout with the names from --columns as its header, if that option names every column."""
    entries = [entry.strip() for entry in (wanted or "").split(",")]
    return replace(layout, names=entries) if _is_new_header(layout, entries) else layout


def choose_columns(layout: Layout, wanted: str | None, degrees: bool | None = None, first_row: str = "") -> Columns:
    if wanted:
        found = _as_asked(layout, [entry.strip() for entry in wanted.split(",")], degrees)
    elif layout.names is not None:
        found = _by_name(list(map(layout.with_unit, range(layout.width))), degrees)
    elif layout.width > 3:
        cells = enumerate(split(first_row, layout.separator)[:12], 1)
        choices = ", ".join(f"{number} is {cell[:20]!r}" for number, cell in cells)
        raise DirmollError(
            f"it has {layout.width} columns and no names for them. In line {layout.first_row + 1}, column {choices}. "
            f"{ASK}. For degrees, give longitude first, and add --degrees"
        )
    else:
        found = Columns(list(range(layout.width)), None)
    return found if degrees is None else found._replace(degrees=degrees)


def column_called(layout: Layout, entry: str, option: str) -> int:
    """The index of the column that `entry` gives by name, or by number from 1."""
    names = [name.casefold() for name in layout.names or ()]
    if entry.isascii() and entry.isdigit() and 1 <= int(entry[:9]) <= layout.width:
        return int(entry) - 1
    if entry.casefold() in names:
        return names.index(entry.casefold())
    known = f"its columns are {', '.join(map(repr, layout.names[:12]))}, or " if layout.names else ""
    raise DirmollError(f"{option}: there is no column {entry!r}; {known}use the numbers 1 to {layout.width}")


def _by_name(names: list[str], degrees: bool | None) -> Columns:
    roles = [role_of(name) for name in names]
    has_lengths = {"x", "y"} <= set(roles)
    if has_degrees(names) and (degrees or not has_lengths):
        return Columns([*(_only(role, names, roles) for role in DEGREES), *_height(names)], _path_column(names), True)
    if not has_lengths:
        raise DirmollError(
            f"no columns are named x and y, or latitude and longitude, among {', '.join(map(repr, names[:12]))}. {ASK}"
        )
    if "z" not in roles and (doubtful := next(filter(might_be_z, names), None)):
        raise DirmollError(f"the column {doubtful!r} may or may not be z. {ASK}")
    found = [_only(axis, names, roles) for axis in "xyz" if axis in roles]
    if not degrees and len({unit for column in found if (unit := unit_of(names[column]))}) > 1:
        raise DirmollError(f"the columns {', '.join(repr(names[column]) for column in found)} have different units")
    return Columns(found, _path_column(names))


def _height(names: list[str]) -> list[int]:
    """The height column of a table of degrees, in a list of 0 or 1. Raises if it may be, say, a depth or an error."""
    found = [column for column, name in enumerate(names) if role_of(name) == "z"]
    found = found or [column for column, name in enumerate(names) if might_be_z(name)]
    if len(found) > 1:
        raise DirmollError(f"{' and '.join(repr(names[column]) for column in found)} could each be the height. {ASK}")
    if found and NO_HEIGHTS & set(words(names[found[0]])):
        raise DirmollError(f"the column {names[found[0]]!r} may or may not be the height. {ASK}")
    return found


def _only(axis: str, names: list[str], roles: list[str | None]) -> int:
    found = [column for column, role in enumerate(roles) if role == axis]
    plain = [column for column in found if words(names[column])[0] == axis]
    if axis in DEGREES:
        plain = [column for column in found if len(words(names[column])) == 1]
    if len(found) > 1 and len(plain) != 1:
        raise DirmollError(f"{' and '.join(repr(names[column]) for column in found)} could each be {axis}. {ASK}")
    return (plain or found)[0]


def _path_column(names: list[str] | None) -> int | None:
    return next(iter(columns_named(names, PATH_NAMES)), None)


def _as_asked(layout: Layout, entries: list[str], degrees: bool | None) -> Columns:
    if _is_new_header(layout, entries):
        return _by_name(entries, degrees)
    found = [column_called(layout, entry, "--columns") for entry in entries]
    if not 2 <= len(found) <= 4 or len(set(found)) < len(found):
        raise DirmollError("--columns takes different columns: x and y, then perhaps z, then perhaps the path's id")
    path = found[3] if len(found) == 4 else _path_column(layout.names)
    roles = [role_of(layout.names[column]) for column in found[:2]] if layout.names else []
    in_degrees = set(roles) == set(DEGREES) and degrees is not False
    if in_degrees and roles[0] == "latitude":
        found[:2] = found[1], found[0]
    return Columns(found[:3], None if path in found[:3] else path, in_degrees)


def _is_new_header(layout: Layout, entries: list[str]) -> bool:
    """Whether the entries of --columns are new names for all the columns, rather than a choice among them."""
    names, roles = {name.casefold() for name in layout.names or ()}, set(map(role_of, entries))
    has_coordinates = {"x", "y"} <= roles or set(DEGREES) <= roles
    return len(entries) == layout.width and has_coordinates and not {entry.casefold() for entry in entries} <= names
