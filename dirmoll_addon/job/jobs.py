"""The jobs that an artist picks from. Each job is a preset for the corner settings."""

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
"""The settings that are reset when a job or a preset is chosen."""
FRESH = {name: getattr(Settings, name) for name in CORNERS}
USUAL_SIZE = 0.1
"""The default radius or wobble, used when there is no geometry to measure."""
CRAMPED, SHARE_OF_ROOM = 0.3, 0.75
"""The suggested radius is `SHARE_OF_ROOM` times the `CRAMPED` quantile of the radii that corners have room for."""
ELBOW, SNUG = 4.0, 1.1
"""The radius of a usual elbow, and the least radius at which a bevel does not fold. Both are in bevel half-widths."""
SQUARE = np.radians(3.0)
"""The angle by which a pipe may be off level, off vertical, or off a turn of 45° or 90°."""


def job_of(settings: Any) -> str:
    """The name of the job that the settings amount to. It takes `Settings`, or the properties that hold them."""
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
    """The polylines as chains, transformed by `matrix` and with repeated points merged."""
    return curves_of(Polylines(polylines.points, polylines.counts, polylines.cyclic), Settings(), matrix).guide.chains


def is_pipework(chains: Chains) -> bool:
    """Whether the chains run mostly level or vertical, and mostly turn by 45° or 90°."""
    turns = chains.turn[chains.turn > outlines.GENTLE]
    is_square = np.abs(turns[:, None] - np.radians([45.0, 90.0])).min(axis=1) < SQUARE
    climb = np.abs(chains.slope[2])
    is_true = (climb < np.sin(SQUARE)) | (climb > np.cos(SQUARE))
    return bool(3 * is_square.sum() > 2 * len(turns) and 2 * chains.span[is_true].sum() > chains.span.sum())


def is_outline(chains: Chains) -> bool:
    """Whether the chains are flat and closed and have both curves and corners, as letters and logos do."""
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
