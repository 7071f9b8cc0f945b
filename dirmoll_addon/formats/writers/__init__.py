"""Results as text: a CSV table, OBJ, GPX or GeoJSON."""

from .obj import write_obj, write_obj_faces
from .routes import write_geojson, write_gpx
from .table import COLUMNS, write_csv

IN_DEGREES = {".gpx": write_gpx, ".geojson": write_geojson}
__all__ = ["COLUMNS", "IN_DEGREES", "write_csv", "write_obj", "write_obj_faces"]
