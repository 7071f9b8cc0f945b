"""Fitting among obstacles: test whether any is in the way, fit the curves with any detours, then find collisions."""

from collections.abc import Callable
from dataclasses import replace

from .bounds.clearance import Proof, proof_of
from .bounds.collisions import Collisions
from .curves import SmoothCurves
from .fitting.detours.blocked import blocked_segments
from .fitting.limits import Limits
from .fitting.limits.free_space import SAFE
from .fitting.problem import too_tight
from .fitting.request import Request, Router
from .model.guide import Guide
from .model.obstacles import Obstacles


def kept_clear(
    request: Request,
    limits: Limits,
    obstacles: Obstacles,
    router: Router | None,
    finished: Callable[[Guide], SmoothCurves],
) -> SmoothCurves:
    """Fit the curves among obstacles, and record their collisions.

    Most obstacles are not in the way, so the fit is first tried without them. If that curve is proven clear it is used
    as it is, and the obstacles cost only that one proof.
    """
    if (plain := _without_obstacles(request, limits)) is not None:
        curves = finished(plain)
        proof = proof_of(curves.corners, obstacles, SAFE, tight=True)
        if not len(proof.near.segment):
            return _judged(curves, proof, obstacles)
    curves = finished(request.solved(limits, obstacles, router))
    return _judged(curves, proof_of(curves.corners, obstacles, tight=True), obstacles)


def _without_obstacles(request: Request, limits: Limits) -> Guide | None:
    """The fit that ignores the obstacles, or None if it may need rods.

    Among obstacles a rod keeps its height even where it is clear, so it would differ from a rod fitted without them.
    """
    if limits.min_radius is None or not limits.relax:
        return request.solved(limits)
    guide = request.solved(replace(limits, min_radius=None))
    return None if (too_tight(guide, limits.min_radius) & ~request.pinned).any() else guide


def _judged(curves: SmoothCurves, proof: Proof, obstacles: Obstacles) -> SmoothCurves:
    guide, chains = curves.guide, curves.guide.chains
    found = Collisions.of(guide, proof, obstacles.clearance)
    if found.vertices.any():
        blocked = blocked_segments(chains, obstacles) & (found.vertices | found.vertices[chains.next])
        found = replace(found, blocked=blocked if guide.detoured is None else blocked & ~guide.detoured)
    return replace(curves, collided=found)
