"""The add-on in Blender. Every time includes Blender's evaluation of the scene afterwards."""

import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from peers import fillet

import dirmoll_addon
from dirmoll_addon.job.polylines import Polylines
from dirmoll_addon.scene import bulk, compat, splines
from dirmoll_addon.scene.nodes.builder import new_tree

from .timing import Row, Rows, Work, timed, wander

context: Any = bpy.context
ops: Any = bpy.ops
ROOT = Path(__file__).resolve().parents[2]
dirmoll_addon.register()


def activate(obj: Any) -> Any:
    context.view_layer.update()
    for other in context.view_layer.objects:
        other.select_set(other == obj)
    context.view_layer.objects.active = obj
    return obj


def source(count: int, pieces: int = 1, *, empty_first: bool = True) -> Any:
    if empty_first:
        ops.wm.read_homefile(use_empty=True)
    paths = Polylines(wander(count), np.full(pieces, count // pieces), np.zeros(pieces, dtype=bool))
    return activate(splines.new_object("Source", paths))


def mollified(obj: Any) -> Any:
    activate(obj)
    ops.dirmoll.mollify()
    context.view_layer.update()
    return context.object


def taking(result: Any) -> Work:
    """What Blender needs to take the same points into a curve, and evaluate it."""
    points = bulk.get(result.data.splines[0].points, "co", 4)
    plain: Any = bpy.data.objects.new("Plain", splines.new_curve("Plain"))
    context.scene.collection.objects.link(plain)

    def take() -> None:
        plain.data.splines.clear()
        spline = plain.data.splines.new("POLY")
        spline.points.add(len(points) - 1)
        spline.points.foreach_set("co", points.ravel())
        context.view_layer.update()

    return take


def operator() -> Rows:
    first = source(5000)
    result = mollified(first)
    # Both sides fill a new curve each time, as the operator does.
    fresh = [source(5000, empty_first=False) for _ in range(9)]
    takers = [taking(result) for _ in fresh]
    times = timed(lambda: mollified(fresh.pop()), lambda: takers.pop()(), rounds=len(fresh))
    yield Row("the operator on 5,000 vertices, with colours", "Blender taking the points", times, at_most=4)
    hair, strand = source(50_000, 5000), source(50_000, empty_first=False)
    times = timed(lambda: mollified(hair), lambda: mollified(strand), rounds=3)
    yield Row("the operator on 5,000 splines of 10 vertices", "one of 50,000", times, at_most=3)


def live_update() -> Rows:
    for name, fit, target in (
        ("a live update of 200 vertices, with colours", "EDGES", 5),
        ("the same, taut", "TAUT", None),
    ):
        cage = source(200)
        result, nudges = mollified(cage), itertools.cycle((0.01, -0.01))
        result.dirmoll.fit = fit

        def drag(cage: Any = cage, nudges: Any = nudges) -> None:
            cage.data.splines[0].points[100].co.x += next(nudges)
            context.view_layer.update()

        yield Row(name, "Blender taking the points", timed(drag, taking(result), rounds=50), at_most=target)


def baking() -> Rows:
    for waypoints in (20, 200):
        yield from _baked(waypoints)


def _baked(waypoints: int) -> Rows:
    path = mollified(source(waypoints))
    follower: Any = bpy.data.objects.new("Follower", None)
    context.scene.collection.objects.link(follower)
    constraint = follower.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.use_curve_follow, constraint.use_fixed_location = path, True, True
    for frame, constraint.offset_factor in ((1, 0), (10_000, 1)):
        constraint.keyframe_insert("offset_factor", frame=frame)

    unbaked = follower.animation_data.action

    def fly(keys: str) -> None:
        activate(path)
        ops.dirmoll.fly_through(frame_start=1, frame_end=10_000, keys=keys)

    def bake() -> None:
        activate(follower).animation_data.action = unbaked.copy()
        # Blender's time must not hold any of ours.
        handlers: Any = bpy.app.handlers.frame_change_post[:]
        bpy.app.handlers.frame_change_post.clear()
        ops.nla.bake(frame_start=1, frame_end=10_000, visual_keying=True, bake_types={"OBJECT"})
        bpy.app.handlers.frame_change_post.extend(handlers)

    # Blender's bake goes first, because it would evaluate our cameras on every frame as well.
    (theirs,) = timed(bake, rounds=3)
    ours, editable = timed(lambda: fly("EVERY_FRAME"), lambda: fly("EDITABLE"))
    yield Row(
        f"baking 10,000 frames along {waypoints} waypoints", "baking a Follow Path constraint", [ours, theirs], faster=1
    )
    yield Row("the same with editable keys", "the same", [editable, theirs], faster=1)


def modifier() -> Rows:
    source(10_000)
    ops.object.convert(target="CURVES")
    smooth, filleted = context.object, context.object.copy()
    filleted.data = smooth.data.copy()
    context.scene.collection.objects.link(filleted)
    ops.dirmoll.add_modifier()
    tree = new_tree("Fillet")
    tree.output("Curve", fillet(tree, tree.input("Curve", "geometry"), 0.1, 32))
    filleted.modifiers.new("Fillet", "NODES").node_group = tree.group

    def evaluating(obj: Any) -> Work:
        return lambda: (obj.update_tag(), context.view_layer.update())

    times = timed(evaluating(smooth), evaluating(filleted), rounds=30)
    yield Row("the modifier on 10,000 vertices", "Fillet Curve, as many points", times, at_most=4)
    taut = smooth.copy()
    taut.data = smooth.data.copy()
    context.scene.collection.objects.link(taut)
    compat.set_modifier_input(taut.modifiers[0], "Taut", True)
    times = timed(evaluating(taut), evaluating(smooth), rounds=30)
    yield Row("the same with Taut", "without it, as many points", times, at_most=3)
    compat.set_modifier_input(smooth.modifiers[0], "Store Curvature", True)
    yield Row("the same with Store Curvature", "the same", timed(evaluating(smooth), evaluating(filleted)))


def hooked_cables() -> Rows:
    ops.wm.read_homefile(use_empty=True)

    def swinging(count: int, *, is_taut: bool) -> Work:
        handle = bpy.data.objects.new("Hook", None)
        context.scene.collection.objects.link(handle)
        for _ in range(count):
            cable = source(8, empty_first=False)
            hook = cable.modifiers.new("Hook", "HOOK")
            hook.object = handle
            hook.vertex_indices_set([3])
            ops.dirmoll.add_modifier(fit="TAUT" if is_taut else "EDGES", epsilon=0.99 if is_taut else 0.4)
            compat.set_modifier_input(cable.modifiers[-1], "Bevel Depth", 0.05)

        def swing() -> None:
            handle.location.z = 1 - handle.location.z
            context.view_layer.update()

        return swing

    many = swinging(100, is_taut=True)
    yield Row("100 hooked, bevelled Taut cables", "10 of them", timed(many, swinging(10, is_taut=True)), at_most=11)
    yield Row("the same", "100 without Taut", timed(many, swinging(100, is_taut=False)), at_most=3)


def main_times() -> dict[str, float]:
    """Of whichever release is registered."""

    def moving(obj: Any) -> Work:
        def move() -> None:
            obj.data.splines[0].points[0].co.z += 0.01
            context.view_layer.update()

        return move

    long = source(5000)
    found = {"the operator": timed(lambda: mollified(long), rounds=3)[0]}
    mollified(short := source(200))
    found["a live update"] = timed(moving(short), rounds=40)[0]
    modified = source(10_000)
    ops.dirmoll.add_modifier()
    return found | {"the modifier": timed(moving(modified), rounds=15)[0]}


def batch() -> Rows:
    ops.wm.read_homefile()
    source(20, empty_first=False)
    with tempfile.TemporaryDirectory() as folder:
        ops.wm.save_as_mainfile(filepath=f"{folder}/0.blend", copy=True, compress=False)
        for number in range(1, 100):
            Path(folder, f"{number}.blend").write_bytes(Path(folder, "0.blend").read_bytes())
        only_open_and_save = (
            "import bpy, os\nfor n in range(100):\n bpy.ops.wm.open_mainfile(filepath=os.path.abspath(f'{n}.blend'))\n"
            " bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath(f'{n}.copy'), copy=True, compress=False)"
        )

        def python(*arguments: str) -> Work:
            # An installed copy has its bytecode. Without it, each process would begin by compiling the package.
            environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": ""}
            return lambda: subprocess.run(
                [sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True
            )

        ours = python("-m", "dirmoll_addon", "smooth", "?.blend", "??.blend", "-o", "out")
        times = timed(ours, python("-c", only_open_and_save), rounds=3)
    yield Row("100 small .blend files", "only opening and saving them", times, at_most=2)
