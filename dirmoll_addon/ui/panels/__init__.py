"""The sidebar tab."""

import bpy

from .. import legend
from . import flight, main, settings

CLASSES = (main.DIRMOLL_PT_main, *settings.CLASSES, *flight.CLASSES)
register, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def unregister() -> None:
    _unregister_classes()
    legend.forget()
