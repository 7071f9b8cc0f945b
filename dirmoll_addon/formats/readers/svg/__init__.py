"""SVG files. `drawing` reads their shapes for an SVG output. For other outputs Blender does, after `styles`."""

from .drawing import Drawing, Shape, read_drawing
from .styles import write_plain

__all__ = ["Drawing", "Shape", "read_drawing", "write_plain"]
