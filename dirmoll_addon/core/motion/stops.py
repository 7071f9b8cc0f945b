"""Where the frames fall on the curve."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, norm, ratio
from ..curve import SmoothCurve

EVEN_ENOUGH, UNEVEN = 3e-3, 5e-3
MOST_ROUNDS, MOST_EVALUATIONS = 400, 200_000


class Stops(NamedTuple):
    distance: Floats
    t: Floats
    position: Floats
    covered: Floats
    """The straight distance from each frame to the next, as a share of the step that was asked for."""
    fixed: Ints
    """The frames that must stay at the distance that was asked for. They include the first and the last."""

    @classmethod
    def at(cls, curve: SmoothCurve, distance: Floats, fixed: Ints, asked: Floats | None = None) -> "Stops":
        t = curve.parameter(distance)
        position = curve(t)
        steps = norm(np.diff(position, axis=0).T)
        return cls(distance, t, position, ratio(steps, np.diff(distance if asked is None else asked), 1.0), fixed)

    @classmethod
    def evened(cls, curve: SmoothCurve, asked: Floats, fixed: Ints) -> "Stops":
        """Stops that are adjusted so that the speed looks even.

        A viewer sees the straight distance from frame to frame, which in a turn is less than the arc length. So the
        steps in turns are lengthened.
        """
        best = trial = cls.at(curve, asked, fixed)
        steps = np.diff(asked)
        least = best.spread
        for _ in range(min(MOST_ROUNDS, 2 + MOST_EVALUATIONS // len(asked))):
            if least < EVEN_ENOUGH:
                break
            arcs = np.diff(trial.distance) + steps * (np.median(trial.covered) - trial.covered)
            distance = np.append(0.0, np.cumsum(np.clip(arcs, steps / 4, steps * 4)))
            trial = cls.at(curve, np.interp(distance, distance[fixed], asked[fixed]), fixed, asked)
            if (spread := trial.spread) < least:
                best, least = trial, spread
        return best

    @property
    def spread(self) -> float:
        """The largest relative difference in `covered` among the steps from one fixed frame to the next."""
        least, most = (each.reduceat(self.covered, self.fixed[:-1]) for each in (np.minimum, np.maximum))
        return float(ratio(most - least, most).max())

    def complaints(self, curve: SmoothCurve) -> list[str]:
        if self.spread <= UNEVEN:
            return []
        worst = int(np.abs(self.covered - np.median(self.covered)).argmax())
        return [
            f"The turn at vertex {curve.stretch(self.t[worst : worst + 2].mean())} is tighter than one frame's travel, "
            f"so the speed is uneven by {self.spread:.1%}: use more frames or a maximum acceleration"
        ]
