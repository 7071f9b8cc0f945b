"""Every mode of the last release against today's, in turns. The old code comes from a clone's history."""

import importlib
import importlib.util
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

import dirmoll_addon

from .timing import Row, Rows, noisy_line, timed, wander

LAST_RELEASE, NAME = "6cd5364", "0.2.0"
NOISE = 1.05
"""Two timings of the same code differ by about this factor."""
MODES: dict[str, dict[str, Any]] = {
    "Directional": {},
    "Conventional": {"gamma": 0},
    "Round": {"kernel": "round"},
    "Flowing": {"epsilon": 0.95},
    "uniform spacing": {"spacing": "uniform"},
    "Denoise": {"gamma": 0.5, "reach": 10, "clamp": False},
    "Taut": {"fit": "taut", "epsilon": 0.9},
    "`min_radius`": {"min_radius": 0.02},
    "`max_deviation`": {"max_deviation": 0.02},
    "`simplify`": {"simplify": 0.3},
    "`relax`": {"min_radius": 3, "relax": True},
    "Taut with `relax`": {"fit": "taut", "min_radius": 3, "relax": True},
}


def imported(commit: str, folder: str) -> Any:
    """The package as it was, or None outside a clone."""
    command = ["git", "archive", f"--prefix=dirmoll_{commit}/", f"{commit}:dirmoll_addon"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if done.returncode:
        return None
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")
    sys.path.append(folder)
    return importlib.import_module(f"dirmoll_{commit}")


def against_the_last_release() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        if (old := imported(LAST_RELEASE, folder)) is None:
            return
        works: dict[str, Callable[[Any], object]] = {}
        for name, settings in MODES.items():
            points = noisy_line(5000) if "relax" in settings or "clamp" in settings else wander(10_000)
            works[name] = partial(_smoothed, points=points, settings=settings)
        grid, path, table = wander(10_000).reshape(100, 100, 3), wander(50), Path(folder, "table.csv")
        np.savetxt(table, wander(200_000), fmt="%.6f", delimiter=",", header="x,y,z", comments="")
        works["a surface"] = lambda package: package.mollify_surface(grid).sample()
        works["a camera move"] = lambda package: package.fly_through(package.mollify(path), frames=5000).position
        works["reading a table"] = partial(_read, path=table)
        for name, work in works.items():
            yield Row(name, NAME, timed(partial(work, dirmoll_addon), partial(work, old), rounds=15), at_most=NOISE)
        if importlib.util.find_spec("bpy"):
            yield from _in_blender([dirmoll_addon, old])


def _smoothed(package: Any, points: Any, settings: dict[str, Any]) -> object:
    curve = package.mollify(points, **settings)
    return curve.sample().curvature, curve.bound


def _read(package: Any, path: Path) -> object:
    folder = "formats.readers" if package is dirmoll_addon else "formats"
    reading = importlib.import_module(f"{package.__name__}.{folder}.reading")
    return reading.read(path, reading.ReadOptions())


def _in_blender(packages: list[Any]) -> Rows:
    """Only one can be registered at a time, so they take turns at that."""
    from . import blender

    dirmoll_addon.unregister()
    turns = []
    for package in packages * 5:
        package.register()
        turns.append(blender.main_times())
        package.unregister()
    for name in turns[0]:
        yield Row(name, NAME, [min(turn[name] for turn in turns[side::2]) for side in (0, 1)], at_most=NOISE)
