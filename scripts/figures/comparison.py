"""Dirmoll beside Blender's and scipy's curves: one table, which is printed, and one picture.

Every method gives a dense polyline, and all are measured from that alone.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from peers import PEERS

from dirmoll_addon import mollify
from dirmoll_addon.core.arrays import Floats

from . import BLUE, ORANGE, draw_chain, panels, save
from .splines import SPLINES

Method = Callable[[Floats, int], Floats]
RESOLUTION = 48
FINER = 128
"""What runs in double precision can be sampled this much more finely than Blender's curves."""
CHAINS = [
    np.array([(0, 0, 0), (3, 0, 0), (3, 2, 0), (1.6, 3, 0), (4, 4, 0), (4.8, 3.2, 0), (5.2, 0.6, 0), (7.5, 0.6, 0)]),
    np.array([(0, 0, 0), (6, 0, 0), (6.5, 0.5, 0), (6.5, 4, 0), (6, 4.5, 0), (1, 4.5, 0), (0.5, 2, 0)]),
    np.array([(2 * np.cos(k), 2 * np.sin(k), 0.3 * k + 0.5 * (k % 2)) for k in range(9)]),
]
LONG = np.array([(k - 15, 0.6 * (k % 2), 0) for k in range(31)])


def _parameters(chain: Floats, resolution: int) -> Floats:
    return np.linspace(0, len(chain) - 1, (len(chain) - 1) * resolution * FINER + 1)


def _ours(chain: Floats, resolution: int, **settings: Any) -> Floats:
    curve = mollify(chain, **settings)
    return curve(np.interp(_parameters(chain, resolution), np.arange(len(chain)), curve.knots))


def _scipy(name: str, chain: Floats, resolution: int) -> Floats:
    return SPLINES[name](chain, _parameters(chain, resolution))


METHODS: dict[str, Method] = {
    "Dirmoll": _ours,
    "Dirmoll, round": partial(_ours, kernel="round"),
    "Dirmoll, γ = 0": partial(_ours, gamma=0),
    "Dirmoll, taut": partial(_ours, fit="taut"),
    "Dirmoll, taut, ε = 0.99": partial(_ours, fit="taut", epsilon=0.99),
    **PEERS,
    **{name: partial(_scipy, name) for name in SPLINES},
}


def _distances(points: Floats, line: Floats) -> Floats:
    """From each point to each segment."""
    edges, offsets = np.diff(line, axis=0), points[:, None] - line[:-1]
    along = np.clip((offsets * edges).sum(axis=2) / (edges * edges).sum(axis=1), 0, 1)
    return np.linalg.norm(offsets - along[..., None] * edges, axis=2)


def _curvature_vectors(line: Floats) -> Floats:
    steps = np.diff(line, axis=0)
    lengths = np.linalg.norm(steps, axis=1)[:, None]
    return 2 * np.diff(steps / lengths, axis=0) / (lengths[1:] + lengths[:-1])


def _circle_curvature(chain: Floats) -> float:
    """Of the tightest circle through three neighbouring vertices."""
    edges = np.diff(chain, axis=0)
    sides = [np.linalg.norm(side, axis=1) for side in (edges[:-1], edges[1:], edges[:-1] + edges[1:])]
    return float((2 * np.linalg.norm(np.cross(edges[:-1], edges[1:]), axis=1) / np.prod(sides, axis=0)).max())


def _measures(method: Method, chain: Floats) -> list[float]:
    coarse, line = method(chain, RESOLUTION), method(chain, 2 * RESOLUTION)
    scale = np.linalg.norm(np.diff(chain, axis=0), axis=1).mean()
    lengths, off = np.linalg.norm(np.diff(line, axis=0), axis=1), _distances(line, chain).min(axis=1)
    bends = np.linalg.norm(_curvature_vectors(line), axis=1)
    on_chain = _distances((line[1:] + line[:-1]) / 2, chain).min(axis=1) < 1e-6
    # The straights of the taut fit lie beside the edges.
    straight = on_chain | (np.append(bends, bends[-1]) < 1e-7)
    # A change that is continuous halves when the sampling doubles. A jump stays.
    changes = [np.linalg.norm(k[2:] - k[:-2], axis=1).max() for k in map(_curvature_vectors, (coarse, line))]
    return [
        _distances(chain, line).min(axis=1).max() / scale,
        off.max() / scale,
        lengths[straight].sum() / lengths.sum(),
        bends.max() * scale,
        bends.max() / _circle_curvature(chain),
        max(2 * changes[1] - changes[0], 0) * scale,
    ]


def _segments_that_move(method: Method) -> int:
    moved = LONG.copy()
    moved[15, 1] += 0.2
    before, after = method(LONG, 16), method(moved, 16)
    shifted = before[np.linalg.norm(after - before, axis=1) > 1e-5]
    return len(set(np.floor(shifted[:, 0]).tolist()))


def comparison() -> None:
    print("| method | from the vertices | from the chain | left straight | peak curvature | over the circle's ", end="")
    print("| curvature jump | felt over |\n" + "|---" * 8 + "|")
    figure, grid = panels(3, 4, 12, 7.2)
    for (name, method), axes in zip(METHODS.items(), grid.flat, strict=True):
        found = np.array([_measures(method, chain) for chain in CHAINS])
        miss, stray, _, peak, over, jump = found.max(axis=0)
        cells = f"{miss:.3f} | {stray:.3f} | {found[:, 2].mean():.0%} | {peak:.0f} | {over:.1f} | {jump:.0f}"
        print(f"| {name} | {cells} | {_segments_that_move(method)} segments |")
        draw_chain(axes, CHAINS[0])
        axes.plot(*method(CHAINS[0], RESOLUTION).T[:2], color=ORANGE if "Dirmoll" in name else BLUE, linewidth=1.8)
        axes.set(title=name, xlim=(-0.4, 7.9), ylim=(-1.6, 4.5))
    save(figure, "comparison")


FIGURES = [comparison]
