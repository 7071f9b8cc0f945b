"""A curve's bevel, rebuilt in nodes after smoothing. Blender's own bevel runs too early, before any node modifier."""

from typing import Any

from ... import compat
from ..builder import Tree, Value
from ..library import node_group

DEPTH, RESOLUTION, PROFILE, CAPS = "Bevel Depth", "Bevel Resolution", "Bevel Object", "Fill Caps"
START, END, MATERIAL, SMOOTH = "Bevel Start", "Bevel End", "Material", "Shade Smooth"
SPLINE = "spline_index"
"""The attribute that tells which curve a face came from."""

_SHARE: dict[str, Any] = {"subtype": "FACTOR", "min_value": 0, "max_value": 1}
_INPUTS: dict[str, tuple[Any, str, dict[str, Any]]] = {
    DEPTH: (float, "The radius of a round bevel. 0 leaves curves", {"subtype": "DISTANCE", "min_value": 0}),
    RESOLUTION: (int, "How round the bevel is", {"default_value": 4, "min_value": 0, "max_value": 32}),
    PROFILE: ("object", "A curve that is the bevel's cross-section, instead of a circle", {}),
    CAPS: (bool, "Close the ends of the bevel", {}),
    START: (float, "Where the bevel of an open curve starts, as a share of its length", _SHARE),
    END: (float, "Where the bevel of an open curve ends, as a share of its length", _SHARE | {"default_value": 1}),
    MATERIAL: ("material", "The bevel's material", {}),
    SMOOTH: (bool, "Shade the bevel smooth", {"default_value": True}),
}


def bevel_inputs(tree: Tree) -> list[Value]:
    """Add the bevel's inputs, in the order that `bevelled` takes them.

    They are not in a panel, which would break scripts that assume every interface item is a socket.
    """
    return [
        tree.input(name, kind, description, force_non_field=True, **properties)
        for name, (kind, description, properties) in _INPUTS.items()
    ]


@node_group("Mollify: Bevel", 1, "A mesh around the curves, as a curve's own bevel would make it")
def bevelled(tree: Tree) -> None:
    curve = tree.input("Curve", "geometry")
    depth, resolution, shape, caps, start, end, material, smooth = bevel_inputs(tree)
    profile = tree.call(_profile(), depth, resolution, shape)

    curve = tree.store(curve, SPLINE, tree.index, domain="CURVE")
    low, high = tree.math("MINIMUM", start, end), tree.math("MAXIMUM", start, end)
    is_open = tree.node("GeometryNodeInputSplineCyclic") < 0.5
    trimmed = tree.node("GeometryNodeTrimCurve", curve, Selection=is_open, Start=low, End=high)
    curve = tree.choose(high - low < 1, trimmed, curve, "GEOMETRY")
    # Delete open curves whose bevel has no length, because they would still show their caps.
    curve = tree.node("GeometryNodeDeleteGeometry", curve, is_open * (1 - (high > low)), domain="CURVE")

    along, around = (tree.call(_coordinate(), each) for each in (curve, profile))
    radius = tree.node("GeometryNodeInputNamedAttribute", data_type="FLOAT", Name="radius")
    scale = {"Scale": tree.choose(radius["Exists"], radius, 1)} if compat.curve_to_mesh_needs_scale() else {}
    mesh: Value = tree.node("GeometryNodeCurveToMesh", along, around, Fill_Caps=caps, **scale)
    uv = tree.vector(along["Coordinate"], around["Coordinate"])
    mesh = tree.store(mesh, "UVMap", uv, domain="CORNER", data_type="FLOAT2")
    mesh = tree.node("GeometryNodeSetShadeSmooth", mesh, smooth < 0.5, False)
    tree.output("Mesh", tree.node("GeometryNodeSetMaterial", mesh, Material=material))
    tree.output("Has Bevel", profile["Exists"])


@node_group("Mollify: Bevel Profile", 1, "The cross-section: an object's curves, or else a circle")
def _profile(tree: Tree) -> None:
    depth, resolution = tree.input("Depth", float), tree.input("Resolution", int)
    shape = tree.node("GeometryNodeObjectInfo", tree.input("Object", "object"))
    parts = tree.node("GeometryNodeSeparateComponents", shape["Geometry"])
    # A filled curve arrives as a mesh.
    outline = tree.node("GeometryNodeMeshToCurve", parts["Mesh"], tree.node("GeometryNodeInputMeshEdgeNeighbors") < 1.5)
    drawn = tree.join(parts["Curve"], tree.node("GeometryNodeReverseCurve", outline))
    is_drawn = tree.node("GeometryNodeAttributeDomainSize", drawn, component="CURVE")["Point Count"] > 0
    # A bevel sweeps its object with Y up, and Curve to Mesh with Y down.
    drawn = tree.node("GeometryNodeTransform", drawn, Scale=shape["Scale"] * tree.vector(1, -1, 0))
    circle = tree.node("GeometryNodeCurvePrimitiveCircle", Resolution=4 + 2 * resolution, Radius=depth)
    tree.output("Profile", tree.choose(is_drawn, drawn, circle, "GEOMETRY"))
    tree.output("Exists", is_drawn + (depth > 0))


@node_group("Mollify: Bevel Coordinate", 1, "From 0 to 1 along each curve, to be read on the face corners of its mesh")
def _coordinate(tree: Tree) -> None:
    is_last = tree.node("GeometryNodeCurveEndpointSelection", 0, 1) * tree.node("GeometryNodeInputSplineCyclic")
    known = tree.capture(tree.input("Curve", "geometry"), Share=tree.node("GeometryNodeSplineParameter"), Last=is_last)
    # The faces that close a loop run on to 1, not back to 0.
    closes = tree.node("GeometryNodeFieldOnDomain", known["Last"], domain="FACE") > 0
    tree.output("Curve", known)
    tree.output("Coordinate", tree.choose(known["Share"] > 0, known["Share"], closes))
