"""Node trees written as Python expressions."""

from collections.abc import Callable
from typing import Any

import bpy

Socket = Any
SOCKET_TYPES = {
    float: "NodeSocketFloat",
    int: "NodeSocketInt",
    bool: "NodeSocketBool",
    "vector": "NodeSocketVector",
    "geometry": "NodeSocketGeometry",
    "object": "NodeSocketObject",
    "material": "NodeSocketMaterial",
}
DATA_TYPES = {"VALUE": "FLOAT", "INT": "INT", "BOOLEAN": "BOOLEAN", "VECTOR": "FLOAT_VECTOR", "RGBA": "FLOAT_COLOR"}


def _operator(operation: str, *, swapped: bool = False) -> Callable[["Value", Any], "Value"]:
    return lambda one, other: one.tree.math(operation, *((other, one) if swapped else (one, other)))


class Value:
    """An output socket. Arithmetic on it adds Math or Vector Math nodes, and comparisons give 0 or 1."""

    def __init__(self, tree: "Tree", socket: Socket) -> None:
        self.tree, self.socket = tree, socket

    __add__, __radd__ = _operator("ADD"), _operator("ADD", swapped=True)
    __sub__, __rsub__ = _operator("SUBTRACT"), _operator("SUBTRACT", swapped=True)
    __mul__, __rmul__ = _operator("MULTIPLY"), _operator("MULTIPLY", swapped=True)
    __truediv__, __rtruediv__ = _operator("DIVIDE"), _operator("DIVIDE", swapped=True)
    __lt__, __gt__ = _operator("LESS_THAN"), _operator("GREATER_THAN")

    def __abs__(self) -> "Value":
        return self.tree.math("ABSOLUTE", self)

    @property
    def xyz(self) -> tuple["Value", "Value", "Value"]:
        parts = self.tree.node("ShaderNodeSeparateXYZ", self)
        return parts["X"], parts["Y"], parts["Z"]

    @property
    def length(self) -> "Value":
        return self.tree.math("LENGTH", self)

    @property
    def unit(self) -> "Value":
        return self.tree.math("NORMALIZE", self)

    def dot(self, other: "Value") -> "Value":
        return self.tree.math("DOT_PRODUCT", self, other)

    def cross(self, other: "Value") -> "Value":
        return self.tree.math("CROSS_PRODUCT", self, other)

    def at_most(self, limit: Any) -> "Value":
        return self.tree.math("MINIMUM", self, limit)

    def at_least(self, limit: Any) -> "Value":
        return self.tree.math("MAXIMUM", self, limit)

    def clamped(self, low: float = 0, high: float = 1) -> "Value":
        return self.tree.node("ShaderNodeClamp", self, low, high)

    def times_plus(self, factor: Any, term: Any) -> "Value":
        """`self * factor + term` in one node, which is faster than two."""
        return self.tree.math("MULTIPLY_ADD", self, factor, term)


class Node(Value):
    """A node. Used as a value, it stands for its first output."""

    def __init__(self, tree: "Tree", node: Any) -> None:
        super().__init__(tree, next((socket for socket in node.outputs if socket.enabled), None))
        self.node = node

    def __getitem__(self, name: str) -> Value:
        return Value(self.tree, _find(self.node.outputs, name))


