"""Which fit gives what, and what a minimum radius does to a hairpin."""

from typing import Any

import numpy as np

from dirmoll_addon import mollify

from . import BLUE, ORANGE, draw_chain, panels, save

ROUTE = np.array([(0, 0), (3, 0), (3, 2), (1.4, 3.1), (4, 4.2), (5.4, 3.2), (5.2, 0.9), (7.4, 0.4)])
FRAME = np.array([(0.6, -1.9), (6.8, -1.9), (6.8, -4.3), (0.6, -4.3)])
HAIRPIN = np.array([(0, 0), (22, 0), (44, 1), (48, 4), (43, 6), (24, 8), (4, 16)])
FITS: dict[str, dict[str, Any]] = {
    "Directional\nthrough the vertices,\nalong the edges": {},
    "Conventional\nalong the edges,\ninside the corners": {"gamma": 0},
    "Taut\nthrough the vertices,\nbeside the edges": {"fit": "taut"},
    "Taut, fully round\nthrough the vertices,\nas round as can be": {"fit": "taut", "epsilon": 0.99},
}
WAYS: dict[str, dict[str, Any]] = {
    "no limit": {},
    "Minimum Radius 2.5, Taut": {"min_radius": 2.5, "fit": "taut"},
    "Minimum Radius 7, missing vertices": {"min_radius": 7, "relax": True},
}


def fits() -> None:
    figure, row = panels(1, len(FITS), 12, 4.7)
    for (title, settings), axes in zip(FITS.items(), row, strict=True):
        for chain, cyclic in ((ROUTE, False), (FRAME, True)):
            curve, rows = mollify(chain, cyclic=cyclic, **settings), np.arange(len(chain) + cyclic) % len(chain)
            draw_chain(axes, chain[rows])
            axes.plot(
                *curve(np.linspace(*curve.domain, 2000)).T, color=ORANGE if "Taut" in title else BLUE, linewidth=2.4
            )
        axes.set(xlim=(-0.4, 7.8), ylim=(-5.2, 4.6))
        axes.set_title(title, fontsize=10.5)
    save(figure, "fits")


def hairpin() -> None:
    figure, row = panels(1, len(WAYS), 12, 2.5)
    for (title, settings), axes in zip(WAYS.items(), row, strict=True):
        curve = mollify(HAIRPIN, **settings)
        draw_chain(axes, HAIRPIN)
        axes.plot(*curve.sample().points.T, color=ORANGE if settings else BLUE, linewidth=2.2)
        found = f"radius {np.floor(10 / curve.bound) / 10:g}, farthest miss {curve.vertex_error:.1f}"
        axes.set(title=f"{title}\n{found}", xlim=(-1, 51), ylim=(-5, 17))
    save(figure, "hairpin")


FIGURES = [fits, hairpin]
