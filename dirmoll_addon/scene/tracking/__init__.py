"""Reacting to what users do with Blender's own tools. It depends on `results`, never the reverse."""