class Tree:
    def __init__(self, group: Any) -> None:
        self.group = group

    def node(self, kind: str, *inputs: Any, **named: Any) -> Node:
        """Add a node. Keywords in lower case set properties. Capitalised keywords set inputs, with _ for a space.

        Sockets are found by name once the properties are set, because their order differs between versions.
        """
        node = self.group.nodes.new(kind)
        for name, value in named.items():
            if name.islower():
                setattr(node, name, value)
        for socket, value in zip([socket for socket in node.inputs if socket.enabled], inputs, strict=False):
            self.feed(socket, value)
        for name, value in named.items():
            if not name.islower():
                self.feed(_find(node.inputs, name.replace("_", " ")), value)
        return Node(self, node)

    @property
    def index(self) -> Value:
        return self.node("GeometryNodeInputIndex")

    def feed(self, socket: Socket, value: Any) -> None:
        if isinstance(value, Value):
            self.group.links.new(value.socket, socket)
        elif socket.type == "VECTOR" and not isinstance(value, tuple):
            socket.default_value = (value,) * 3
        else:
            socket.default_value = value

    def math(self, operation: str, *inputs: Any) -> Value:
        """Division by zero gives zero, as everywhere in Blender's nodes."""
        vectors = [isinstance(value, Value) and value.socket.type == "VECTOR" for value in inputs]
        if operation == "MULTIPLY" and vectors == [True, False]:
            operation = "SCALE"
        return self.node("ShaderNodeVectorMath" if any(vectors) else "ShaderNodeMath", *inputs, operation=operation)

    def vector(self, *parts: Any) -> Value:
        return self.node("ShaderNodeCombineXYZ", *parts)

    def choose(self, condition: Value, if_true: Any, if_false: Any, kind: str = "FLOAT") -> Value:
        return self.node("GeometryNodeSwitch", condition, if_false, if_true, input_type=kind)

    def join(self, *geometries: Value) -> Value:
        joined = self.node("GeometryNodeJoinGeometry")
        for geometry in reversed(geometries):
            self.feed(joined.node.inputs[0], geometry)
        return joined

    def call(self, group: Any, *inputs: Any) -> Node:
        return self.node("GeometryNodeGroup", *inputs, node_tree=group, width=180)

    def sample(self, geometry: Value, field: Value, index: Value) -> Value:
        """A field of another geometry, at one of its points."""
        kind = DATA_TYPES[field.socket.type]
        return self.node("GeometryNodeSampleIndex", data_type=kind, Geometry=geometry, Value=field, Index=index)

    def at(self, field: Value, index: Value) -> Value:
        """A field at another point of the same geometry."""
        return self.node("GeometryNodeFieldAtIndex", data_type=DATA_TYPES[field.socket.type], Value=field, Index=index)

    def capture(self, geometry: Value, **fields: Value) -> Node:
        """Evaluate fields on the points now. The node stands for the geometry, and has an output for each field."""
        captured = self.node("GeometryNodeCaptureAttribute", geometry)
        for name, field in fields.items():
            captured.node.capture_items.new(field.socket.type.replace("VALUE", "FLOAT"), name)
            self.feed(_find(captured.node.inputs, name), field)
        return captured

    def repeat(self, rounds: int, step: Callable[..., tuple[Value, ...]], **state: Value) -> Node:
        """A Repeat zone. `step` takes the values of the state in order, and returns them for the next round."""
        end = self.node("GeometryNodeRepeatOutput").node
        start = self.node("GeometryNodeRepeatInput").node
        start.pair_with_output(end)
        self.feed(_find(start.inputs, "Iterations"), rounds)
        end.repeat_items.clear()
        for name, value in state.items():
            end.repeat_items.new(value.socket.type.replace("VALUE", "FLOAT"), name)
            self.feed(_find(start.inputs, name), value)
        for name, value in zip(state, step(*(Node(self, start)[name] for name in state)), strict=True):
            self.feed(_find(end.inputs, name), value)
        return Node(self, end)

    def store(self, geometry: Value, name: str, field: Value, **options: str) -> Value:
        options = {"data_type": DATA_TYPES[field.socket.type]} | options
        return self.node("GeometryNodeStoreNamedAttribute", Geometry=geometry, Name=name, Value=field, **options)

    def input(self, name: str, kind: Any, description: str = "", **properties: Any) -> Value:
        socket = self._socket(name, SOCKET_TYPES[kind], "INPUT", description)
        for key, value in properties.items():
            setattr(socket, key, value)
        return self.node("NodeGroupInput")[name]

    def output(self, name: str, value: Value, description: str = "") -> None:
        kinds = {"VALUE": float, "INT": int, "BOOLEAN": bool, "VECTOR": "vector", "GEOMETRY": "geometry"}
        self.declare_output(name, kinds[value.socket.type], description)
        self.feed_output(name, value)

    def declare_output(self, name: str, kind: Any, description: str) -> None:
        self._socket(name, SOCKET_TYPES[kind], "OUTPUT", description)

    def feed_output(self, name: str, value: Value) -> None:
        ends = [node for node in self.group.nodes if node.bl_idname == "NodeGroupOutput"]
        self.feed(_find((ends[0] if ends else self.node("NodeGroupOutput").node).inputs, name), value)

    def _socket(self, name: str, kind: str, side: str, description: str) -> Any:
        return self.group.interface.new_socket(name, description=description, in_out=side, socket_type=kind)


def new_tree(name: str) -> Tree:
    return Tree(bpy.data.node_groups.new(name, "GeometryNodeTree"))


def _find(sockets: Any, name: str) -> Socket:
    return next(socket for socket in sockets if socket.name == name and socket.enabled)
