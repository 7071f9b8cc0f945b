"""Reading tables."""

import tempfile
from pathlib import Path

import numpy as np

from dirmoll_addon.formats.tables import TableOptions, read_table

from .timing import Row, Rows, timed, wander


def table_reading() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        np.savetxt(path, wander(1_000_000), fmt="%.6f", delimiter=",", header="x,y,z", comments="")
        times = timed(
            lambda: read_table(path, TableOptions()), lambda: np.loadtxt(path, delimiter=",", skiprows=1), rounds=5
        )
    yield Row("reading a table of a million rows", "`numpy.loadtxt`", times, at_most=3)
