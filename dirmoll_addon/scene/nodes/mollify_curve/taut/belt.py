"""Tightening the belt in a Repeat zone. A `Pair` of values at a vertex has the arriving half, then the leaving half."""

from dataclasses import dataclass

from .....core.fitting.belt import STIFFNESS
from .....core.fitting.taut import ROUNDS
from .....core.model.corners import GUIDED_SHARE
from .....core.model.kernels import PLATEAU
from ...builder import Node, Tree, Value
from ...library import node_group
from .sizes import sizes

Pair = tuple[Value, Value]


@dataclass(frozen=True)
class Arc:
    """The three nodes at each vertex."""

    directions: Pair
    """The directions of the two pieces that meet at the middle node."""
    ends: Pair
    """The vectors to the outer nodes from the pin, which is the point that the smooth arc passes through."""


@node_group("Mollify: Belt", 1, "An arc of three nodes at each vertex, and a straight on to the next arc")
def belt(tree: Tree) -> None:
    sized = tree.call(sizes(), tree.input("Curve", "geometry"), tree.input("Size", float), tree.input("Pull", float))
    following, previous, edge = sized["Next"], sized["Previous"], sized["Edge"]
    pinned = tree.capture(
        sized, Chord=edge + tree.at(sized["Inset"], following) - sized["Inset"], Slope=edge.unit, Span=edge.length
    )

    def joining(arcs: Node) -> Value:
        """The vector from the last node of each arc to the first node of the next."""
        return pinned["Chord"] + tree.at(arcs["Start"], following) - arcs["End"]

    def tightened(curve: Value, tangent: Value, straight: Value, span: Value, *_: Value) -> tuple[Value, ...]:
        before, after = _pieces(sized, (tree.at(span, previous), span))
        start, end = _arc(tree, tangent, (tree.at(straight, previous), straight), (before, after)).ends
        arcs = tree.capture(curve, Tangent=tangent, Before=before, After=after, Start=start, End=end)
        join, extent = joining(arcs), arcs["After"] + tree.at(arcs["Before"], following)
        joined = tree.capture(arcs, Straight=(join + straight * (extent * STIFFNESS)).unit, Span=join.length + extent)
        straight, pieces = joined["Straight"], (arcs["Before"], arcs["After"])
        tangent = _balanced(tree, arcs["Tangent"], (tree.at(straight, previous), straight), pieces)
        return joined, tangent, straight, joined["Span"], *pieces

    span = pinned["Span"]
    state = {"Tangent": sized["Tangent"], "Straight": pinned["Slope"], "Span": span, "Before": span, "After": span}
    tight = tree.repeat(ROUNDS, tightened, Curve=pinned, **state)

    straights = tree.at(tight["Straight"], previous), tight["Straight"]
    arc = _arc(tree, tight["Tangent"], straights, (tight["Before"], tight["After"]))
    arcs = tree.capture(tight, Start=arc.ends[0], End=arc.ends[1], In=arc.directions[0], Out=arc.directions[1])
    joined = tree.capture(arcs, Join=joining(arcs), Pin=tree.node("GeometryNodeInputPosition") + sized["Inset"])
    tree.output("Curve", joined)
    for node, names in ((sized, ("Next", "Previous")), (tight, ("Before", "After")), (arcs, ("In", "Out"))):
        for name in names:
            tree.output(name, node[name])
    tree.output("Join", joined["Join"])
    tree.output("Pin", joined["Pin"])


def _pieces(sized: Node, spans: Pair) -> Pair:
    """The distances from an arc's middle node to its two outer nodes.

    A very short straight would show as a ripple, so the half on the longer span grows to absorb it.
    """
    shorter = spans[0].at_most(spans[1])
    least, most_spare = shorter.times_plus(sized["Share"], sized["Fillet"]), shorter * 0.875

    def piece(span: Value) -> Value:
        spare = (span - shorter).at_most(span.times_plus(-0.5, most_spare)).at_least(0)
        return spare.times_plus(sized["Spare Share"], least)

    return piece(spans[0]), piece(spans[1])


def _arc(tree: Tree, tangent: Value, straights: Pair, pieces: Pair) -> Arc:
    """Each node turns in proportion to its reach, so that the mollified arc has one curvature."""
    middle = pieces[0].at_most(pieces[1])

    def direction(straight: Value, piece: Value) -> Value:
        axis, angle = _bend(tree, tangent, straight)
        turn = angle * middle / piece.times_plus(2, middle)
        return tree.node("ShaderNodeVectorRotate", tangent, Axis=axis, Angle=turn)

    arriving, leaving = direction(straights[0], pieces[0]), direction(straights[1], pieces[1])
    # The mollified curve cuts the corner at the middle node, so that node lies outside the pin by the same amount.
    lift = (arriving - leaving) * (middle * (GUIDED_SHARE * PLATEAU.cut))
    return Arc((arriving, leaving), (lift - arriving * pieces[0], lift + leaving * pieces[1]))


def _balanced(tree: Tree, tangent: Value, straights: Pair, pieces: Pair) -> Value:
    """The tangent that gives both halves the same turn per unit of length."""
    middle = pieces[0].at_most(pieces[1])
    share = middle.times_plus(0.5, pieces[1]) / (pieces[0] + pieces[1] + middle)
    (axis_in, angle_in), (axis_out, angle_out) = (_bend(tree, tangent, straight) for straight in straights)
    axis_in, axis_out = axis_in.unit, axis_out.unit
    swing = axis_in * (angle_in * share) + axis_out * (angle_out * (1 - share))
    # A hairpin's two straights are nearly opposite and do not define a plane, so the arc keeps its current plane.
    in_plane = tree.math("PROJECT", swing, axis_out - axis_in)
    freedom = (2 * tree.math("COSINE", (angle_in + angle_out) / 2)).clamped()
    return (tangent + (in_plane + (swing - in_plane) * freedom).cross(tangent)).unit


def _bend(tree: Tree, tangent: Value, straight: Value) -> Pair:
    """The axis and the angle that turn the tangent into the straight."""
    axis = tangent.cross(straight)
    return axis, tree.math("ARCTAN2", axis.length, tangent.dot(straight))
