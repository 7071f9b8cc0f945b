"""Ways to put the Mollify Curve group on an object."""

import bpy
import pytest
import stage
from stage import evaluated


@pytest.fixture
def modified(addon):
    def add(obj, inputs=(), **keywords):
        stage.select(obj)
        bpy.ops.dirmoll.add_modifier(**keywords)
        for name, value in {"Store Curvature": True, **dict(inputs)}.items():
            addon("scene.compat").set_modifier_input(obj.modifiers[-1], name, value)
        return obj

    return add


@pytest.fixture
def wired(addon):
    """The group inside a tree of the user's, with fields for inputs and the curves turned into a mesh."""

    def add(obj, **fields):
        tree = addon("scene.nodes.builder").new_tree("User's")
        node = tree.node(
            "GeometryNodeGroup",
            tree.input("Geometry", "geometry"),
            node_tree=addon("scene.nodes.mollify_curve").mollify_curve(),
            **{name: make(tree) for name, make in fields.items()},
        )
        stored = tree.store(tree.store(node, "bound", node["Bound"]), "curvature", node["Curvature"])
        tree.output("Geometry", tree.node("GeometryNodeCurveToMesh", stored))
        obj.modifiers.new("Nodes", "NODES").node_group = tree.group
        return evaluated(obj).to_mesh()

    return add
