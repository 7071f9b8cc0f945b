"""Which columns hold the coordinates, and which one splits the paths."""

from typing import NamedTuple

from ...core.errors import DirmollError
from .layout import Layout
from .names import PATH_NAMES, might_be_z, role_of, unit_of, words

ASK = "Say which columns are x, y and z with --columns, by name or by number, as in --columns 1,2,3"


class Columns(NamedTuple):
    coordinates: list[int]
    path: int | None


def choose_columns(layout: Layout, wanted: str | None) -> Columns:
    if wanted:
        return _as_asked(layout, [entry.strip() for entry in wanted.split(",")])
    if layout.names is not None:
        return _by_name(layout.names)
    if layout.width > 3:
        raise DirmollError(f"it has {layout.width} columns and no names for them. {ASK}")
    return Columns(list(range(layout.width)), None)


def _by_name(names: list[str]) -> Columns:
    roles = [role_of(name) for name in names]
    if not {"x", "y"} <= set(roles):
        if "degrees" in roles:
            raise DirmollError(
                "it has latitude and longitude, and a degree is not a length. "
                "Convert them to projected coordinates, such as UTM, first"
            )
        raise DirmollError(f"no columns are named x and y among {', '.join(map(repr, names[:12]))}. {ASK}")
    if "z" not in roles and (doubtful := next(filter(might_be_z, names), None)):
        raise DirmollError(f"the column {doubtful!r} may or may not be z. {ASK}")
    found = [_only(axis, names, roles) for axis in "xyz" if axis in roles]
    if len({unit for column in found if (unit := unit_of(names[column]))}) > 1:
        raise DirmollError(f"the columns {', '.join(repr(names[column]) for column in found)} have different units")
    return Columns(found, _path_column(names))


def _only(axis: str, names: list[str], roles: list[str | None]) -> int:
    found = [column for column, role in enumerate(roles) if role == axis]
    plain = [column for column in found if words(names[column])[0] == axis]
    if len(found) > 1 and len(plain) != 1:
        raise DirmollError(f"{' and '.join(repr(names[column]) for column in found)} could each be {axis}. {ASK}")
    return (plain or found)[0]


def _path_column(names: list[str]) -> int | None:
    plain = [" ".join(words(name)) for name in names]
    return next((plain.index(name) for name in PATH_NAMES if name in plain), None)


def _as_asked(layout: Layout, entries: list[str]) -> Columns:
    names = [name.casefold() for name in layout.names or ()]
    is_number = [entry.isascii() and entry.isdigit() for entry in entries]
    is_new_header = len(entries) == layout.width and {"x", "y"} <= set(map(role_of, entries))
    if is_new_header and not all(entry.casefold() in names for entry in entries):
        return _by_name(entries)
    found = []
    for entry, number in zip(entries, is_number, strict=True):
        if number and 1 <= int(entry[:9]) <= layout.width:
            found.append(int(entry) - 1)
        elif entry.casefold() in names:
            found.append(names.index(entry.casefold()))
        else:
            known = f"its columns are {', '.join(map(repr, layout.names[:12]))}, or " if layout.names else ""
            raise DirmollError(f"--columns: there is no column {entry!r}; {known}use the numbers 1 to {layout.width}")
    if not 2 <= len(found) <= 4 or len(set(found)) < len(found):
        raise DirmollError("--columns takes different columns: x and y, then perhaps z, then perhaps the path's id")
    path = found[3] if len(found) == 4 else _path_column(layout.names or [])
    return Columns(found[:3], None if path in found[:3] else path)
