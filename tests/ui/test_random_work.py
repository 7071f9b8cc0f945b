"""Random sequences of what users do all day, checked after each step against a model of what they would expect.

DIRMOLL_WORK_FACTOR=100 runs a hundred times as many sequences.
"""

import os
import random

import bpy
import grids
import numpy as np
import pytest
import stage

from dirmoll_addon import mollify, mollify_surface

pytestmark = pytest.mark.usefixtures("addon")
SEQUENCES, STEPS = 8 * int(os.environ.get("DIRMOLL_WORK_FACTOR", "1")), 40
MOST_RESULTS, MOST_UNDOS = 5, 20


def settings_of(obj):
    return obj.dirmoll if obj.is_property_set("dirmoll", ghost=False) else None


def source_of(obj):
    return settings_of(obj) and obj.dirmoll.source


def results():
    return [obj for obj in bpy.context.scene.objects if settings_of(obj) and obj.dirmoll.version]


def pairs():
    return [(result, source_of(result)) for result in results() if source_of(result) in bpy.context.scene.objects[:]]


def in_world(obj):
    if obj.type == "EMPTY":
        return np.array([obj.matrix_world.translation])
    if obj.type == "MESH":
        local = grids.vertices(obj).reshape(-1, 3)
    else:
        local = np.vstack([stage.points(obj, spline) for spline in range(len(obj.data.splines))])
    return local @ np.array(obj.matrix_world)[:3, :3].T + obj.matrix_world.translation


def scene_now():
    """Where every object's points are in the world, and what each is to the user."""
    objects = bpy.context.scene.objects
    kinds = {obj.name: (obj.type, obj.hide_render, getattr(source_of(obj), "name", None)) for obj in objects}
    return {obj.name: in_world(obj) for obj in objects}, kinds


def is_close(found, expected):
    """In any order, because Convert may turn a chain round."""
    distances = abs(found[:, None] - expected).max(axis=2)
    farthest = max(distances.min(axis=0).max(), distances.min(axis=1).max())
    return len(found) == len(expected) and farthest < 2e-4 * max(abs(expected).max(), 1)


def check_pairs():
    for result, source in pairs():
        stored, vertices = result.dirmoll, in_world(source)
        assert (stored.edited, stored.stale, stored.error) == (False, False, ""), result.name
        if stored.surface_id:
            exact = mollify_surface(vertices.reshape(3, 4, 3), gamma=stored.gamma).sample(per_cell=2)
        else:
            exact = mollify(vertices, gamma=stored.gamma).sample(per_corner=5)
            assert np.allclose(stage.colors(result, "position"), stage.points(result), atol=1e-4), result.name
        assert is_close(in_world(result), exact.points.reshape(-1, 3)), result.name
        assert (source.hide_render, result.hide_render, result.parent) == (True, False, source.parent), result.name


def check_nothing_is_left_over():
    scene = bpy.context.scene.objects[:]
    replaced = {source_of(obj) for obj in scene}
    assert [obj.name for obj in scene if obj.hide_render and obj not in replaced] == []
    carriers = [result.dirmoll.carrier for result in results() if result.type == "CURVE"]
    assert len({*carriers, *scene}) == len(carriers) + len(scene)
    assert {obj for obj in bpy.data.objects if obj.users or "Colours" in obj.name} <= {*scene, *carriers, *replaced}
    assert len({source for _, source in pairs()}) == len(pairs())


