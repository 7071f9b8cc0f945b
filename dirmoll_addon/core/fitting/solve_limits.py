"""The steps, in order, that turn the requested fit into a guide that meets the limits as far as possible."""

from ..arrays import Flags
from ..model.guide import Guide
from . import rods
from .course import Course
from .edges_fit import EdgesFit
from .limits import Limits
from .limits.regions import Region
from .problem import Problem, too_tight
from .taut_fit import TautFit

Fit = EdgesFit | TautFit


def solve_limits(asked: Fit, limits: Limits, region: Region, pinned: Flags, loose: Flags, course: Course) -> Guide:
    """A guide that stays in the region and, where possible, meets the minimum radius.

    The region has priority: the first step brings the curve inside, and no later step lets it out. `pinned` vertices
    stay sharp throughout. `loose` vertices are the bends of detours.
    """
    # 1. Narrow the corners that leave the region.
    fit = asked.narrowed(region) if region else asked
    if limits.min_radius is None or not (failing := too_tight(fit.guide, limits.min_radius) & ~pinned).any():
        return fit.guide

    # 2. Widen the corners that are too tight. On the edges, `relax` may lower their γ too.
    widened = fit.widened(Problem(limits.min_radius, region, limits.relax, pinned), failing)
    if widened.retreated is not None:
        return solve_limits(asked.through(widened.retreated), limits, region, pinned, loose, course)
    if widened.unsolved is None:
        return widened.guide

    # 3. Put rods in place of what is still too tight.
    return rods.relaxed(widened.guide, widened.unsolved, widened.aims, pinned, loose, limits.min_radius, region, course)
