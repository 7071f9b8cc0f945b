"""Placing the smooth curve's points on the curved parts of each segment."""

import math
from collections.abc import Callable

from ..builder import Node, Tree, Value
from ..library import node_group
from .evaluation import evaluate
from .halves import half, overlap, repeat
from .vertices import neighbour

PointAt = Callable[[Value, Value], tuple[Node, Value]]
"""Takes a half and a share of its curved extent.

Returns the curve there, and the distance from the half's vertex as a share of the segment.
"""
MEETING = 0.999
"""Two corners that cover this share of their segment leave no straight between them."""
CROWDING = 0.6
"""How much closer the points lie near a vertex, where the curve turns fastest."""


@node_group("Mollify: Samples", 2, "The smooth curves, with every vertex among their points")
def samples(tree: Tree) -> None:
    curve, halves = tree.input("Curve", "geometry"), tree.input("Halves", "geometry")
    extent, length = (half(tree, halves, name).xyz[2] for name in ("corner", "far_corner"))

    def point_at(index: Value, share: Value) -> tuple[Node, Value]:
        corner = half(tree, halves, "corner", index)
        distance = corner.xyz[2] * share * share.times_plus(CROWDING, 1 - CROWDING)
        point = tree.call(evaluate(), halves, index, corner, distance)
        return point, distance / half(tree, halves, "far_corner", index).xyz[2]

    place_points(tree, curve, halves, (extent > 0) * (length > 0), overlap(tree, halves) > MEETING, point_at)


def place_points(tree: Tree, curve: Value, halves: Value, is_curved: Value, meets: Value, point_at: PointAt) -> None:
    """Add the Resolution input and the outputs that both fits have."""
    resolution = tree.input("Resolution", int).at_least(1)
    arrives = tree.math("MODULO", tree.index, 2)
    # Where two corners meet, each stops half a step short of the other.
    step = 1 / (resolution + 0.5 * meets)
    plan = tree.capture(
        halves,
        Count=resolution * is_curved + 1 - arrives,
        First=step * resolution * arrives,
        Step=step * (1 - 2 * arrives),
    )

    # Subdividing carries every attribute along, but does not tell which segment a new point is on.
    rows = tree.call(repeat(), plan, plan["Count"])
    index, rank = (tree.sample(rows, rows[name], tree.index) for name in ("Half", "Rank"))
    share = rank.times_plus(*(tree.sample(plan, plan[name], index) for name in ("Step", "First")))
    point, from_vertex = point_at(index, share)

    leaving, arriving = (tree.sample(plan, plan["Count"], 2 * tree.index + side) for side in (0, 1))
    smooth = tree.node("GeometryNodeSubdivideCurve", curve, leaving + arriving - 1)
    smooth = tree.node("GeometryNodeSetPosition", smooth, Position=point["Position"])
    along = abs(tree.math("MODULO", index, 2) - from_vertex)
    tree.output("Curve", tree.call(_radius_and_tilt(), smooth, curve, tree.math("FLOOR", index / 2), along))
    tree.output("Curvature", point["Wedge"] / tree.math("POWER", point["Speed"], 3))
    tree.output("Half", index)


@node_group("Mollify: Radius and Tilt", 1, "Spread them by distance, where subdividing spreads them by point count")
def _radius_and_tilt(tree: Tree) -> None:
    smooth, chains = tree.input("Curve", "geometry"), tree.input("Chains", "geometry")
    segment, along, following = tree.input("Segment", int), tree.input("Along", float), neighbour(tree, 1)
    for name, setter in (("radius", "GeometryNodeSetCurveRadius"), ("tilt", "GeometryNodeSetCurveTilt")):
        value = tree.node("GeometryNodeInputNamedAttribute", data_type="FLOAT", Name=name)
        rise = tree.at(value, following) - value
        if name == "tilt":
            # A twist goes on through the seam of a cyclic curve.
            rise -= (following < tree.index) * math.tau * tree.math("ROUND", rise / math.tau)
        spread = tree.sample(chains, value, segment) + tree.sample(chains, rise, segment) * along
        varies = tree.node("GeometryNodeAttributeStatistic", chains, Attribute=value)["Range"] > 0
        smooth = tree.choose(varies, tree.node(setter, smooth, **{name.title(): spread}), smooth, "GEOMETRY")
    tree.output("Curve", smooth)