class User:
    """Each action returns what it should do to the objects that were there: None leaves that open."""

    def __init__(self, seed, package, folder):
        self.random, self.package, self.folder = random.Random(seed), package, folder
        self.log = []

    def run(self, operator, **keywords):
        """A menu stores its undo step before the handlers run, and a drag does so after them."""
        self.log[-1] += f" {operator.idname_py()}{keywords}"
        if self.random.random() < 0.7:
            return operator("EXEC_DEFAULT", True, **keywords) == {"FINISHED"}
        return operator(**keywords) == {"FINISHED"} and bool(bpy.ops.ed.undo_push())

    def pick(self, *ways):
        """Select a result, its source or both."""
        result, source = self.random.choice(pairs())
        way = self.random.choice(ways or ("result", "result", "source", "both"))
        stage.select(*{"result": [result], "source": [source], "both": [source, result]}[way])
        self.log[-1] += f" {way} of {result.name}"
        return result, source

    def vector(self, low, high):
        return tuple(round(self.random.uniform(low, high), 2) for _ in range(3))

    def add(self):
        def make():
            if self.random.random() < 0.6:
                stage.mollified(stage.curve(stage.PATH), per_corner=5)
            else:
                grids.surfaced(grids.mesh(grids.terrain(3, 4)), per_cell=2)

        return stage.as_one_step(make), {}

    def move(self):
        pair, shift = self.pick(), self.vector(-3, 3)
        carried = {obj for each in pair for obj in (each, *each.children_recursive)}
        return self.run(bpy.ops.transform.translate, value=shift), {obj.name: shift for obj in carried}

    def turn_or_scale(self):
        self.pick()
        operator, keywords = self.random.choice(
            [
                (bpy.ops.transform.rotate, {"value": 0.7, "orient_axis": self.random.choice("XYZ")}),
                (bpy.ops.transform.resize, {"value": self.vector(0.7, 1.4)}),
                (bpy.ops.object.location_clear, {}),
                (bpy.ops.object.scale_clear, {}),
            ]
        )
        return self.run(operator, **keywords), None

    def parent(self):
        result, source = self.pick()
        chosen = bpy.context.selected_objects
        others = [obj for obj in bpy.context.scene.objects if obj not in (result, source) and not obj.parent]
        if result.parent or not others:
            return self.run(bpy.ops.object.parent_clear, type="CLEAR_KEEP_TRANSFORM"), None
        parent = stage.select(*chosen, self.random.choice(others))
        if parent.type == "CURVE":
            # Blender's own Set Origin moves the children that ride on a path.
            parent.data.use_path = False
        return self.run(bpy.ops.object.parent_set, keep_transform=True), {}

    def duplicate(self):
        self.pick("result", "result", "both")
        return self.run(bpy.ops.object.duplicate, linked=self.random.random() < 0.5), {}

    def make_single_user(self):
        _, source = self.pick()
        done = self.run(bpy.ops.object.make_single_user, object=True, obdata=True)
        assert source.data.users == 1
        return done, {}

    def set_origin(self):
        _, source = self.pick()
        bpy.context.scene.cursor.location = self.vector(-3, 3)
        kind = self.random.choice(["ORIGIN_GEOMETRY", "ORIGIN_CURSOR", "GEOMETRY_ORIGIN"])
        # Blender itself moves the objects that share the data, unless they are selected too.
        stays = kind != "GEOMETRY_ORIGIN" and source.data.users == 1
        return self.run(bpy.ops.object.origin_set, type=kind), {} if stays else None

    def apply_transform(self):
        _, source = self.pick()
        if source.data.users > 1:
            return False, {}
        chosen = {name: self.random.random() < 0.7 for name in ("location", "rotation")}
        return self.run(bpy.ops.object.transform_apply, scale=True, **chosen), {}

    def join(self):
        result, _ = self.pick("result")
        others = [other for other in results() if other != result and other.type == result.type]
        if not others:
            return False, {}
        stage.select(self.random.choice(others), result)
        done = self.run(bpy.ops.object.join)
        assert result not in results()
        return done, None

    def convert(self):
        result, source = self.pick("result", "result", "source")
        # Blender converts every object that shares the data.
        if source.data.users > 1 or result.type != "CURVE":
            return False, {}
        keep = bpy.context.object == result and self.random.random() < 0.5
        return self.run(bpy.ops.object.convert, target="MESH", keep_original=keep), {}

    def delete(self):
        stage.select(self.random.choice(bpy.context.scene.objects[:]))
        self.log[-1] += f" {bpy.context.object.name}"
        return self.run(bpy.ops.object.delete), None

    def edit_source(self):
        _, source = self.pick("source")
        row, height = self.random.randrange(5), self.random.uniform(0.1, 0.4)

        def in_edit_mode():
            stage.edit(source, row)
            bpy.ops.transform.translate(value=(0, 0, height))
            bpy.ops.object.mode_set(mode="OBJECT")

        def by_script():
            (source.data.vertices if source.type == "MESH" else source.data.splines[0].points)[row].co.z += height

        return stage.as_one_step(self.random.choice([in_edit_mode, by_script])), None

    def change_setting(self):
        result, _ = self.pick("result")
        name, value = self.random.choice([("gamma", self.random.choice([0, 0.5, 1])), ("render_colors", True)])
        return stage.as_one_step(lambda: setattr(result.dirmoll, name, value)), None

    def work_without_the_add_on(self):
        name = self.pick("result", "both")[0].name
        shift, operator = self.vector(-3, 3), self.random.choice(["translate", "duplicate", "origin_set", "delete"])
        self.package.unregister()
        try:
            if operator == "translate":
                done = self.run(bpy.ops.transform.translate, value=shift)
            else:
                done = self.run(
                    getattr(bpy.ops.object, operator), **{"type": "ORIGIN_CURSOR"} if "origin" in operator else {}
                )
            left = in_world(bpy.data.objects[name]) if operator == "translate" else None
        finally:
            self.package.register()
        # Another add-on's handler must stay behind ours.
        handlers = bpy.app.handlers.depsgraph_update_post
        handlers.insert(0, handlers.pop())
        bpy.context.scene.update_tag()
        bpy.context.view_layer.update()
        assert left is None or is_close(in_world(bpy.data.objects[name]), left)
        return done, None


