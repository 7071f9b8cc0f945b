"""A one-line description of how a table was read, so that the user can spot a misreading."""

from ...times import span_of
from . import headings
from .columns import Columns
from .names import DEGREES
from .paths import Groups
from .table import Table
from .values import Times


def of(table: Table, columns: Columns, groups: Groups, times: Times) -> str:
    def named(column: int) -> str:
        return repr(table.heading(column)) if table.layout.names else table.heading(column)

    layout, parts = table.layout, []
    for axis, column in enumerate(columns.coordinates):
        if not columns.degrees:
            parts.append(f"{'xyz'[axis]} from {named(column)}")
        elif axis < 2:
            parts.append(f"{DEGREES[axis]} from {named(column)} in {headings.angle_unit(layout, column)[0]}")
        else:
            parts.append(f"height from {named(column)} in {headings.height_unit(layout, column)}")
    parts += [] if columns.degrees else ["units as given"]
    parts += [f"paths from {named(column)}" for column in groups.columns[:1]]
    sources = " and ".join(map(named, times.columns))
    return ", ".join(
        [*parts, "no times" if times.seconds is None else f"times from {sources}: {span_of(times.seconds)}"]
    )
