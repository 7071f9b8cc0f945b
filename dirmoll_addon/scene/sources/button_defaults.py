"""How the button reads the objects in front of it. A script gets only what it asks for."""

from contextlib import suppress

from bpy.types import Object

from ...core.errors import DirmollError
from ...job.outlines import has_curves
from ...job.settings import Settings
from .. import sources
from . import deforming

NAMES = ("evaluated", "keep_curves", "deformed")


def for_objects(objects: list[Object], settings: Settings) -> dict[str, bool]:
    """The settings to turn on. Each does no harm to those of the objects that have no need of it."""
    usable = [obj for obj in objects if obj.type in sources.KINDS]
    evaluated = any(map(sources.has_curved_splines, usable))
    found = {
        "evaluated": evaluated,
        "keep_curves": evaluated or any(_has_sampled_curves(obj, settings) for obj in usable),
        "deformed": any(deforming.is_deformed(obj) for obj in usable if sources.is_only_a_cage(obj)),
    }
    return {name: True for name, wanted in found.items() if wanted}


def _has_sampled_curves(source: Object, settings: Settings) -> bool:
    # The operator says what is wrong with it.
    with suppress(DirmollError):
        return has_curves(sources.read(source, settings))
    return False
