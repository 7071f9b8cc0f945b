"""A corner with the words that the code uses for its parts."""

from typing import Any

import numpy as np

from dirmoll_addon import mollify

from . import BLUE, GREEN, GREY, ORANGE, draw_chain, panels, save

CHAIN = np.array([(0.0, 0.0), (3.0, 2.6), (6.6, 0.2), (9.6, 1.8)])
REACH = np.array([0.0, 1.9, 1.2, 0.0])


def _label(axes: Any, text: str, at: Any, shift: tuple[float, float], color: str = "black") -> None:
    line = {"arrowstyle": "-", "color": color, "linewidth": 0.7}
    axes.annotate(text, at, np.add(at, shift), color=color, ha="center", va="center", arrowprops=line)


def _arrow(axes: Any, start: Any, end: Any, color: str, style: str = "->") -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": style, "color": color, "shrinkA": 0, "shrinkB": 0})


def _bar(axes: Any, text: str, start: float, end: float, height: float, color: str) -> None:
    _arrow(axes, (start, height), (end, height), color, "|-|,widthA=0.25,widthB=0.25")
    axes.text((start + end) / 2, height + 0.012, text, color=color, ha="center", va="bottom")


def _in_space(axes: Any) -> None:
    # At γ = 0 the curve misses its vertices, which leaves room to draw a term.
    curve = mollify(CHAIN, reach=REACH, gamma=0)
    knot, vertex = curve.knots[1], CHAIN[1]
    before, after = (edge / np.linalg.norm(edge) for edge in np.diff(CHAIN[:3], axis=0))
    draw_chain(axes, CHAIN)
    axes.plot(*curve.sample().points.T, color=BLUE, linewidth=1.2)
    axes.plot(*curve(knot + REACH[1] * np.linspace(-1, 1, 100)).T, color=BLUE, linewidth=3)
    for offset in REACH[1] * np.array([-0.3, -0.15, 0.0, 0.15, 0.3]):
        on_chain = vertex + offset * (after if offset > 0 else before)
        axes.plot(*np.transpose([on_chain, curve(knot + offset)]), color=ORANGE)
    _arrow(axes, vertex, vertex + before, GREY)
    _arrow(axes, vertex, vertex + after, GREY)
    _arrow(axes, vertex + before, vertex + after, GREEN)
    _label(axes, "vertex 1", vertex, (-0.5, 0.6))
    _label(axes, "kink: the jump in the velocity", vertex + (before + after) / 2, (2.5, 0.5), GREEN)
    term = "term: from the chain to the curve,\nalways along the kink"
    _label(axes, term, curve(knot - 0.15 * REACH[1]), (0.4, -1.7), ORANGE)
    _label(axes, "corner", curve(knot - 0.7 * REACH[1]), (-0.9, 0.6), BLUE)
    _label(axes, "straight", curve(knot + 2.5), (0.9, 0.7), BLUE)
    axes.set(xlim=(-0.3, 9.9), ylim=(-0.2, 3.6))


def _along_the_parameter(axes: Any) -> None:
    curve = mollify(CHAIN, reach=REACH, gamma=0)
    knots, t = curve.knots, np.linspace(*curve.domain, 2000)
    on_chain = np.column_stack([np.interp(t, knots, coordinate) for coordinate in CHAIN.T])
    axes.fill_between(t, np.linalg.norm(curve(t) - on_chain, axis=1), color=ORANGE, alpha=0.5, linewidth=0)
    _label(axes, "the size of the term", (knots[1] + 0.35, 0.1), (1.6, 0.14), ORANGE)
    start, end = t[curve.stretch(t) == 1][[0, -1]]
    _bar(axes, "reach", knots[1] - REACH[1], knots[1], 0.44, BLUE)
    _bar(axes, "reach", knots[1], knots[1] + REACH[1], 0.44, BLUE)
    _bar(axes, "gap", knots[1] + REACH[1], knots[2] - REACH[2], 0.44, BLUE)
    _bar(axes, "the span of segment 1", knots[1], knots[2], 0.56, "black")
    _bar(axes, "the stretch of vertex 1, from border to border", start, end, 0.68, GREEN)
    cells = knots[2] + REACH[2] * np.linspace(-1, 1, 9)
    axes.vlines(cells, 0, 0.04, color="black", linewidth=0.8)
    _label(axes, "cells", (cells[-2:].mean(), 0.03), (0.6, 0.14))
    axes.set_xticks(knots, [f"knot {index}" for index in range(len(knots))])
    axes.set(xlabel="the parameter t", xlim=curve.domain, ylim=(0, 0.78), yticks=[])
    axes.spines["left"].set_visible(False)


def corner() -> None:
    figure, (above, below) = panels(2, 1, 8.5, 6.2, height_ratios=(1.15, 1))
    _in_space(above)
    _along_the_parameter(below)
    save(figure, "corner")


FIGURES = [corner]
