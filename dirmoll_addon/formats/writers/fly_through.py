"""Camera moves as a CSV table, with a row for each frame."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from .rows import write_rows
from .table import as_text

COLUMNS = ("object", "frame", "time", "x", "y", "z", "qw", "qx", "qy", "qz")


class MoveTable(NamedTuple):
    name: str
    frame: Ints
    time: Floats
    position: Floats
    quaternion: Floats


def write_moves(path: Path, moves: Sequence[MoveTable]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(",".join(COLUMNS) + "\n")
        for move in moves:
            names = np.full(len(move.frame), as_text(move.name), dtype=object)
            columns = [names, move.frame, move.time, *move.position.T, *move.quaternion.T]
            write_rows(file, ",".join(["%s"] * len(columns)) + "\n", columns)
