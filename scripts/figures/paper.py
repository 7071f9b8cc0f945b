"""Our own versions of the paper's five figures, on chains of our own. All use its uniform spacing."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from dirmoll_addon import SmoothCurve, mollify

from . import BLUE, GREEN, GREY, ORANGE, draw_chain, panels, save
from .splines import SPLINES

CHAIN = np.array([(0, 0), (1.2, 2.6), (3, 0.6), (4.6, 3), (6.6, 2.4), (5.6, 0), (8, 0.4)])
T = np.linspace(0, len(CHAIN) - 1, 3001)
BOTH = ((0, "conventional, γ = 0", GREEN), (1, "directional, γ = 1", ORANGE))


def paper(points: Any, gamma: float, epsilon: float = 0.4, cyclic: bool = False) -> SmoothCurve:
    return mollify(points, epsilon=epsilon, gamma=gamma, spacing="uniform", cyclic=cyclic)


def mark_straights(axes: Any) -> None:
    for start in range(len(CHAIN) - 1):
        axes.axvspan(start + 0.4, start + 0.6, color=BLUE, alpha=0.12, linewidth=0)


def hull() -> None:
    figure, axes = panels(1, 1, 8, 3.6)
    axes.fill(*CHAIN[ConvexHull(CHAIN).vertices].T, color=BLUE, alpha=0.1, linewidth=0, label="convex hull")
    draw_chain(axes, CHAIN)
    for gamma, label, color in BOTH:
        axes.plot(*paper(CHAIN, gamma)(T).T, color=color, label=label)
    figure.legend(loc="outside lower center", ncols=3)
    save(figure, "paper-hull")


def functions() -> None:
    figure, (left, right) = panels(1, 2, 9, 3.8)
    graph = np.array([(-1, -1), (0, 0), (1, 30)])
    left.plot(*graph.T, color=GREY, linewidth=0.8, label="a rising function")
    for gamma, label, color in BOTH:
        left.plot(*paper(graph, gamma, 0.5)(np.linspace(0, 2, 400)).T, color=color, label=label)
    left.set(xlim=(-0.7, 0.3), ylim=(-2.5, 6), title="The directional curve need not rise (ε = 0.5)")
    left.legend()

    angle = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    loop = ((2 + np.cos(2 * angle)) * [np.cos(angle), np.sin(angle)]).T
    right.plot(*loop.T, color=GREY, linewidth=0.8, label="a smooth closed curve")
    for epsilon, color in ((1.25, ORANGE), (5, BLUE)):
        # ε is in the curve's own parameter, the angle, and one segment takes angle[1] of it.
        smooth = paper(loop, 1, epsilon / angle[1], cyclic=True)
        right.plot(*smooth(np.arange(401)).T, color=color, label=f"ε = {epsilon}")
    right.set(aspect="equal", title="Wide directional mollification", ylim=(-2.6, 1.8))
    right.legend(loc="lower center", ncols=3, columnspacing=0.8, handlelength=1)
    save(figure, "paper-functions")


def components() -> None:
    figure, rows = panels(3, 1, 8, 5.6, sharex=True)
    chain = paper(CHAIN, 1, 0)(T)
    for axes, name in zip(rows, ("x", "y", "distance from the chain"), strict=True):
        mark_straights(axes)
        axes.set_ylabel(name)
    for index in (0, 1):
        rows[index].plot(T, chain[:, index], color=GREY, linewidth=0.8)
    for gamma, label, color in BOTH:
        smooth = paper(CHAIN, gamma)(T)
        for axes, values in zip(rows, (*smooth.T, np.linalg.norm(smooth - chain, axis=1)), strict=True):
            axes.plot(T, values, color=color, label=label)
    rows[0].legend(loc="upper left")
    rows[2].set_xlabel("t (shaded where all three agree exactly)")
    save(figure, "paper-components")


def curvature() -> None:
    figure, (left, *rest) = panels(1, 3, 10.5, 3.6)
    left.remove()
    left = figure.add_subplot(1, 3, 1, projection="3d", xticklabels=[], yticklabels=[], zticklabels=[])
    chain = np.column_stack([CHAIN, [0, 1, 0.4, 2, 1.2, 2.4, 3]])
    left.plot(*chain.T, "o-", color=GREY, linewidth=0.8, markersize=3)
    for axes, (gamma, label, color) in zip(rest, BOTH, strict=True):
        smooth = paper(chain, gamma)
        left.plot(*smooth(T).T, color=color)
        inner = T[(T > 0.5) & (T[-1] - 0.5 > T)]
        axes.plot(inner, smooth.published_bounds[smooth.stretch(inner)], "--", color=GREY, label="the paper's bound")
        axes.plot(inner, smooth.corner_bounds[smooth.stretch(inner)], color=BLUE, linewidth=1, label="our bound")
        axes.plot(T, smooth.curvature(T), color=color, label="curvature")
        axes.set(title=label, xlabel="t")
    figure.legend(*rest[1].get_legend_handles_labels(), loc="outside lower right", ncols=3)
    save(figure, "paper-curvature")


def family() -> None:
    figure, axes = panels(2, 2, 10, 5.4)
    chain = paper(CHAIN, 1, 0)(T)
    for (name, spline), color in zip(SPLINES.items(), (BLUE, GREEN, ORANGE), strict=True):
        points = spline(CHAIN, T)
        axes[0, 0].plot(*points.T, color=color, linewidth=1.2, label=name)
        axes[1, 0].plot(T, np.linalg.norm(points - chain, axis=1), color=color, linewidth=1.2, label=name)
    for gamma in np.arange(-1, 2.1, 0.5):
        points = paper(CHAIN, gamma)(T)
        label, color = next(((label, color) for value, label, color in BOTH if value == gamma), (None, "#9db7e8"))
        axes[0, 1].plot(*points.T, color=color, linewidth=1.2, zorder=2 + bool(label))
        axes[1, 1].plot(T, np.linalg.norm(points - chain, axis=1), color=color, linewidth=1.2, label=label)
    for top, bottom, title in zip(*axes, ("Splines", "γ from −1 to 2"), strict=True):
        draw_chain(top, CHAIN)
        top.set_title(title)
        bottom.set(xlabel="t", ylabel="distance from the chain", ylim=(0, 1.3))
        bottom.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1)
    mark_straights(axes[1, 1])
    save(figure, "paper-family")


FIGURES = [hull, functions, components, curvature, family]
