"""Half segments. Half 2k leaves vertex k and belongs to it. Half 2k + 1 arrives at the next vertex and belongs there.

The halves are a point cloud with named attributes. Each half is described as seen from its own vertex. Leaving and
arriving halves then work alike, because a kink is the same in either direction of travel. `corner` holds (reach, γ, the
half's curved extent). `far_corner` holds (reach, γ, the segment's length) for the other end of the segment.
"""

from ..builder import Tree, Value
from ..library import node_group
from .vertices import neighbour

STRAIGHT = 1e-6


def half(tree: Tree, halves: Value, name: str, index: Value | None = None) -> Value:
    field = tree.node("GeometryNodeInputNamedAttribute", data_type="FLOAT_VECTOR", Name=name)
    return field if index is None else tree.sample(halves, field, index)


@node_group("Mollify: Corners", 1, "The slope that leaves each vertex, its kink and its reach")
def _corners(tree: Tree) -> None:
    curve, size = tree.input("Curve", "geometry"), tree.input("Size", float)
    position, following = tree.node("GeometryNodeInputPosition"), neighbour(tree, 1)
    edge, edge_before = tree.at(position, following) - position, position - tree.at(position, neighbour(tree, -1))
    slope, length = tree.math("NORMALIZE", edge), edge.length
    kink, shorter = slope - tree.math("NORMALIZE", edge_before), tree.math("MINIMUM", length, edge_before.length)
    bends = (shorter > 0) * (kink.length > STRAIGHT)
    fields = {
        "Next": following,
        "Slope": slope,
        "Length": length,
        "Kink": kink * bends,
        "Reach": size * shorter * bends,
    }
    known = tree.capture(curve, **fields)
    tree.output("Curve", known)
    for name in fields:
        tree.output(name, known[name])


@node_group("Mollify: Halves", 1, "Two points for each segment, with all that shapes its two halves")
def halves(tree: Tree) -> None:
    corners = tree.call(_corners(), tree.input("Curve", "geometry"), tree.input("Size", float))
    pull, first = tree.input("Pull", float), tree.math("FLOOR", tree.index / 2)
    arrives, second = tree.index - 2 * first, tree.sample(corners, corners["Next"], first)
    own, far = tree.choose(arrives, second, first, "INT"), tree.choose(arrives, first, second, "INT")
    size = tree.node("GeometryNodeAttributeDomainSize", corners, component="CURVE")["Point Count"]
    ends = tree.capture(tree.node("GeometryNodePoints", 2 * size), Own=own, Far=far)
    own, far = ends["Own"], ends["Far"]

    length = tree.sample(corners, corners["Length"], first)
    reach, far_reach = (tree.sample(corners, corners["Reach"], vertex) for vertex in (own, far))
    # Corners that overlap share the segment's points in proportion.
    extent = reach / tree.math("MAXIMUM", (reach + far_reach) / length, 1)
    attributes = {
        "origin": tree.sample(corners, tree.node("GeometryNodeInputPosition"), own),
        "away": tree.sample(corners, corners["Slope"], first) * (1 - 2 * arrives),
        "kink": tree.sample(corners, corners["Kink"], own),
        "far_kink": tree.sample(corners, corners["Kink"], far),
        "corner": tree.vector(reach, tree.sample(corners, pull, own), extent),
        "far_corner": tree.vector(far_reach, tree.sample(corners, pull, far), length),
    }
    points: Value = ends
    for name, field in attributes.items():
        points = tree.store(points, name, field)
    tree.output("Halves", points)


def overlap(tree: Tree, halves: Value) -> Value:
    """The share of a half's segment that the segment's two corners cover together. Above 1 they overlap."""
    far_reach, _, length = half(tree, halves, "far_corner").xyz
    return (half(tree, halves, "corner").xyz[0] + far_reach) / length


@node_group("Mollify: Repeat", 1, "Points in a row, a given count for each half, that know their half and their rank")
def repeat(tree: Tree) -> None:
    source, count = tree.input("Halves", "geometry"), tree.input("Count", int)
    size = tree.node("GeometryNodeAttributeDomainSize", source, component="POINTCLOUD")["Point Count"]
    # Duplicate points without attributes, so that the halves' attributes are not copied for every sample.
    numbered = tree.capture(tree.node("GeometryNodePoints", size), Half=tree.index)
    copies = tree.node("GeometryNodeDuplicateElements", numbered, Amount=tree.sample(source, count, tree.index))
    tree.output("Points", copies)
    tree.output("Half", numbered["Half"])
    tree.output("Rank", copies["Duplicate Index"])
