"""Dirmoll's node groups in a file: built once, reused while they are unedited, and never overwritten."""

import hashlib
from collections.abc import Callable
from functools import wraps
from typing import Any

import bpy

from .builder import Tree, new_tree
from .layout import arrange

KIND, VERSION, DIGEST = "dirmoll_group", "dirmoll_version", "dirmoll_digest"
_OPTIONS = ("bl_idname", "mute", "operation", "data_type", "domain", "input_type", "use_clamp", "spline_type", "mode")


def node_group(name: str, version: int, description: str) -> Callable[[Callable[[Tree], None]], Callable[[], Any]]:
    """Turn a function that fills a tree into one that returns the group. Raise the version when the tree changes."""

    def decorate(build: Callable[[Tree], None]) -> Callable[[], Any]:
        @wraps(build)
        def ensure() -> Any:
            for group in bpy.data.node_groups:
                stamp = (group.get(KIND), group.get(VERSION))
                if stamp == (name, version) and group.library is None and group.get(DIGEST) == _digest(group):
                    return group
            tree = new_tree(name)
            build(tree)
            arrange(tree.group)
            tree.group.description = description
            tree.group[KIND], tree.group[VERSION], tree.group[DIGEST] = name, version, _digest(tree.group)
            return tree.group

        return ensure

    return decorate


def _digest(group: Any) -> str:
    """A hash that changes with what the tree computes, but not with where its nodes are."""
    parts = [
        f"{link.from_node.name}.{link.from_socket.name}>{link.to_node.name}.{link.to_socket.identifier}{link.is_muted}"
        for link in group.links
    ]
    parts += [f"{item.name}{_plain(getattr(item, 'default_value', None))}" for item in group.interface.items_tree]
    for node in group.nodes:
        values = [_plain(getattr(socket, "default_value", None)) for socket in node.inputs if not socket.is_linked]
        stops = (
            [(stop.position, *stop.color) for stop in node.color_ramp.elements] if hasattr(node, "color_ramp") else []
        )
        inner = _digest(node.node_tree) if getattr(node, "node_tree", None) else ""
        parts.append(f"{node.name}{[getattr(node, option, None) for option in _OPTIONS]}{values}{stops}{inner}")
    return hashlib.sha1("\n".join(sorted(parts)).encode(), usedforsecurity=False).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.ID):
        return value.name
    return tuple(value) if hasattr(value, "__len__") else value
