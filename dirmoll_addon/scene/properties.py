"""The settings as Blender properties, shared by results, the scene's defaults and the operators.

Names and the numbers of enum items are stored in users' files. Changing one needs a new FORMAT_VERSION and a migration.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ..job.settings import NAMES, SAMPLINGS, Settings

FORMAT_VERSION = 2
DEFAULTS = Settings()
OPTIONAL = tuple(name for name in NAMES if getattr(DEFAULTS, name) is None)
UNSAVED: Any = {"SKIP_SAVE"}
"""Not animatable, and an operator does not remember it from the last call."""
TAUT = "Through every vertex with the roundest turns. The straights lie beside the edges, not on them"
TAUT_MODE = 3
STORED_INFINITY = 2.0**127


def items(*entries: tuple[str, str, str]) -> list[tuple[str, str, str, int]]:
    """Enum items, numbered in order. Add new ones at the end."""
    return [(*entry, number) for number, entry in enumerate(entries)]


def as_typed(value: Any) -> Any:
    """A property's value as the user meant it: 0.4, not single precision's 0.4000000059."""
    return float(f"{value:.7g}") if isinstance(value, float) else value


def figure(key: str, **keywords: Any) -> Any:
    """A measured value of zero or more, or infinity, or NaN. What is stored is finite, or exporting to glTF fails."""

    def get(owner: Any) -> float:
        stored = owner.get(key, 0.0)
        return math.nan if stored < 0 else math.inf if stored >= STORED_INFINITY else stored

    def put(owner: Any, value: float) -> None:
        owner[key] = -1.0 if math.isnan(value) else min(value, STORED_INFINITY)

    return FloatProperty(max=math.inf, get=get, set=put, options=UNSAVED, **keywords)


def announce_change(owner: Any, _context: Any) -> None:
    if not SettingProperties.quiet and hasattr(owner, "settings_changed"):
        owner.settings_changed()


def _replaces(*others: str, when: Callable[[Any], Any]) -> Callable[[Any, Any], None]:
    """An update callback for a setting that cannot stand beside some others."""

    def update(owner: Any, context: Any) -> None:
        if not SettingProperties.quiet and when(owner) and hasattr(owner, "settings_changed"):
            with quietly():
                for name in others:
                    setattr(owner, name, 0)
        announce_change(owner, context)

    return update


def _sampling(name: str) -> Callable[[Any, Any], None]:
    return _replaces(*(other for other in SAMPLINGS if other != name), when=lambda owner: getattr(owner, name))


def _fit_changed(owner: Any, context: Any) -> None:
    """Taut turns off the settings that have no meaning with it."""
    if not SettingProperties.quiet and owner.fit == "TAUT" and hasattr(owner, "settings_changed"):
        store(settings_of(owner).changed(fit="taut"), owner)
    announce_change(owner, context)


def _distance(name: str, description: str, update: Callable[[Any, Any], None] = announce_change) -> Any:
    """No hard range, because Blender would silently turn a negative limit into none at all."""
    return FloatProperty(
        name=name,
        description=description,
        soft_min=0,
        max=math.inf,
        subtype="DISTANCE",
        precision=3,
        options=UNSAVED,
        update=update,
    )


def _flag(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default, options=UNSAVED, update=announce_change)


class SettingProperties:
    quiet = False

    if TYPE_CHECKING:
        epsilon: float
        gamma: float
        spacing: str
        reach: float
        clamp: bool
        min_radius: float
        max_deviation: float
        fit: str
        simplify: float
        step: float
        reference: str
    else:
        epsilon: FloatProperty(
            name="Corner Size (ε)",
            description="How far each corner extends, as a share of its shorter segment. 0 keeps corners sharp",
            default=DEFAULTS.epsilon,
            min=0,
            soft_max=0.99,
            subtype="FACTOR",
            options=UNSAVED,
            update=announce_change,
        )
        gamma: FloatProperty(
            name="Vertex Pull (γ)",
            description="1 passes through the vertices, 0 rounds the corners from the inside, more than 1 overshoots",
            default=DEFAULTS.gamma,
            soft_min=-1,
            soft_max=2,
            subtype="FACTOR",
            options=UNSAVED,
            update=announce_change,
        )
        spacing: EnumProperty(
            name="Spacing",
            description="How the curve's parameter runs along the vertices",
            items=items(
                ("CHORD", "Chord", "By distance. Uneven segments are safe"),
                ("UNIFORM", "Uniform", "One unit a segment, as in the paper. Very uneven segments can make loops"),
            ),
            options=UNSAVED,
            update=_replaces("reach", when=lambda owner: owner.spacing == "UNIFORM"),
        )
        reach: _distance("Reach", "Corner size as a distance from the vertex, instead of a share. 0 turns it off")
        clamp: _flag("Clamp", "Keep the reach short of the neighbouring vertices. Turn off to smooth noise", True)
        merge_distance: _distance("Merge Distance", "Consecutive points this close are one vertex. 0 is automatic")
        kernel: EnumProperty(
            name="Shape",
            description="The mollifier, which gives a corner its shape",
            items=items(
                ("BUMP", "Bump", "The paper's mollifier. Sharp turns come out pointed"),
                ("ROUND", "Round", "Chosen by the angle of each turn. Sharp turns come out much rounder"),
            ),
            options=UNSAVED,
            update=announce_change,
        )
        min_radius: _distance("Minimum Radius", "Widen the corners that turn tighter than this. 0 turns it off")
        max_deviation: _distance(
            "Maximum Deviation", "Narrow the corners that stray farther than this from the source. 0 turns it off"
        )
        relax: _flag(
            "Leave Vertices", "Always meet the radius, and leave the vertices where it cannot be met through them"
        )
        fit: EnumProperty(
            name="Fit",
            description="Where the straights lie",
            items=items(
                ("EDGES", "On the Edges", "The paper's curve. It swings out and turns hard to get back onto each edge"),
                ("TAUT", "Taut", TAUT),
            ),
            options=UNSAVED,
            update=_fit_changed,
        )
        simplify: _distance(
            "Simplify", "Drop the vertices this close to the path of the others, so that they pinch no corner. 0 is off"
        )
        keep_curves: _flag(
            "Keep Curves", "Leave sampled curves as they are, and size each real corner by the way to the next one"
        )
        tolerance: _distance(
            "Tolerance", "The farthest that the result may be from the exact curve", _sampling("tolerance")
        )
        step: _distance("Step", "The largest distance between points", _sampling("step"))
        per_corner: IntProperty(
            name="Per Corner",
            description="The number of points in each corner",
            min=0,
            soft_min=3,
            soft_max=129,
            options=UNSAVED,
            update=_sampling("per_corner"),
        )
        evaluated: _flag("Evaluated", "Follow Bézier and NURBS splines as Blender draws them, not their control points")
        join: _flag("Join Pieces", "Treat loose pieces whose ends touch as one path")
        deformed: _flag(
            "Deformed", "Follow the source after its shape keys and modifiers, as you edit but not during playback"
        )
        reference: EnumProperty(
            name="Reference",
            description="The curvature that gets the brightest colour",
            items=items(
                ("BOUND", "Curve's Bound", "The largest finite bound of the whole curve"),
                ("CORNER", "Each Corner's Bound", "Shows the shape of every corner, however gentle"),
                ("PUBLISHED", "Published Bound", "The largest of the paper's bounds, which are much looser"),
                ("LIMIT", "Minimum Radius", "Stretches that turn tighter are red"),
            ),
            options=UNSAVED,
            update=announce_change,
        )
        thickness: _distance("Thickness", "The radius of the coloured tube. 0 is automatic")


def _get_mode(owner: Any) -> int:
    return TAUT_MODE if owner.fit == "TAUT" else {1.0: 0, 0.0: 1}.get(owner.gamma, 2)


def _set_mode(owner: Any, mode: int) -> None:
    if mode != _get_mode(owner):
        fit = "taut" if mode == TAUT_MODE else "edges"
        store(settings_of(owner).changed(fit=fit, gamma=(1.0, 0.0, 0.5, 1.0)[mode]), owner)
        announce_change(owner, None)


def _get_sampling(owner: Any) -> int:
    return next((number for number, name in enumerate(SAMPLINGS, 1) if getattr(owner, name)), 0)


def _set_sampling(owner: Any, choice: int) -> None:
    size = getattr(owner, "size", 0) or 10.0
    starting_values = (float(f"{size / 5000:.1g}"), float(f"{size / 200:.1g}"), 17)
    with quietly():
        for number, (name, value) in enumerate(zip(SAMPLINGS, starting_values, strict=True), 1):
            setattr(owner, name, (getattr(owner, name) or value) if number == choice else 0)
    announce_change(owner, None)


class StoredSettings(SettingProperties):
    """With three controls for the panel, which store nothing of their own. Operators cannot have such properties."""

    if not TYPE_CHECKING:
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
                ("BLEND", "Blend", "Any other Vertex Pull: the nearer to the vertices, the tighter the turns"),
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
                ("ADAPTIVE", "Adaptive", "One for about every 3° of turn"),
                ("TOLERANCE", "Tolerance", "As many as keep the result within a distance of the exact curve"),
                ("STEP", "Even Steps", "Evenly spaced from each vertex to the next"),
                ("PER_CORNER", "Per Corner", "The same number in every corner"),
            ),
            get=_get_sampling,
            set=_set_sampling,
            options=UNSAVED,
        )


@contextmanager
def quietly() -> Iterator[None]:
    """Change settings without setting off an update for each."""
    before, SettingProperties.quiet = SettingProperties.quiet, True
    try:
        yield
    finally:
        SettingProperties.quiet = before


def values_of(owner: Any, names: tuple[str, ...] = NAMES) -> dict[str, Any]:
    """Properties as the values of `Settings`: enums in lower case, and None for 0 in the optional ones."""
    values = {name: as_typed(getattr(owner, name)) for name in names}
    return {
        name: value.lower() if isinstance(value, str) else (value or None) if name in OPTIONAL else value
        for name, value in values.items()
    }


def given_values(operator: Any) -> dict[str, Any]:
    """The settings that an operator's caller gave."""
    return values_of(operator, tuple(name for name in NAMES if operator.properties.is_property_set(name)))


def settings_of(owner: Any) -> Settings:
    return Settings(**values_of(owner))


def as_stored(settings: Settings) -> Settings:
    """The settings as they will read once they are in single-precision properties."""
    floats = [name for name in NAMES if name != "per_corner" and type(getattr(settings, name)) in (int, float)]
    return replace(settings, **{name: as_typed(float(np.float32(getattr(settings, name)))) for name in floats})


def keywords_of(settings: Settings) -> dict[str, Any]:
    values = {name: getattr(settings, name) for name in NAMES}
    return {name: v.upper() if isinstance(v, str) else 0 if v is None else v for name, v in values.items()}


def store(settings: Settings, owner: Any) -> None:
    with quietly():
        for name, value in keywords_of(settings).items():
            setattr(owner, name, value)
