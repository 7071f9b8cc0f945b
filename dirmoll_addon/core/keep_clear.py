"""A fit among obstacles: whether they are in the way at all, then the detours and the fit, and last the verdict."""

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
    """Most obstacles are not in the way. Then they change nothing, and one proof is all that they cost."""
    if (plain := _without_obstacles(request, limits)) is not None:
        curves = finished(plain)
        proof = proof_of(curves.corners, obstacles, SAFE, tight=True)
        if not len(proof.near.segment):
            return _judged(curves, proof, obstacles)
    curves = finished(request.solved(limits, obstacles, router))
    return _judged(curves, proof_of(curves.corners, obstacles, tight=True), obstacles)


def _without_obstacles(request: Request, limits: Limits) -> Guide | None:
    """None if there may be rods, which among obstacles keep their height even where they are clear."""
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
