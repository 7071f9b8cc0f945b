"""Operators read what the user chose, call `scene`, and report."""

import bpy

from . import flight, modifier, results, tables, vertices

register, unregister = bpy.utils.register_classes_factory(
    (*results.CLASSES, *vertices.CLASSES, *flight.CLASSES, *modifier.CLASSES, *tables.CLASSES)
)
