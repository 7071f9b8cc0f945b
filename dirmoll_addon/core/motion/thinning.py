"""Reducing a key on nearly every frame to the few keys that shape the move, in space and in time."""

import numpy as np

from ..arrays import Flags, Floats, norm, ratio
from ..fitting.simplifying import simplified
from ..model.chains import Chains
from .signals import blurred

DENSE_FRAMES, FEWEST = 2, 8
"""A key is dense if both neighbours are within DENSE_FRAMES. Fewer than FEWEST dense keys count as deliberate."""
JITTERS, SIZE_SHARE = 2.0, 0.005
"""The tolerance is JITTERS times the median jitter, and at least SIZE_SHARE of the move's size."""
BLUR_KEYS, PAUSE_KEYS = 5, 4


def thinned(frames: Floats, places: Floats) -> tuple[Flags, Floats]:
    """Which keys to keep, and all the places (n, 3) with less jitter. Sparse keys and pauses stay as they are."""
    gaps, steps = np.diff(frames), np.diff(places, axis=0)
    dense = np.pad(np.maximum(gaps[:-1], gaps[1:]) <= DENSE_FRAMES, 1)
    if dense.sum() < FEWEST:
        return np.ones(len(frames), dtype=bool), places
    velocity = steps.T / gaps
    off_chord = norm(np.diff(velocity)) * gaps[:-1] * gaps[1:] / (gaps[:-1] + gaps[1:])
    jitter = JITTERS * np.median(off_chord[dense[1:-1]])
    pauses = _ends_of_pauses(steps)
    stays = ~dense | pauses

    shift = np.array([blurred(axis, BLUR_KEYS, cyclic=False, rising=True) for axis in places.T]) - places.T
    calm = places.T + shift * np.where(stays, 0.0, np.minimum(ratio(jitter, norm(shift)), 1.0))
    # Time is a heavily scaled fourth axis, so each key is compared with the thinned move's position on the same frame.
    events = np.vstack([calm, 10 * norm(velocity).max() * (frames - frames[0])])
    chain = Chains(events, np.array([0, len(frames)]), np.zeros(1, dtype=bool), uniform=False)
    tolerance = max(jitter, SIZE_SHARE * np.linalg.norm(np.ptp(places, axis=0)))
    kept = simplified(chain, np.array([tolerance]), stays).kept
    # A key beside a pause would leave no time to stop and to start.
    is_beside = blurred(pauses.astype(float), BLUR_KEYS + 1, cyclic=False) > 0
    return stays | (kept & ~is_beside), calm.T


def _ends_of_pauses(steps: Floats) -> Flags:
    runs = np.flatnonzero(np.diff(~steps.any(axis=1), prepend=False, append=False)).reshape(-1, 2)
    return np.isin(np.arange(len(steps) + 1), runs[runs[:, 1] - runs[:, 0] >= PAUSE_KEYS])
