"""Putting points where the corners are."""

import math

from ..builder import Tree, Value
from ..library import node_group
from .evaluation import evaluated
from .vertices import legs, neighbour, repeat, segment

CROWDING = 0.6
"""How much closer the points lie near a vertex, where the curve turns fastest."""


@node_group("Mollify: Place", 1, "The distances of a point from both ends of its segment")
def _place(tree: Tree) -> None:
    rank, counts, resolution = tree.input("Rank", int), tree.input("Counts", "vector"), tree.input("Resolution", int)
    extent, length = tree.input("Extent", "vector"), tree.input("Length", float)
    leading, total, spare = counts.xyz
    is_second = rank > leading
    # Where the corners meet, each stops half a step short of the other.
    share = tree.choose(is_second, total - rank, rank) / (resolution + spare)
    near = tree.choose(is_second, *extent.xyz[1::-1]) * share * tree.math("MULTIPLY_ADD", share, CROWDING, 1 - CROWDING)
    offset = tree.choose(is_second, length - near, near)
    tree.output("Distances", tree.vector(offset, tree.choose(is_second, near, length - near), 0))
    tree.output("Offset", offset)
    tree.output("Is Second", is_second)


@node_group("Mollify: Samples", 1, "The smooth curves, with every vertex among their points")
def samples(tree: Tree) -> None:
    curve, reach, pull = tree.input("Curve", "geometry"), tree.input("Reach", float), tree.input("Pull", float)
    resolution = tree.math("MAXIMUM", tree.input("Resolution", int), 1)
    index, following, length = tree.node("GeometryNodeInputIndex"), neighbour(tree, 1), tree.call(legs())["Length"]
    next_reach = tree.at(reach, following)
    leading = resolution * (reach > 0)
    cuts = (leading + resolution * (next_reach > 0)) * (length > 0)
    counts = tree.vector(leading, cuts + 1, 0.5 * (reach + next_reach > 0.999 * length))
    plan = tree.capture(curve, Counts=counts, Reach=reach, Next=following)

    # Subdividing carries every attribute along, but does not tell which segment a new point is on.
    rows = tree.call(repeat(), plan, plan["Counts"].xyz[1])
    vertex, rank = (tree.sample(rows, rows[name], index) for name in ("Vertex", "Rank"))
    at = tree.call(segment(), plan, plan["Reach"], pull, vertex)
    place = tree.call(_place(), rank, tree.sample(plan, plan["Counts"], vertex), resolution, at["Extent"], at["Length"])
    point = evaluated(tree, at, place["Distances"])

    smooth = tree.node("GeometryNodeSubdivideCurve", curve, tree.sample(plan, plan["Counts"].xyz[1] - 1, index))
    smooth = tree.node("GeometryNodeSetPosition", smooth, Position=point["Position"])
    share = place["Offset"] / at["Length"]
    smooth = tree.call(_radius_and_tilt(), smooth, plan, vertex, share)
    tree.output("Curve", smooth)
    tree.output("Curvature", curvature(tree, point["Velocity"], point["Acceleration"]))
    tree.output("Vertex", tree.choose(place["Is Second"], tree.sample(plan, plan["Next"], vertex), vertex, "INT"))


def curvature(tree: Tree, velocity: Value, acceleration: Value) -> Value:
    speed = velocity.length
    return tree.math("CROSS_PRODUCT", velocity, acceleration).length / (speed * speed * speed)


@node_group("Mollify: Radius and Tilt", 1, "Spread them by distance, where subdividing spreads them by point count")
def _radius_and_tilt(tree: Tree) -> None:
    smooth, chains = tree.input("Curve", "geometry"), tree.input("Chains", "geometry")
    vertex, share, following = tree.input("Vertex", int), tree.input("Share", float), neighbour(tree, 1)
    at_seam = following < tree.node("GeometryNodeInputIndex")
    for name, setter in (("radius", "GeometryNodeSetCurveRadius"), ("tilt", "GeometryNodeSetCurveTilt")):
        value = tree.node("GeometryNodeInputNamedAttribute", data_type="FLOAT", Name=name)
        rise = tree.at(value, following) - value
        if name == "tilt":
            # A twist goes on through the seam of a cyclic curve.
            rise = rise - at_seam * math.tau * tree.math("ROUND", rise / math.tau)
        spread = tree.math("MULTIPLY_ADD", tree.sample(chains, rise, vertex), share, tree.sample(chains, value, vertex))
        varies = tree.node("GeometryNodeAttributeStatistic", chains, Attribute=value)["Range"] > 0
        smooth = tree.choose(varies, tree.node(setter, smooth, **{name.title(): spread}), smooth, "GEOMETRY")
    tree.output("Curve", smooth)
