"""The settings that only a surface has. It shares the others with curves."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, IntProperty

from ...job.surfacing import NAMES, SurfaceSettings
from .kinds import UNSAVED
from .values import announce_change, as_property, quietly, values_of


class SurfaceProperties:
    if TYPE_CHECKING:
        per_cell: int
        arrange: bool
    else:
        per_cell: IntProperty(
            name="Steps per Cell",
            description="How many faces the surface has across each cell of the grid",
            default=SurfaceSettings.per_cell,
            min=1,
            soft_max=32,
            options=UNSAVED,
            update=announce_change,
        )
        arrange: BoolProperty(
            name="Arrange Sections",
            description="Loft the splines in the order in which they stand, without a twist, however they were drawn",
            default=SurfaceSettings.arrange,
            options=UNSAVED,
            update=announce_change,
        )


def surface_settings_of(owner: Any) -> SurfaceSettings:
    return SurfaceSettings(**values_of(owner, NAMES))


def store_surface_settings(settings: SurfaceSettings, owner: Any) -> None:
    with quietly():
        for name, value in asdict(settings).items():
            setattr(owner, name, as_property(value))
