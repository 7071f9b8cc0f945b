"""Operators read what the user chose, call `scene`, and report."""

import bpy

from . import flight, limits, modifier, results, tables, vertices

register, unregister = bpy.utils.register_classes_factory(
    (*results.CLASSES, *limits.CLASSES, *vertices.CLASSES, *flight.CLASSES, *modifier.CLASSES, *tables.CLASSES)
)
