"""From any input to chains of distinct vertices."""

from ....core.model.corners import CLAMPED_SHARE
from ..builder import Tree, Value
from ..library import node_group

ROUNDING = 2.4e-7


def neighbour(tree: Tree, offset: int) -> Value:
    """The index of the next or the previous vertex. An open end is its own neighbour."""
    found = tree.node("GeometryNodeOffsetPointInCurve", Offset=offset)
    return tree.choose(found["Is Valid Offset"], found["Point Index"], tree.index, "INT")


@node_group("Mollify: Vertices", 1, "Poly curves without repeated points, with an ε and a γ at each vertex")
def vertices(tree: Tree) -> None:
    geometry, selection = tree.input("Geometry", "geometry"), tree.input("Selection", bool)
    size = tree.node("ShaderNodeClamp", tree.input("Size", float), 0, CLAMPED_SHARE) * selection
    # The fields are read on the geometry as it came, so that its indices are the ones that the user sees.
    given = tree.capture(geometry, Size=size, Pull=tree.input("Pull", float))
    parts = tree.node("GeometryNodeSeparateComponents", given)
    loose = tree.node("GeometryNodeInputMeshEdgeNeighbors") < 0.5
    curves = tree.join(parts["Curve"], tree.node("GeometryNodeMeshToCurve", parts["Mesh"], loose))
    curves = tree.node("GeometryNodeCurveSplineType", curves, spline_type="POLY")

    position, following = tree.node("GeometryNodeInputPosition"), neighbour(tree, 1)
    differs = (tree.at(position, following) - position).length > ROUNDING * position.length
    is_end = abs(following - tree.index) < 0.5
    is_first = tree.node("GeometryNodeSplineParameter")["Index"] < 0.5
    is_all_there_is = is_first * tree.node("GeometryNodeInputSplineCyclic") > (
        tree.node("GeometryNodeSplineLength") > 0
    )
    tree.output("Curve", tree.node("GeometryNodeDeleteGeometry", curves, differs + is_end + is_all_there_is < 0.5))
    tree.output("Size", given["Size"])
    tree.output("Pull", given["Pull"])

    faces = tree.node("GeometryNodeSeparateGeometry", parts["Mesh"], loose < 0.5, domain="EDGE")
    others = [socket for socket in parts.node.outputs if socket.enabled and socket.name not in ("Mesh", "Curve")]
    tree.output("Rest", tree.join(faces, *(Value(tree, socket) for socket in others)))
