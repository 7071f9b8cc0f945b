"""Results as text: a CSV table, OBJ, SVG, GPX or GeoJSON."""

from .geojson import write_geojson, write_into_geojson
from .obj import write_obj, write_obj_faces
from .routes import write_gpx
from .svg import Page, write_drawing, write_page
from .table import COLUMNS, write_csv

IN_DEGREES = {".gpx": write_gpx, ".geojson": write_geojson}
__all__ = [
    "COLUMNS",
    "IN_DEGREES",
    "Page",
    "write_csv",
    "write_drawing",
    "write_into_geojson",
    "write_obj",
    "write_obj_faces",
    "write_page",
]
