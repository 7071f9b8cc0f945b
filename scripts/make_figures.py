"""Draw the manual's plots into docs/images, and print the comparison's table. It needs bpy and the `figures` extra.

    python scripts/make_figures.py [WORD...]

With words, only the figures whose names hold one of them are drawn.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from figures import choices, comparison, corner, motion, paper, preview

if __name__ == "__main__":
    for figure in (
        *choices.FIGURES,
        *corner.FIGURES,
        *paper.FIGURES,
        *comparison.FIGURES,
        *motion.FIGURES,
        *preview.FIGURES,
    ):
        if not sys.argv[1:] or any(word in f"{figure.__module__}.{figure.__name__}" for word in sys.argv[1:]):
            figure()
