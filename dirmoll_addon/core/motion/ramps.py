"""A quantity that rises through given values at given times, at constant rates that are joined by smooth ramps.

Each leg, from one time to the next, has a cruising rate. Where two legs meet, a smoothstep ramp leads from one rate to
the other, so the rate and its derivative are continuous. Each leg holds a share of that ramp in proportion to its mean
rate, and gives at most half its time to it. So a leg that stands still holds no ramp, and every cruising rate lies
between half and twice its leg's mean. The quantity therefore never falls, as a cubic spline through the values could.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, ratio
from .signals import smoothstep, smoothstep_area

MOST_SWEEPS = 50
"""Each sweep at least halves the error of the rates."""


@dataclass(frozen=True, eq=False)
class Ramps:
    times: Floats
    values: Floats
    borders: Floats
    """When each ramp begins and ends."""
    border_rates: Floats

    @classmethod
    def through(cls, times: Floats, values: Floats, widths: Floats, wraps: bool) -> "Ramps":
        """`widths` is the longest allowed ramp at each time. The rate beyond the ends is 0, unless `wraps`."""

        def padded(legs: Floats) -> Floats:
            return np.concatenate([legs[-1:], legs, legs[:1]] if wraps else [[0.0], legs, [0.0]])

        spans, rises = np.diff(times), np.diff(values)
        rates, room = padded(rises / spans), padded(spans / 2)
        before = ratio(rates[:-1], rates[:-1] + rates[1:], 0.5)
        widths = np.minimum(widths, np.minimum(ratio(room[:-1], before, np.inf), ratio(room[1:], 1 - before, np.inf)))
        # In each leg, the effective time spent at the previous leg's rate and at the next leg's.
        earlier, later = (widths * smoothstep_area(1 - before))[:-1], (widths * smoothstep_area(before))[1:]
        for _ in range(MOST_SWEEPS):
            last, rates = rates, padded((rises - earlier * rates[:-2] - later * rates[2:]) / (spans - earlier - later))
            if (np.abs(rates - last) <= 1e-14 * rates).all():
                break
        begins = times - widths * before
        borders = np.maximum.accumulate(np.column_stack([begins, begins + widths]).ravel())
        return cls(times, values, borders, np.repeat(rates, 2)[1:-1])

    def top_rates(self) -> Floats:
        """Each leg's cruising rate. No rate anywhere is above the largest of them."""
        return self.border_rates[1:-1:2]

    def at(self, time: Floats) -> tuple[Floats, Floats]:
        """The value and its rate."""
        areas, rates = self._areas(np.append(time, self.times[0]))
        leg = np.clip(np.searchsorted(self.times, time, side="right") - 1, 0, len(self.times) - 2)
        # Clip to the leg's range, so that rounding cannot change the value on a leg that stands still.
        values = np.clip(self.values[0] + areas[:-1] - areas[-1], self.values[leg], self.values[leg + 1])
        return values, rates[:-1]

    def _areas(self, time: Floats) -> tuple[Floats, Floats]:
        spans, rates, gains = np.diff(self.borders), self.border_rates[:-1], np.diff(self.border_rates)
        whole = spans * (rates + gains / 2)
        first, last = np.flatnonzero(spans)[[0, -1]]
        piece = np.clip(np.searchsorted(self.borders, time, side="right") - 1, first, last)
        x = (time - self.borders[piece]) / spans[piece]
        partial = spans[piece] * (rates[piece] * x + gains[piece] * smoothstep_area(x))
        return (np.cumsum(whole) - whole)[piece] + partial, rates[piece] + gains[piece] * smoothstep(x)
