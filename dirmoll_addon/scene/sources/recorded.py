"""The mark on a source that was made from an object's location keys."""

import json

from bpy.types import Object

RECORDING = "dirmoll_recording"
"""The custom property with the object's name and, for each key, a row of its position, frame and view."""


def name_in(source: Object) -> str:
    return json.loads(source[RECORDING])["object"] if source.get(RECORDING) else ""
