"""The sidebar tab."""

import bpy

from .. import legend
from . import fly_through, main, settings

CLASSES = (main.DIRMOLL_PT_main, *settings.CLASSES, *fly_through.CLASSES)
register, _unregister_classes = bpy.utils.register_classes_factory(CLASSES)


def unregister() -> None:
    _unregister_classes()
    legend.forget()
