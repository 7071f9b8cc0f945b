"""The belt as half segments, numbered and described as in `mollify_curve.halves`.

A half runs from the middle node of its arc along one piece to the outer node, and on along the straight. Three nodes
bend it: those two, and the outer node of the next arc. `kink`, `outer_kink` and `far_kink` are their kinks, and
`reaches` holds their reaches. `places` holds the distances to the last two nodes, and the half's curved extent.
"""

from .....core.bounds.curvature import CUSP
from .....core.model.corners import GUIDED_SHARE
from .....job.colors import INFINITE
from ...builder import Tree, Value
from ...library import node_group
from ..halves import STRAIGHT, half
from .belt import belt


@node_group("Mollify: Taut Halves", 1, "Two points for each segment, with all that shapes its two halves")
def halves(tree: Tree) -> None:
    arcs = tree.call(belt(), tree.input("Curve", "geometry"), tree.input("Size", float), tree.input("Pull", float))
    first = tree.math("FLOOR", tree.index / 2)
    arrives, second = tree.index - 2 * first, tree.sample(arcs, arcs["Next"], first)

    def of_own_vertex(if_arriving: Value, if_leaving: Value, kind: str) -> Value:
        return tree.choose(arrives, tree.sample(arcs, if_arriving, second), tree.sample(arcs, if_leaving, first), kind)

    size = tree.node("GeometryNodeAttributeDomainSize", arcs, component="CURVE")["Point Count"]
    known = tree.capture(
        tree.node("GeometryNodePoints", 2 * size),
        Own=tree.choose(arrives, second, first, "INT"),
        Other=tree.index + 1 - 2 * arrives,
        Piece=of_own_vertex(arcs["Before"], arcs["After"], "FLOAT"),
        Away=of_own_vertex(arcs["In"] * -1, arcs["Out"], "VECTOR"),
        Join=tree.sample(arcs, arcs["Join"], first) * (1 - 2 * arrives),
    )
    own, other, piece, straight = known["Own"], known["Other"], known["Piece"], known["Join"].length
    outer = tree.capture(
        known, Reach=GUIDED_SHARE * piece.at_most(straight), Kink=(known["Join"].unit - known["Away"]) * (piece > 0)
    )
    reach, far_reach = outer["Reach"], tree.at(outer["Reach"], other)
    # Arcs that overlap share the straight's points in proportion.
    extent = piece + reach / ((reach + far_reach) / straight).at_least(1)
    middle_reach = tree.sample(arcs, GUIDED_SHARE * arcs["Before"].at_most(arcs["After"]), own)
    attributes = {
        "origin": tree.sample(arcs, arcs["Pin"], own),
        "away": known["Away"],
        "kink": tree.sample(arcs, arcs["Out"] - arcs["In"], own),
        "outer_kink": outer["Kink"],
        "far_kink": tree.at(outer["Kink"], other),
        "reaches": tree.vector(middle_reach, reach, far_reach),
        "places": tree.vector(piece, piece + straight, extent),
    }
    points: Value = outer
    for name, field in attributes.items():
        points = tree.store(points, name, field)
    tree.output("Halves", points)
    tree.output("Extent", half(tree, points, "places").xyz[2])
    tree.output("Length", piece + straight + tree.at(piece, other))

    join, join_before = arcs["Join"], tree.at(arcs["Join"], arcs["Previous"])
    bends = ((join.unit - join_before.unit).length > STRAIGHT) * (join.length > 0)
    is_sharp = tree.sample(arcs, bends, own) > (piece > 0)
    tree.output("Bound", tree.choose(is_sharp, INFINITE, _bound(tree, points)))


def _bound(tree: Tree, halves: Value) -> Value:
    """A true bound on the curvature of a half: its largest acceleration over the square of its least speed.

    The plateaus of two neighbouring nodes add up to at most 1, so the acceleration is at most the larger kink / reach.
    The velocity is a mean of three unit vectors. Its square is at least 1 − K² / 4, where K is the larger kink,
    because the plateau is at least 1 − x up to x = ½.
    """
    kinks = [half(tree, halves, name).length for name in ("kink", "outer_kink", "far_kink")]
    near, outer, far = (kink / reach for kink, reach in zip(kinks, half(tree, halves, "reaches").xyz, strict=True))
    largest = kinks[0].at_least(kinks[1]).at_least(kinks[2])
    speed_squared = 1 - largest * largest / 4
    return tree.choose(speed_squared < CUSP, INFINITE, near.at_least(outer).at_least(far) / speed_squared)
