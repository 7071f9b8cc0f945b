"""Meeting a minimum radius and a maximum deviation, with as little change as will do.

The verdict never rests on a search or a solver: `violations` comes from the enclosure of the final curve.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    min_radius: float | None = None
    max_deviation: float | None = None
    relax: bool = False

    @property
    def curvature(self) -> float | None:
        return None if self.min_radius is None else 1 / self.min_radius
