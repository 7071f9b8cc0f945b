"""Keeping clear of meshes in Blender."""

import importlib
import itertools
import sys
from functools import partial
from typing import Any

import numpy as np

from dirmoll_addon.scene import obstacles
from dirmoll_addon.scene.obstacles import distances

from .blender import ROOT, activate, context, mollified, ops, source
from .timing import Row, Rows, Work, timed


def floor(side: int, height: float, size: float = 400.0, at: float = 0.0) -> Any:
    """Of side × side quads."""
    ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, size=size, location=(at, 0, height))
    return context.object


def dragging(cage: Any) -> Work:
    nudges = itertools.cycle((0.01, -0.01))

    def drag() -> None:
        cage.data.splines[0].points[100].co.x += next(nudges)
        context.view_layer.update()

    return drag


def level_path(count: int, *, empty_first: bool = True) -> Any:
    cage = source(count, empty_first=empty_first)
    for number, point in enumerate(cage.data.splines[0].points):
        point.co.z = 1.5 + 0.1 * np.sin(number)
    return cage


def live_among_obstacles() -> Rows:
    for fit in ("EDGES", "TAUT"):
        plain, careful = level_path(200), level_path(200, empty_first=False)
        floor(100, 0.0)
        for number in range(200):
            floor(10, 0.0, at=2000 + 500 * number)
        mollified(plain).dirmoll.fit = fit
        stored = mollified(careful).dirmoll
        stored.fit, stored.clearance, stored.detour = fit, 0.3, True
        times = timed(dragging(careful), dragging(plain), rounds=50)
        work = f"{fit.lower()}: a live update of 200 vertices above a floor, with 200 far objects"
        yield Row(work, "without a clearance", times, at_most=2)


def many_triangles() -> Rows:
    def first_update(result: Any, collection: Any) -> None:
        obstacles.forget()
        distances.forget_trees()
        activate(result)
        ops.dirmoll.mollify(clearance=0.3, obstacles=collection.name)

    result, works = mollified(level_path(200)), []
    for side in (707, 224):
        collection = context.blend_data.collections.new("Floor")
        context.scene.collection.children.link(collection)
        collection.objects.link(floor(side, 0.0))
        works.append(partial(first_update, result, collection))
    yield Row("the first update above a million triangles", "100,000", timed(*works, rounds=3), at_most=12)


def dragging_a_camera() -> Rows:
    # The flats are the tests' own.
    sys.path.append(str(ROOT / "tests"))
    stage, flat = importlib.import_module("stage"), importlib.import_module("flats").flat(3)
    ops.wm.read_homefile(use_empty=True)
    stage.boxes(flat.walls.boxes)
    cameras, steps = stage.cameras(flat.cameras), itertools.count(1)
    ops.dirmoll.path_from_objects(clearance=0.3, detour=True)

    def drag(moved: list[Any]) -> None:
        for camera in moved:
            camera.location.x += 1e-4 * next(steps)
        context.view_layer.update()

    times = timed(partial(drag, cameras[2:3]), partial(drag, cameras), rounds=5)
    yield Row("dragging one of five cameras in a flat", "all five", times)
