"""A property for each of a curve's settings."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ...job.settings import DENSE_ONLY, EDGES_ONLY, SAMPLINGS, Settings
from .heights import END_OBJECT, GROUND, HeightProperties, change_fit
from .kinds import UNSAVED, as_typed, items
from .values import Changes, announce_change, quietly

DEFAULTS = Settings()
LEAST_SIZE = 1e-4
"""Dragging Radius or Wobble stops at this value, because 0 would switch to another job during the drag."""
OBSTACLES = "The collection of meshes to keep clear of. If empty, all visible meshes are obstacles"
TAUT = "Pass through every vertex with the roundest turns. The straights lie beside the edges, not on them"
FITS = items(
    ("EDGES", "On the Edges", "Keep the straights on the edges, as in the paper. Corners swing out and turn tightly"),
    ("TAUT", "Taut", TAUT),
)


def _replaces(*others: str, when: Callable[[Any], Any]) -> Callable[[Any, Any], None]:
    """An update callback that sets the conflicting settings `others` to 0 if `when(owner)` is true."""

    def update(owner: Any, context: Any) -> None:
        if not Changes.quiet and when(owner) and hasattr(owner, "settings_changed"):
            with quietly():
                for name in others:
                    setattr(owner, name, 0)
        announce_change(owner, context)

    return update


def _sampling(name: str) -> Callable[[Any, Any], None]:
    return _replaces(*(other for other in SAMPLINGS if other != name), when=lambda owner: getattr(owner, name))


def _dense_only(name: str) -> Callable[[Any, Any], None]:
    def update(owner: Any, context: Any) -> None:
        if not Changes.quiet and getattr(owner, name) and hasattr(owner, "settings_changed"):
            with quietly():
                owner.output = "POLY"
        _sampling(name)(owner, context)

    return update


def _fit_changed(owner: Any, context: Any) -> None:
    if not Changes.quiet and hasattr(owner, "settings_changed"):
        change_fit(owner, fit=owner.fit.lower())


def _needs_edges(name: str) -> Callable[[Any, Any], None]:
    def update(owner: Any, _context: Any) -> None:
        if not Changes.quiet and hasattr(owner, "settings_changed"):
            change_fit(owner, **{name: as_typed(getattr(owner, name)) or None})

    return update


def _distance(
    name: str, description: str, update: Callable[[Any, Any], None] = announce_change, least: float = 0.0
) -> Any:
    """A distance property. Its minimum is soft, because Blender would silently clamp a negative limit to 0 (off)."""
    return FloatProperty(
        name=name,
        description=description,
        soft_min=least,
        max=math.inf,
        subtype="DISTANCE",
        precision=3,
        options=UNSAVED,
        update=update,
    )


def _flag(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default, options=UNSAVED, update=announce_change)


class SettingProperties(HeightProperties):
    if TYPE_CHECKING:
        epsilon: float
        gamma: float
        spacing: str
        reach: float
        corner_radius: float
        wobble: float
        clamp: bool
        min_radius: float
        max_deviation: float
        clearance: float
        detour: bool
        fit: str
        simplify: float
        output: str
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
            soft_min=0,
            soft_max=1,
            subtype="FACTOR",
            options=UNSAVED,
            update=announce_change,
        )
        spacing: EnumProperty(
            name="Spacing",
            description="How the curve's parameter is shared among the segments",
            items=items(
                ("CHORD", "By Length", "Longer segments get a larger share, so uneven ones are safe (chord length)"),
                ("UNIFORM", "Uniform", "Segments get equal shares, as in the paper. Very uneven ones can make loops"),
            ),
            options=UNSAVED,
            update=_replaces("reach", *EDGES_ONLY, when=lambda owner: owner.spacing == "UNIFORM"),
        )
        reach: _distance(
            "Corner Distance",
            "How far from its vertex each corner begins, in place of Corner Size. 0 turns it off",
            _replaces("corner_radius", when=lambda owner: owner.reach),
        )
        corner_radius: _distance(
            "Radius",
            "The tightest radius of every corner. A corner with too little room gets the largest that fits",
            _needs_edges("corner_radius"),
            LEAST_SIZE,
        )
        wobble: _distance(
            "Wobble",
            "Bumps up to this size are taken for a shaky hand and removed. Real corners stay",
            _needs_edges("wobble"),
            LEAST_SIZE,
        )
        clamp: _flag("Limit Overlap", "End each corner before the next vertex. Turn this off to smooth noise", True)
        merge_distance: _distance("Merge Distance", "Merge consecutive points that are this close. 0 is automatic")
        kernel: EnumProperty(
            name="Corner Shape",
            description="The mollifier, which gives a corner its shape",
            items=items(
                ("BUMP", "Pointed", "Sharp turns come out pointed. This is the paper's bump function"),
                ("ROUND", "Round", "Sharp turns come out much rounder, and surfaces ripple less"),
            ),
            options=UNSAVED,
            update=announce_change,
        )
        min_radius: _distance("Minimum Radius", "Widen the corners that turn tighter than this. 0 turns it off")
        max_deviation: _distance(
            "Maximum Deviation", "Narrow the corners that stray farther than this from the source. 0 turns it off"
        )
        clearance: _distance("Clearance", "Keep at least this far from the obstacles. 0 turns it off")
        detour: _flag("Find a Way Round", "Lead the curve through doors and round obstacles where its way is blocked")
        relax: _flag(
            "Allow Missing Vertices", "Always keep the minimum radius, even where the curve must miss a vertex for it"
        )
        fit: EnumProperty(
            name="Fit",
            description="Whether the straight parts of the curve lie on the source's edges or beside them",
            items=FITS,
            options=UNSAVED,
            update=_fit_changed,
        )
        simplify: _distance(
            "Simplify", "Drop vertices that change the path by less than this, to give corners room. 0 turns it off"
        )
        keep_curves: _flag(
            "Keep Curves", "Keep the shape of parts that are already curved, and size real corners by their whole sides"
        )
        tolerance: _distance(
            "Tolerance",
            "The farthest that the result may be from the exact curve. 0 is automatic",
            _sampling("tolerance"),
        )
        step: _distance("Step", "The largest distance between points", _dense_only("step"))
        per_corner: IntProperty(
            name="Per Corner",
            description="The number of points in each corner",
            min=0,
            soft_min=3,
            soft_max=129,
            options=UNSAVED,
            update=_dense_only("per_corner"),
        )
        output: EnumProperty(
            name="Output",
            description="What the result is made of",
            items=items(
                ("POLY", "Dense", "Many points joined by straight lines"),
                ("BEZIER", "Bézier", "Few points with handles, to edit by hand or to export as splines"),
            ),
            options=UNSAVED,
            update=_replaces(*DENSE_ONLY, when=lambda owner: owner.output == "BEZIER"),
        )
        evaluated: _flag(
            "Follow Handles", "Follow Bézier and NURBS splines as Blender draws them, not their control points"
        )
        join: _flag("Join Pieces", "Treat loose pieces whose ends touch as one path")
        deformed: _flag(
            "Deformed", "Follow the source with its shape keys and modifiers. It does not update during playback"
        )
        reference: EnumProperty(
            name="Reference",
            description="The curvature that gets the brightest colour",
            items=items(
                ("BOUND", "Curve's Bound", "The largest finite bound of the whole curve"),
                ("CORNER", "Each Corner's Bound", "Shows the shape of every corner, however gentle"),
                ("PUBLISHED", "Published Bound", "The largest of the paper's bounds, which are much looser"),
                ("LIMIT", "Minimum Radius", "Parts that turn tighter than the Minimum Radius are red"),
            ),
            options=UNSAVED,
            update=announce_change,
        )
        thickness: _distance("Thickness", "The radius of the coloured tube. 0 is automatic")


class OperatorSettings(SettingProperties):
    """The settings of an operator. It takes data-blocks by name, because an operator cannot point at one."""

    if TYPE_CHECKING:
        obstacles: str
        ground: str
    else:
        obstacles: StringProperty(name="Obstacles", description=OBSTACLES, options=UNSAVED)
        ground: StringProperty(name="Ground", description=GROUND, options=UNSAVED)
        start_object: StringProperty(name="Start Object", description=END_OBJECT, options=UNSAVED)
        end_object: StringProperty(name="End Object", description=END_OBJECT, options=UNSAVED)
