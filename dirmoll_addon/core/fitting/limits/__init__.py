"""Meeting a minimum radius and a maximum deviation, with as little change as will do.

Peak curvature is not monotone in the reach once corners overlap, so only lone corners are sized by formula.
Elsewhere a `Search` tries changes and keeps those that the enclosure shows to help. The verdict never rests on
the search: `violations` comes from the enclosure of the final curve.
"""

from dataclasses import dataclass, replace

from ...arrays import Flags, Floats
from ...bounds.curvature import CURVATURE
from ...model.corners import Corners
from ...model.guide import Guide
from ..taut import Taut
from . import relaxing, widening
from .narrowing import narrowed, narrowed_sizes
from .search import Search


@dataclass(frozen=True)
class Limits:
    min_radius: float | None = None
    max_deviation: float | None = None
    relax: bool = False

    @property
    def curvature(self) -> float | None:
        return None if self.min_radius is None else 1 / self.min_radius


def meet(corners: Corners, limits: Limits, pinned: Flags) -> Corners:
    """The corners changed to meet the limits, as far as can be. The pinned ones stay sharp."""
    chains, allowance = corners.chains, limits.max_deviation
    if allowance is not None:
        corners = narrowed(corners, allowance)
    if limits.curvature is None:
        return corners
    failing = CURVATURE.exceeds(corners, limits.curvature) & ~pinned
    if not failing.any():
        return corners

    need = widening.needed_reach(corners, limits.curvature, chains.beside(failing))
    cap = widening.widest_reach(corners, allowance, ~pinned if chains.uniform else failing)
    if not chains.uniform and corners.plain.all():
        shared = widening.shared(corners, failing, need, cap, corners.plain)
        if (shared >= need).all():
            return replace(corners, reach=shared)

    search = Search(corners, limits.curvature, allowance, pinned)
    wide = chains.largest(corners.wide)[chains.chain]
    if chains.uniform:
        widening.one_epsilon(search, need, cap)
    else:
        widening.widen(search, failing & ~wide, need, cap)
    if wide.any():
        relaxing.smooth_wider(search, wide)
    if limits.relax:
        relaxing.lower_gamma(search)
        relaxing.smooth_wider(search, ~wide)
    return search.corners


def meet_taut(taut: Taut, limits: Limits, pinned: Flags) -> Guide:
    """The taut guide, with its arcs sized to meet the limits as far as can be."""
    if limits.max_deviation is not None:
        asked = taut

        def build(size: Floats) -> Guide:
            return replace(asked, size=size).belt().guide(asked.gamma)

        taut = replace(taut, size=narrowed_sizes(taut.chains, taut.size, build, limits.max_deviation))
    return taut.belt().guide(taut.gamma)
