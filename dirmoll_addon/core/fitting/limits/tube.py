"""The maximum deviation as a region: a tube round the chains."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats, Ints, ratio
from ...bounds.deviation import DEVIATION, deviation_of
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide
from .regions import AIM


@dataclass(frozen=True, eq=False)
class Tube:
    width: float

    def load(self, guide: Guide) -> Floats:
        peaks = deviation_of(guide).peaks(guide.corners, limit=self.width, floor=self.width / 2)
        return peaks / self.width if self.width else np.where(peaks > 0, np.inf, 0.0)

    def outside(self, guide: Guide, where: Flags | None) -> Flags:
        return deviation_of(guide).exceeds(guide.corners, self.width, where)

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        return ratio(AIM * self.width, DEVIATION.lone_peaks(corners, where), np.inf)

    def excerpt(self, chains: Chains, index: Ints) -> "Tube":
        return self
