"""The manual's plots, drawn from the public API. `python scripts/make_figures.py` runs them."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
BLUE, ORANGE, GREEN, GREY = "#2f6fd6", "#d9631e", "#179c7d", "#777777"

plt.switch_backend("agg")
plt.rcParams |= {"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False, "font.size": 10}


def panels(rows: int, columns: int, width: float, height: float, **options: Any) -> tuple[Any, Any]:
    return plt.subplots(rows, columns, figsize=(width, height), layout="constrained", **options)


def draw_chain(axes: Any, points: Any) -> None:
    axes.plot(*points.T[:2], "o-", color=GREY, linewidth=0.8, markersize=3.5, markerfacecolor="black", zorder=3)
    axes.set_aspect("equal")
    axes.axis("off")


def save(figure: Any, name: str) -> None:
    figure.savefig(IMAGES / f"{name}.png", dpi=100, metadata={"Software": None})
    plt.close(figure)
