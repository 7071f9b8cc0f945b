"""Making smooth curves from polylines and settings. A vertex's own ε or γ overrides the common setting."""

from typing import Any

import numpy as np

from ..core import checks
from ..core.arrays import Floats
from ..core.curves import SmoothCurves
from ..core.errors import DirmollError
from ..core.mollify import mollify_many
from . import fillets, outlines
from .polylines import Polylines
from .settings import KEYWORDS, Settings
from .surroundings import OPEN_SPACE, Surroundings

UNLIMITED: dict[str, Any] = {
    "reach": None,
    "min_radius": None,
    "max_deviation": None,
    "obstacles": None,
    "clearance": None,
    "detour": False,
    "ground": None,
    "ground_offset": 0.0,
}


def curves_of(
    polylines: Polylines, settings: Settings, matrix: Floats | None = None, surroundings: Surroundings = OPEN_SPACE
) -> SmoothCurves:
    checks.coordinates(polylines.points, polylines.place)
    for name in {"radius", "tilt"} & polylines.per_point.keys():
        if not (finite := np.isfinite(polylines.per_point[name])).all():
            raise DirmollError(f"the {name} of {polylines.place(int(finite.argmin()))} is not finite")
    points = polylines.points if matrix is None else polylines.points @ matrix.T
    options: dict[str, Any] = {name: getattr(settings, name) for name in KEYWORDS}
    options |= {"cyclic": polylines.cyclic, "precision": float(np.finfo(polylines.points.dtype).eps)}
    if surroundings.obstacles is not None:
        options |= {"obstacles": surroundings.obstacles, "detour_cache": surroundings.detour_cache}
        options |= {"clearance": settings.clearance, "detour": settings.detour}
    if surroundings.ground is not None:
        options |= {"ground": surroundings.ground, "ground_offset": settings.ground_offset, "keep_heights": False}
    for name in ("start_direction", "end_direction"):
        options[name] = getattr(surroundings, name) or options[name]
    size, pull = (polylines.per_point.get(name, np.full(len(points), np.nan)) for name in ("epsilon", "gamma"))
    # Under a minimum radius, a vertex stays sharp only if its own ε is 0. A common ε of 0 does not keep it sharp.
    options["sharp"] = size == 0
    if settings.simplify is not None:
        options["keep"] = ~np.isnan(size) | ~np.isnan(pull)

    def curves(**changes: Any) -> SmoothCurves:
        return mollify_many(points, polylines.counts, **options | changes)

    if settings.has_fillets:
        if settings.fit != "edges" or settings.spacing != "chord":
            name = "corner_radius" if settings.corner_radius else "wobble"
            raise DirmollError(f"{name} keeps the straights on the edges, so it needs the edges fit and chord spacing")
        return curves(**fillets.options_for(curves(**UNLIMITED), settings, size, pull))
    # Wide smoothing and uniform spacing size all corners alike, so `keep_curves` does not apply to them.
    if settings.keep_curves and settings.spacing == "chord" and (settings.clamp or settings.reach is None):
        return curves(**outlines.options_for(curves(**UNLIMITED), settings, size, pull))
    if "gamma" in polylines.per_point:
        options["gamma"] = _own_or(pull, settings.gamma)
    if "epsilon" not in polylines.per_point:
        return curves()
    if settings.reach is None:
        return curves(epsilon=_own_or(size, settings.epsilon))
    sized = curves(epsilon=_own_or(size, 0.0), **UNLIMITED)
    return curves(reach=np.where(np.isnan(size), settings.reach, sized.guide.own.reach[sized.vertex_of_input]))


def _own_or(own: Floats, common: float) -> Floats:
    return np.where(np.isnan(own), common, own.astype(float))
