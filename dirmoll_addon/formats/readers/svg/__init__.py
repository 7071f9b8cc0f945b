"""Reading SVG. For SVG output, `drawing` reads the shapes. Otherwise Blender imports a copy that `styles` prepares."""

from .drawing import Drawing, Shape, read_drawing
from .styles import write_plain

__all__ = ["Drawing", "Shape", "read_drawing", "write_plain"]
