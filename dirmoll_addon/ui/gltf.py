"""Keeping cages out of glTF files. The exporter includes hidden objects, but calls hooks of each enabled add-on."""

import importlib
from typing import Any

from bpy.types import Object

from ..scene.results import cages, index
from ..scene.sources import deforming

PACKAGE, HOOKS = __name__.rpartition(".ui.")[0], "glTF2ExportUserExtension"


class WithoutCages:
    def __init__(self) -> None:
        self.replaced: set[Object] = set()

    def gather_tree_filter_tag_hook(self, tree: Any, _settings: Any) -> None:
        """Leave out each cage whose result is exported too. A cage that is exported without its result is kept."""
        exported = {node.blender_object for node in tree.nodes.values() if node.keep_tag}
        hidden = [obj for obj in exported if isinstance(obj, Object) and obj.hide_render and cages.is_cage(obj)]
        # Keep a cage with shape keys: their animation needs its mesh, or the file is invalid.
        self.replaced = {
            cage
            for cage in hidden
            if not deforming.has_shape_keys(cage) and exported.intersection(index.dependents_of(cage))
        }
        for node in tree.nodes.values():
            if node.blender_object in self.replaced and not node.children:
                node.keep_tag = False

    def gather_node_hook(self, node: Any, obj: Any, _settings: Any) -> None:
        """Drop the mesh of a cage that has children. Its node stays, as their transforms and animation depend on it."""
        if obj in self.replaced:
            node.mesh = node.skin = None


def register() -> None:
    setattr(importlib.import_module(PACKAGE), HOOKS, WithoutCages)


def unregister() -> None:
    delattr(importlib.import_module(PACKAGE), HOOKS)
