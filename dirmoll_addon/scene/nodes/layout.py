"""Laying a node tree out from left to right."""

from collections import defaultdict
from typing import Any

COLUMN_GAP, ROW_GAP = 70, 30
OPTION_ROWS = {"NodeGroupInput": 0, "ShaderNodeValToRGB": 10}
"""How many rows a node's options take, in addition to its sockets. Other node types take 2."""


def arrange(group: Any) -> None:
    """Put each node one column left of the leftmost node that it feeds, as level with those nodes as room allows."""
    users = defaultdict(list)
    for link in group.links:
        users[link.from_node].append(link.to_node)
    depths: dict[Any, int] = {}

    def depth(node: Any) -> int:
        if node not in depths:
            depths[node] = 1 + max(map(depth, users[node]), default=-1)
        return depths[node]

    columns = defaultdict(list)
    for node in group.nodes:
        node.select = False
        _hide_unused(node)
        columns[depth(node)].append(node)
    x, levels = 0.0, dict[Any, float]()
    for _, nodes in sorted(columns.items()):
        x -= max(node.width for node in nodes) + COLUMN_GAP
        wanted = {node: sum(levels[user] for user in users[node]) / max(len(users[node]), 1) for node in nodes}
        floor, tops = float("inf"), {}
        for node in sorted(nodes, key=lambda node: -wanted[node]):
            tops[node] = min(wanted[node], floor)
            floor = tops[node] - _height(node) - ROW_GAP
        lift = sum(wanted[node] - tops[node] for node in nodes) / len(nodes)
        for node in nodes:
            levels[node] = tops[node] + lift
            node.location = (x, levels[node])


def _hide_unused(node: Any) -> None:
    if node.bl_idname == "NodeGroupInput":
        for socket in node.outputs:
            if not socket.is_linked and socket.name:
                socket.hide = True


def _height(node: Any) -> float:
    """An estimate: Blender knows a node's size only once it has drawn it."""
    shown = [socket for socket in (*node.inputs, *node.outputs) if socket.enabled and not socket.hide]
    vectors = [s for s in shown if s.type == "VECTOR" and not (s.is_output or s.is_linked or s.hide_value)]
    options = OPTION_ROWS.get(node.bl_idname, 2)
    return 40 + 23 * (len(shown) + 3 * len(vectors) + options)
