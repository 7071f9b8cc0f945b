"""The maximum deviation as a region: a tube round the user's chains."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Flags, Floats, Ints, ratio
from ...bounds.deviation import DEVIATION, deviation_from, deviation_of
from ...bounds.enclosure import Quantity
from ...model.chains import Chains
from ...model.corners import Corners
from ...model.guide import Guide
from .regions import AIM


@dataclass(frozen=True, eq=False)
class Tube:
    width: float
    around: Corners | None = None
    """The user's chains, if detours have made the fitted chains differ from them."""
    owner: Ints | None = None
    """Given with `around`: for each fitted vertex, the user's vertex in whose stretch it lies."""
    obstacles = None

    def load(self, guide: Guide) -> Floats:
        peaks = self._deviation(guide).peaks(guide.corners, limit=self.width, floor=self.width / 2)
        return peaks / self.width if self.width else np.where(peaks > 0, np.inf, AIM)

    def outside(self, guide: Guide, where: Flags | None) -> Flags:
        return self._deviation(guide).exceeds(guide.corners, self.width, where)

    def lone_reach(self, corners: Corners, where: Flags) -> Floats:
        return ratio(AIM * self.width, DEVIATION.lone_peaks(corners, where), np.inf)

    def excerpt(self, chains: Chains, index: Ints) -> "Tube":
        return self if self.owner is None else replace(self, owner=self.owner[index])

    def _deviation(self, guide: Guide) -> Quantity:
        if self.around is None or self.owner is None:
            return deviation_of(guide)
        return deviation_from(self.around, self.owner[guide.owner], detoured=True)
