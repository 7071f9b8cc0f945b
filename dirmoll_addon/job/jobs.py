"""The jobs that an artist picks from, each a way to set the corners."""

from typing import Any

import numpy as np

from ..core import checks
from ..core.arrays import Floats
from ..core.model.chains import Chains
from . import fillets, outlines, strokes
from .polylines import Polylines
from .settings import FILLETS, Settings
from .shaping import curves_of

JOBS = ("through", "cable", "pipe", "stroke", "near")
CORNERS = ("fit", "epsilon", "gamma", "spacing", "reach", "clamp", "kernel", "corner_radius", "wobble")
"""The settings that a job or a preset sets afresh."""
FRESH = {name: getattr(Settings, name) for name in CORNERS}
USUAL_SIZE = 0.1
"""A radius or a wobble, where there is nothing to measure."""
CRAMPED, SHARE_OF_ROOM = 0.3, 0.75
"""The first radius is this share of the room that all but the most cramped corners have."""
ELBOW, SNUG = 4.0, 1.1
"""In half-widths of a bevel: the radius of a usual elbow, and the least that does not fold."""
SQUARE = np.radians(3.0)
"""How exactly a pipe is level, plumb and square."""


def job_of(settings: Any) -> str:
    """Of `Settings`, or of the properties that hold them."""
    if settings.fit.lower() == "taut":
        return "cable"
    if settings.wobble:
        return "stroke"
    if settings.corner_radius:
        return "pipe"
    return "through" if settings.gamma == 1 else "near"


def values_for(job: str, chains: Chains | None, half_width: float = 0.0) -> dict[str, Any]:
    """The settings of a job, with sizes that suit these chains and a bevel on them."""
    if checks.choice("job", job, JOBS) == "pipe":
        return FRESH | FILLETS | {"corner_radius": _tidy(_radius(chains, half_width) if chains else 0.0)}
    if job == "stroke":
        return FRESH | FILLETS | {"wobble": _tidy(strokes.usual_wobble(chains) if chains else 0.0)}
    others: dict[str, dict[str, Any]] = {"cable": {"fit": "taut", "epsilon": 0.99}, "near": {"gamma": 0.5}}
    return FRESH | others.get(job, {})


def chains_of(polylines: Polylines, matrix: Floats | None = None) -> Chains:
    """Without repeated points, in the space in which the shape is meant."""
    return curves_of(Polylines(polylines.points, polylines.counts, polylines.cyclic), Settings(), matrix).guide.chains


def is_pipework(chains: Chains) -> bool:
    """Whether it runs mostly level or plumb, and mostly turns by 45° or 90°."""
    turns = chains.turn[chains.turn > outlines.GENTLE]
    is_square = np.abs(turns[:, None] - np.radians([45.0, 90.0])).min(axis=1) < SQUARE
    climb = np.abs(chains.slope[2])
    is_true = (climb < np.sin(SQUARE)) | (climb > np.cos(SQUARE))
    return bool(3 * is_square.sum() > 2 * len(turns) and 2 * chains.span[is_true].sum() > chains.span.sum())


def is_outline(chains: Chains) -> bool:
    """Whether it is flat and closed and has both curves and corners, as letters and logos do."""
    on_curve = outlines.on_curves(chains)
    return bool(outlines.is_flat(chains) and chains.cyclic.all() and on_curve.any() and not on_curve.all())


def _radius(chains: Chains, half_width: float) -> float:
    rooms = fillets.largest_radii(chains, outlines.on_curves(chains))
    if not len(rooms):
        return ELBOW * half_width or float(chains.period.max()) / 100
    radius = SHARE_OF_ROOM * float(np.quantile(rooms, CRAMPED, method="lower"))
    return float(np.clip(radius, SNUG * half_width, ELBOW * half_width)) if half_width else radius


def _tidy(size: float) -> float:
    return float(f"{size:.2g}") if size else USUAL_SIZE
