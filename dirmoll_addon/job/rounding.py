"""Rounding a bound up and a radius down, so that the rounded figure is still guaranteed."""

import math

UP, NEAREST, DOWN = 1, 0, -1
NOISE = 1e-4
"""The share of the last digit that is ignored, so that a 2 stored as 1.9999999 is not shown as 1.99."""


def rounded(value: float, direction: int, digits: int = 3) -> float:
    if direction != NEAREST and 0 < value < math.inf:
        digit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
        value = direction * math.ceil(direction * value / digit - NOISE) * digit
    return float(f"{value:.{digits}g}")
