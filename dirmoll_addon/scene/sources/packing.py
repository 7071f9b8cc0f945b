"""A vertex's own ε and γ, packed into the one spare number that a legacy curve's point has: its soft body weight.

Blender carries that weight through every edit, which a list kept beside the curve would not survive. A packed weight
lies between 2 and 32, where no real one does. Its lowest nine bits are a checksum, so that a weight that a user typed,
or that subdividing averaged from two others, reads as "no values". This is stored data: the layout must not change.
"""

import numpy as np

from ...core.arrays import Floats, Ints

EPSILON_STEPS, GAMMA_STEPS = 200, 100
EPSILON_RANGE, GAMMA_RANGE = (0.0, 0.995), (-1.0, 2.0)
UNPACKED = 1.0
_EPSILON_CODES, _GAMMA_CODES = 201, 302
_FIRST = 0x40000000


def pack(epsilon: Floats, gamma: Floats) -> Floats:
    """NaN stands for no value."""
    size = np.nan_to_num(np.rint(np.clip(epsilon, *EPSILON_RANGE) * EPSILON_STEPS) + 1)
    pull = np.nan_to_num(np.rint((np.clip(gamma, *GAMMA_RANGE) - GAMMA_RANGE[0]) * GAMMA_STEPS) + 1)
    code = (size * _GAMMA_CODES + pull).astype(np.int64)
    weights = (_FIRST + (code << 9) + _checksum(code)).astype(np.int32).view(np.float32)
    return np.where(code > 0, weights, np.float32(UNPACKED))


def unpack(weights: Floats) -> tuple[Floats, Floats]:
    code, check = np.divmod(weights.view(np.int32).astype(np.int64) - _FIRST, 512)
    valid = (code > 0) & (code < _EPSILON_CODES * _GAMMA_CODES) & (check == _checksum(code))
    size, pull = np.divmod(np.where(valid, code, 0), _GAMMA_CODES)
    return (
        np.where(size > 0, (size - 1) / EPSILON_STEPS, np.nan),
        np.where(pull > 0, (pull - 1 + GAMMA_RANGE[0] * GAMMA_STEPS) / GAMMA_STEPS, np.nan),
    )


def _checksum(code: Ints) -> Ints:
    """Never 0, so a round number fails the check. Far from linear, so an average of two packed weights fails too."""
    return 1 + (code * code * 40503 + code * 7919) % 65521 % 511
