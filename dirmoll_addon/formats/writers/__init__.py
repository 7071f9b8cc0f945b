"""Results as text: a CSV table, OBJ lines, GPX or GeoJSON."""

from .lines import write_obj
from .routes import write_geojson, write_gpx
from .table import COLUMNS, write_csv

IN_DEGREES = {".gpx": write_gpx, ".geojson": write_geojson}
__all__ = ["COLUMNS", "IN_DEGREES", "write_csv", "write_obj"]
