"""The taut fit in nodes. `sizes` follows `core.fitting.taut`, and `belt` follows `core.fitting.belt`.

Each vertex gets an arc of three nodes: a middle one, and an outer one on either side. The curve is the chain of those
nodes, mollified with the plateau kernel. Positions are relative to the vertex, to limit single-precision rounding.
"""

from ...builder import Node, Tree, Value
from ...library import node_group
from ..bound import largest_finite
from ..samples import MEETING, place_points
from .evaluation import evaluate
from .halves import halves


@node_group("Mollify: Taut", 1, "The taut curves, with their curvature and its bound")
def taut(tree: Tree) -> None:
    curve = tree.input("Curve", "geometry")
    arcs = tree.call(halves(), curve, tree.input("Size", float), tree.input("Pull", float))
    smooth = tree.call(_samples(), curve, arcs, arcs["Extent"], arcs["Length"], tree.input("Resolution", int))
    tree.output("Curve", smooth)
    tree.output("Curvature", smooth["Curvature"])
    tree.output("Bound", largest_finite(tree, tree.capture(arcs, Bound=arcs["Bound"]), smooth["Half"]))


@node_group("Mollify: Taut Samples", 1, "Points at even steps along the arcs")
def _samples(tree: Tree) -> None:
    curve, arcs = tree.input("Curve", "geometry"), tree.input("Halves", "geometry")
    extent, length = tree.input("Extent", float), tree.input("Length", float)
    other = tree.index + 1 - 2 * tree.math("MODULO", tree.index, 2)

    def point_at(index: Value, share: Value) -> tuple[Node, Value]:
        distance = tree.sample(arcs, extent, index) * share
        return tree.call(evaluate(), arcs, index, distance), distance / tree.sample(arcs, length, index)

    place_points(tree, curve, arcs, extent > 0, extent + tree.at(extent, other) > MEETING * length, point_at)
