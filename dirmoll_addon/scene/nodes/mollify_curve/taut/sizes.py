"""How large each arc may be, and where it passes. None of this changes as the belt tightens."""

from .....core.bounds.curvature import CUSP
from .....core.fitting.taut import LEAST_BESIDE_A_HAIRPIN
from .....core.model.corners import CLAMPED_SHARE, GUIDED_SHARE
from .....core.model.kernels import PLATEAU
from ...builder import Node, Tree, Value
from ...library import node_group
from ..vertices import neighbour

TINY = 1e-30
"""Added to both sides of a fraction, it makes 0 / 0 equal 1."""


@node_group("Mollify: Taut Sizes", 1, "The size of the arc at each vertex, and the pin that it passes through")
def sizes(tree: Tree) -> None:
    curve, size = tree.input("Curve", "geometry"), tree.input("Size", float) / CLAMPED_SHARE
    pull = tree.input("Pull", float).clamped()
    chain = _measured(tree, tree.capture(curve, Next=neighbour(tree, 1), Previous=neighbour(tree, -1)))
    fill = size * _fullest(tree, chain)
    fillet = (1 - pull) * _fillet_piece(tree, chain, size)

    half_turn = chain["Half Turn"]
    along = tree.math("COSINE", half_turn / 3) * tree.math("TANGENT", half_turn)
    inward = tree.math("SINE", half_turn / 3) * (1 - 2 * GUIDED_SHARE * PLATEAU.cut)
    share = pull * fill / 3
    fields = {
        "Share": share,
        "Spare Share": share * fill.times_plus(5, -4).clamped(),
        "Fillet": fillet,
        "Inset": chain["Kink"].unit * (fillet * (along - inward)),
    }
    known = tree.capture(chain, **fields)
    tree.output("Curve", known)
    for name in fields:
        tree.output(name, known[name])
    for name in ("Next", "Previous", "Edge", "Tangent"):
        tree.output(name, chain[name])


def _measured(tree: Tree, linked: Node) -> Node:
    position = tree.node("GeometryNodeInputPosition")
    edge, edge_before = tree.at(position, linked["Next"]) - position, position - tree.at(position, linked["Previous"])
    shorter = edge.length.at_most(edge_before.length)
    middle, kink = edge.unit + edge_before.unit, edge.unit - edge_before.unit
    cosine = tree.choose(shorter > 0, middle.length / 2, 1)
    fields = {
        "Next": linked["Next"],
        "Previous": linked["Previous"],
        "Edge": edge,
        "Tangent": middle.unit,
        "Kink": kink,
        "Cosine": cosine,
        "Half Turn": tree.math("ARCTAN2", kink.length / 2, cosine),
        # "Shorter" is 0 where there can be no arc: at an open end, and where the chain doubles back.
        "Shorter": shorter * (cosine > CUSP),
    }
    return tree.capture(linked, **fields)


def _fullest(tree: Tree, chain: Node) -> Value:
    """The largest share of its span that an arc may take. It shrinks at a hairpin, and beside one."""
    cosine, half_turn, length = chain["Cosine"], chain["Half Turn"], chain["Edge"].length
    opening = tree.at(cosine * length, chain["Previous"]).at_most(tree.at(cosine, chain["Next"]) * length)
    # 2 · sine² is 1 − cosine, in a form that stays accurate for a slight turn.
    sine = tree.math("SINE", half_turn / 2)
    bulge = chain["Shorter"] * (2 * sine * sine / half_turn)
    clear = ((opening + TINY) / (bulge + TINY)).clamped(LEAST_BESIDE_A_HAIRPIN)
    return clear.at_most(2 * cosine) * (chain["Shorter"] > 0)


def _fillet_piece(tree: Tree, chain: Node, size: Value) -> Value:
    """The distance between an arc's nodes at γ = 0, where it ends on both edges."""
    leg = tree.math("COSINE", chain["Half Turn"] / 3) / chain["Cosine"].at_least(CUSP)
    piece = size * chain["Shorter"] / leg.times_plus(2, 1)
    # The straight between two arcs must be as long as the longer of their pieces.
    taken = leg * piece + tree.at(leg * piece, chain["Next"]) + piece.at_least(tree.at(piece, chain["Next"]))
    crowding = (taken / chain["Edge"].length).at_least(1)
    return piece / crowding.at_least(tree.at(crowding, chain["Previous"]))
