"""The chains: their vertices, and the segment that leaves each."""

from ....core.corners import CLAMPED_SHARE
from ..builder import Tree, Value
from ..library import node_group

ROUNDING = 2.4e-7
STRAIGHT = 1e-6


def neighbour(tree: Tree, offset: int) -> Value:
    """The index of the next or the previous vertex. An open end is its own."""
    found = tree.node("GeometryNodeOffsetPointInCurve", Offset=offset)
    return tree.choose(found["Is Valid Offset"], found["Point Index"], tree.node("GeometryNodeInputIndex"), "INT")


@node_group("Mollify: Legs", 1, "The two segments at each vertex")
def legs(tree: Tree) -> None:
    position, previous = tree.node("GeometryNodeInputPosition"), neighbour(tree, -1)
    edge = tree.at(position, neighbour(tree, 1)) - position
    edge_before = position - tree.at(position, previous)
    slope, slope_before = tree.math("NORMALIZE", edge), tree.math("NORMALIZE", edge_before)
    shorter = tree.math("MINIMUM", edge.length, edge_before.length)
    kink = slope - slope_before
    tree.output("Length", edge.length)
    tree.output("Shorter", shorter)
    tree.output("Slope", slope)
    tree.output("Kink", kink * ((shorter > 0) * (kink.length > STRAIGHT)))
    tree.output("Slowest", (slope + slope_before).length / 2)


@node_group("Mollify: Vertices", 1, "Poly curves without repeated points, with a reach and a γ at each vertex")
def vertices(tree: Tree) -> None:
    geometry, selection = tree.input("Geometry", "geometry"), tree.input("Selection", bool)
    size = tree.node("ShaderNodeClamp", tree.input("Size", float), 0, CLAMPED_SHARE) * selection
    # The fields are read on the geometry as it came, so that its indices are the ones that the user sees.
    given = tree.capture(geometry, Size=size, Pull=tree.input("Pull", float))
    parts = tree.node("GeometryNodeSeparateComponents", given)
    loose = tree.node("GeometryNodeInputMeshEdgeNeighbors") < 0.5
    curves = tree.join(parts["Curve"], tree.node("GeometryNodeMeshToCurve", parts["Mesh"], loose))
    curves = tree.node("GeometryNodeCurveSplineType", curves, spline_type="POLY")

    leg, index = tree.call(legs()), tree.node("GeometryNodeInputIndex")
    is_repeat = (leg["Length"] > ROUNDING * tree.node("GeometryNodeInputPosition").length) < 0.5
    is_end = abs(neighbour(tree, 1) - index) < 0.5
    is_all_there_is = (tree.node("GeometryNodeSplineLength") > 0) < (
        tree.node("GeometryNodeSplineParameter")["Index"] < 1
    )
    curves = tree.node("GeometryNodeDeleteGeometry", curves, is_repeat > is_end + is_all_there_is)

    faces = tree.node("GeometryNodeSeparateGeometry", parts["Mesh"], loose < 0.5, domain="EDGE")
    others = [
        Value(tree, socket) for socket in parts.node.outputs if socket.enabled and socket.name not in ("Mesh", "Curve")
    ]
    tree.output("Curve", curves)
    tree.output("Reach", given["Size"] * leg["Shorter"] * (leg["Kink"].length > 0))
    tree.output("Pull", given["Pull"])
    tree.output("Rest", tree.join(faces, *others))


@node_group("Mollify: Segment", 1, "What the two corners of a segment are, as the x and y of each vector")
def segment(tree: Tree) -> None:
    curve, reach, pull = tree.input("Curve", "geometry"), tree.input("Reach", float), tree.input("Pull", float)
    index, leg, following = tree.input("Index", int), tree.call(legs()), neighbour(tree, 1)
    reaches = tree.vector(reach, tree.at(reach, following), 0)
    overlap = tree.math("DOT_PRODUCT", reaches, (1, 1, 0)) / leg["Length"]
    fields = {
        "Start": tree.node("GeometryNodeInputPosition"),
        "Slope": leg["Slope"],
        "Length": leg["Length"],
        "First Kink": leg["Kink"] * (reach > 0),
        "Second Kink": tree.at(leg["Kink"] * (reach > 0), following),
        "Reach": reaches,
        "Pull": tree.vector(pull, tree.at(pull, following), 0),
        # Corners that overlap share the segment's points in proportion.
        "Extent": reaches / tree.math("MAXIMUM", overlap, 1),
    }
    known = tree.capture(curve, **fields)
    for name in fields:
        tree.output(name, tree.sample(known, known[name], index))


@node_group("Mollify: Repeat", 1, "Points in a row, a given count for each vertex, that know their vertex and rank")
def repeat(tree: Tree) -> None:
    curve, count, index = tree.input("Curve", "geometry"), tree.input("Count", int), tree.node("GeometryNodeInputIndex")
    size = tree.node("GeometryNodeAttributeDomainSize", curve, component="CURVE")["Point Count"]
    vertex = tree.capture(tree.node("GeometryNodePoints", size), Vertex=index)
    copies = tree.node("GeometryNodeDuplicateElements", vertex, Amount=tree.sample(curve, count, index))
    tree.output("Points", copies)
    tree.output("Vertex", vertex["Vertex"])
    tree.output("Rank", copies["Duplicate Index"])
