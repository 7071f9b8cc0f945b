"""The panel's controls that show several settings as one."""

from typing import TYPE_CHECKING, Any

from bpy.props import EnumProperty, FloatProperty, PointerProperty
from bpy.types import Collection, Object

from ...job.settings import EDGES_ONLY, SAMPLINGS
from .heights import END_OBJECT, GROUND, change_fit, needs_taut
from .kinds import UNSAVED, items
from .settings import OBSTACLES, TAUT, SettingProperties
from .values import announce_change, quietly

DIRECTIONAL, CONVENTIONAL, BLEND, TAUT_MODE = range(4)
"""The numbers of the items of `mode`."""
GAMMAS = {DIRECTIONAL: 1.0, CONVENTIONAL: 0.0, BLEND: 0.5, TAUT_MODE: 1.0}


def _get_mode(owner: Any) -> int:
    if owner.fit == "TAUT":
        return TAUT_MODE
    return {1.0: DIRECTIONAL, 0.0: CONVENTIONAL}.get(owner.gamma, BLEND)


def _set_mode(owner: Any, mode: int) -> None:
    if mode != _get_mode(owner):
        fit = "taut" if mode == TAUT_MODE else "edges"
        change_fit(owner, fit=fit, gamma=GAMMAS[mode], **dict.fromkeys(EDGES_ONLY))


def _get_sampling(owner: Any) -> int:
    return next((number for number, name in enumerate(SAMPLINGS, 1) if getattr(owner, name)), 0)


def _set_sampling(owner: Any, choice: int) -> None:
    size = getattr(owner, "size", 0) or 10.0
    starting_values = (float(f"{size / 5000:.1g}"), float(f"{size / 200:.1g}"), 17)
    with quietly():
        for number, (name, value) in enumerate(zip(SAMPLINGS, starting_values, strict=True), 1):
            setattr(owner, name, (getattr(owner, name) or value) if number == choice else 0)
    announce_change(owner, None)


def _has_faces(_owner: Any, obj: Object) -> bool:
    return obj.type in {"MESH", "SURFACE"}


class StoredSettings(SettingProperties):
    """The settings with pointers to data-blocks, and `mode`, `pull` and `sampling`, which are derived from the others.

    Operators cannot have either kind of property.
    """

    if TYPE_CHECKING:
        obstacles: Collection | None
        ground: Object | None
        start_object: Object | None
        end_object: Object | None
    else:
        obstacles: PointerProperty(type=Collection, name="Obstacles", description=OBSTACLES, update=announce_change)
        ground: PointerProperty(type=Object, name="Ground", description=GROUND, poll=_has_faces, update=needs_taut)
        start_object: PointerProperty(type=Object, name="Start Object", description=END_OBJECT, update=needs_taut)
        end_object: PointerProperty(type=Object, name="End Object", description=END_OBJECT, update=needs_taut)
        mode: EnumProperty(
            name="Method",
            description="How the curve treats the vertices",
            items=items(
                ("DIRECTIONAL", "Directional", "Through every vertex and along the edges, at the cost of tight turns"),
                (
                    "CONVENTIONAL",
                    "Conventional",
                    "Along the edges and inside the corners, missing the vertices (γ = 0)",
                ),
                ("BLEND", "Blend", "Choose a Vertex Pull. Passing nearer to the vertices makes tighter turns"),
                ("TAUT", "Taut", TAUT),
            ),
            get=_get_mode,
            set=_set_mode,
            options=UNSAVED,
        )
        pull: FloatProperty(
            name="Vertex Pull (γ)",
            description="1 passes through the vertices, and 0 is a fillet inside the corners",
            default=1,
            min=0,
            max=1,
            subtype="FACTOR",
            get=lambda owner: owner.gamma,
            set=lambda owner, value: setattr(owner, "gamma", min(max(value, 0.0), 1.0)),
            options=UNSAVED,
        )
        sampling: EnumProperty(
            name="Points",
            description="Where the result's points go",
            items=items(
                ("ADAPTIVE", "Adaptive", "One point for about every 3° of turn"),
                ("TOLERANCE", "Tolerance", "Enough points to stay within a set distance of the exact curve"),
                ("STEP", "Even Steps", "Evenly spaced points from each vertex to the next"),
                ("PER_CORNER", "Per Corner", "The same number of points in every corner"),
            ),
            get=_get_sampling,
            set=_set_sampling,
            options=UNSAVED,
        )
