"""The settings that only a surface has. Its other settings are shared with curves."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, IntProperty

from ...job.surfacing import FAIREST_EPSILON, NAMES, SurfaceSettings
from .kinds import UNSAVED, as_typed
from .settings import SettingProperties
from .values import announce_change, as_property, quietly, values_of


def as_for_curves(name: str, **changes: Any) -> Any:
    declared = SettingProperties.__annotations__[name]
    return declared.function(**{key: value for key, value in declared.keywords.items() if key != "override"} | changes)


class SurfaceDefaults:
    """The sliders under Mollify Surface. They are separate because a curve's corner size would look quilted."""

    if TYPE_CHECKING:
        surface_epsilon: float
        surface_gamma: float
    else:
        surface_epsilon: as_for_curves("epsilon", default=FAIREST_EPSILON)
        surface_gamma: as_for_curves("gamma")

    def for_a_surface(self) -> dict[str, Any]:
        return {"epsilon": as_typed(self.surface_epsilon), "gamma": as_typed(self.surface_gamma)}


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
            description="Loft the splines in order of position and without a twist, however they were drawn",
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