ACTIONS = (
    *[User.move, User.turn_or_scale, User.set_origin, User.duplicate, User.edit_source] * 2,
    *(User.parent, User.make_single_user, User.apply_transform, User.join, User.convert, User.delete),
    *(User.parent, User.apply_transform, User.change_setting, User.work_without_the_add_on),
    *["undo"] * 6,
    *["redo"] * 2,
    "reopen",
)


def check_is_as(earlier):
    (places, kinds), (earlier_places, earlier_kinds) = scene_now(), earlier
    assert set(kinds.items()) ^ set(earlier_kinds.items()) == set()
    assert [name for name in places if not is_close(places[name], earlier_places[name])] == []


def work(user):
    stage.link("Empty", None).rotation_euler = (0.3, 0, 1)
    bpy.ops.ed.undo_push()
    history, now = [scene_now()], 0
    for _ in range(STEPS):
        action = user.random.choice(ACTIONS) if len(pairs()) > (user.random.random() < 0.3) else User.add
        if action is User.duplicate and len(results()) >= MOST_RESULTS:
            action = User.delete
        user.log.append(getattr(action, "__name__", action))
        if action == "reopen":
            stage.reopened(user.folder / "scene.blend")
            bpy.ops.ed.undo_push()
            history, now = [history[now]], 0
        elif action in ("undo", "redo"):
            target = now + (1 if action == "redo" else -1)
            if max(len(history) - MOST_UNDOS, 0) <= target < len(history):
                getattr(bpy.ops.ed, action)()
                bpy.context.view_layer.update()
                now = target
        else:
            before, (is_done, shifts) = history[now][0], action(user)
            if is_done:
                history, now = [*history[: now + 1], scene_now()], now + 1
            for name in before.keys() & history[now][0].keys() if shifts is not None else ():
                assert is_close(history[now][0][name], before[name] + shifts.get(name, 0)), name
        check_is_as(history[now])
        check_pairs()
        check_nothing_is_left_over()


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_results_match_their_sources_and_undo_gives_the_earlier_scene(seed, package, tmp_path):
    user = User(seed, package, tmp_path)
    try:
        with stage.another_add_on() as seen:
            work(user)
    finally:
        print(*user.log, sep="\n")
    assert len(seen) > STEPS / 2
