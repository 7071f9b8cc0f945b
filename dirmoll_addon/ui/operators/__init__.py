"""Operators read what the user chose, call `scene`, and report."""

import bpy

from . import applying, editing, fly_through, limits, modifier, results, surfaces, tables, vertices

MODULES = (results, editing, surfaces, applying, limits, vertices, fly_through, modifier, tables)

register, unregister = bpy.utils.register_classes_factory([each for module in MODULES for each in module.CLASSES])
