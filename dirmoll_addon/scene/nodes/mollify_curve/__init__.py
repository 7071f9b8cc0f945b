"""The node group "Mollify Curve": the closed form in Blender's own nodes, for chord spacing and the paper's kernel.

A segment is bent by its two corners only, so every point is the chain plus two terms. The taut fit has a
folder of its own.
"""

from ....core.model.corners import CLAMPED_SHARE
from ....job.colors import INFINITE, OVER, colors_of, evenly_shaded
from ..builder import Tree, Value
from ..library import node_group
from .bevel import bevel_inputs, bevelled
from .bound import bounds
from .halves import halves
from .samples import samples
from .taut import taut
from .vertices import vertices

NAME, EPSILON, GAMMA, TAUT = "Mollify Curve", "Corner Size", "Vertex Pull", "Taut"
LARGEST_EPSILON = CLAMPED_SHARE
RAMP_STOPS = 17


@node_group(NAME, 3, "Smooth curves or edges through their vertices, and keep the straights straight")
def mollify_curve(tree: Tree) -> None:
    tree.group.is_modifier = True
    geometry = tree.input("Curve", "geometry", "Curves, or a mesh of loose edges. Anything else passes through")
    selection = tree.input("Selection", bool, "The corners to smooth", default_value=True, hide_value=True)
    epsilon = tree.input(
        EPSILON,
        float,
        "ε: how far each corner extends, as a share of its shorter segment",
        subtype="FACTOR",
        default_value=0.4,
        min_value=0,
        max_value=LARGEST_EPSILON,
    )
    gamma = tree.input(
        GAMMA,
        float,
        "γ: 1 passes through the vertices, and 0 rounds the corners from the inside",
        default_value=1,
        min_value=-1,
        max_value=2,
    )
    resolution = tree.input(
        "Resolution", int, "Points on each side of a vertex", default_value=16, min_value=1, max_value=512
    )
    store = tree.input("Store Curvature", bool, "Store the attributes that the Dirmoll Curvature material shows")
    tree.declare_output("Curve", "geometry", "The smooth curves, or their mesh if they have a bevel")
    tree.declare_output("Curvature", float, "The exact curvature at each point")
    tree.declare_output(
        "Bound", float, "Never below the curvature: the largest finite bound, or 1e30 at a sharp corner"
    )
    tree.declare_output("Ratio", float, "The curvature over the bound, from 0 to 1")
    # Sockets get their identifiers in order of creation, and scripts rely on them. So add new sockets last.
    look = bevel_inputs(tree)
    is_taut = tree.input(
        TAUT, bool, "Make the roundest turns, as a cable does. The straights lie beside the edges", force_non_field=True
    )

    chains = tree.call(vertices(), geometry, selection, epsilon, gamma)
    segments = tree.call(halves(), chains["Curve"], chains["Size"], chains["Pull"])
    smooth = tree.call(samples(), chains["Curve"], segments, resolution)
    bound: Value = tree.call(bounds(), segments, smooth["Half"])
    belt = tree.call(taut(), chains["Curve"], chains["Size"], chains["Pull"], resolution)
    # A Switch node evaluates only the input that it selects.
    curve = tree.choose(is_taut, belt["Curve"], smooth["Curve"], "GEOMETRY")
    curvature = tree.choose(is_taut, belt["Curvature"], smooth["Curvature"])
    bound = tree.choose(is_taut, belt["Bound"], bound)
    stored = tree.call(_stored(), curve, curvature, bound, store)
    # These fields depend on a curve point's index, which means nothing on the bevel's mesh, so capture them first.
    fields = {"Curvature": curvature, "Bound": bound, "Ratio": stored["Ratio"]}
    captured = tree.capture(stored, **fields)
    cable = tree.call(bevelled(), captured, *look)
    tree.feed_output("Curve", tree.join(tree.choose(cable["Has Bevel"], cable, stored, "GEOMETRY"), chains["Rest"]))
    for name, field in fields.items():
        tree.feed_output(name, tree.choose(cable["Has Bevel"], captured[name], field))


@node_group("Mollify: Store", 1, "Store the curvature as the colour carrier does")
def _stored(tree: Tree) -> None:
    curve = tree.input("Curve", "geometry")
    curvature, bound, store = tree.input("Curvature", float), tree.input("Bound", float), tree.input("Store", bool)
    ratio = curvature / bound
    color = tree.choose(bound > INFINITE / 2, OVER, _ramp(tree, ratio), "RGBA")
    stored = curve
    for name, field in (("curvature", curvature), ("curvature_ratio", ratio), ("curvature_color", color)):
        stored = tree.store(stored, name, field)
    tree.output("Curve", tree.choose(store, stored, curve, "GEOMETRY"))
    tree.output("Ratio", ratio)


def _ramp(tree: Tree, ratio: Value) -> Value:
    ramp = tree.node("ShaderNodeValToRGB", ratio)
    stops, shares = ramp.node.color_ramp.elements, evenly_shaded(RAMP_STOPS)
    for share in shares[1:-1]:
        stops.new(share)
    for stop, color in zip(stops, colors_of(shares), strict=True):
        stop.color = color
    return ramp
