"""Keeping a gaze from turning faster than a limit. Directions have the shape (3, frames).

The gaze is computed backwards from the last frame, following the wanted gaze as fast as the limit allows. Played
forward, it therefore starts each turn early enough to finish on time, and cuts short the wiggles that it has no time
for. The result is then blurred, which keeps the limit. During a hold the gaze may not turn at all.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, angle_between
from . import attitude
from .signals import blurred
from .vertical import STEEP

BLUR_SECONDS = 0.5
FARTHEST = math.radians(120)
"""A gaze that is more than this angle from the wanted one looks backwards, and gets a warning."""
LAPS = 4
"""The number of laps that are computed on a closed path, so that the gaze settles into a repeating lap."""
Angles = NDArray[np.complex128]


def capped(forward: Floats, rate: float, held: Flags, fps: float, cyclic: bool) -> Floats:
    """The gaze limited to `rate` radians a second. `held` marks the steps from frame to frame that lie in a hold."""
    step = rate / fps * (1 - 1e-3)
    if np.abs(forward[2]).max() < STEEP:
        # Pan and pitch as one complex number, so that no short cut leads over the top.
        yaw, pitch = attitude.yaw_and_pitch(forward)
        angles = _followed(np.unwrap(yaw) + 1j * pitch, step, held, fps, cyclic)
        return attitude.pointing(angles.real, angles.imag)
    # Near the vertical, pan is undefined. So the gaze passes through the same directions, and only does so earlier.
    arcs = turns(forward)
    way = np.append(0.0, np.cumsum(arcs))
    along = _followed(way + 0j, step, held, fps, cyclic).real
    along = along % way[-1] if cyclic and way[-1] else along
    frame = np.clip(np.searchsorted(way, along) - 1, 0, len(arcs) - 1)
    past = np.clip(along - way[frame], 0.0, arcs[frame])
    # Along the great circle to the next frame's direction. The small term is for a gaze that stands still.
    return attitude.directions(
        (np.sin(arcs[frame] - past) + 1e-12) * forward[:, frame] + np.sin(past) * forward[:, frame + 1]
    )


def turns(forward: Floats) -> Floats:
    """The angle from each frame to the next."""
    return angle_between(forward[:, 1:], forward[:, :-1])


def complaints(forward: Floats, wanted: Floats, rate: float, fps: float, waypoint_frames: Floats) -> list[str]:
    def place(frame: int) -> str:
        return f"waypoint {np.abs(waypoint_frames - frame).argmin()}"

    rates, away = turns(forward) * fps, angle_between(forward, wanted)
    if rates.max() > rate * (1 + 1e-6):
        return [
            f"To close the loop, the gaze has to turn {math.degrees(rates.max()):.0f}° a second near "
            f"{place(int(rates.argmax()))}, which is above the maximum turn rate: use more frames"
        ]
    if away.max() > FARTHEST:
        return [
            f"To turn so slowly the gaze looks {math.degrees(away.max()):.0f}° away from the path near "
            f"{place(int(away.argmax()))}: use more frames or a higher maximum turn rate"
        ]
    return []


def _followed(wanted: Angles, step: float, held: Flags, fps: float, cyclic: bool) -> Angles:
    if np.abs(np.diff(wanted)).max() <= step:
        return wanted
    count, lap = len(wanted), wanted[-1] - wanted[0]
    half_width = min(round(BLUR_SECONDS * fps), count - 1)
    # The gaze rests for the width of the blur around a hold as well, or the blur would move it within the hold.
    resting = blurred(np.append(held, held[0] and cyclic).astype(float), half_width, cyclic)[:-1] > 0
    steps = step * np.where(resting & ~resting.all(), 0.0, 1.0)
    laps = LAPS if cyclic else 1
    goals = (wanted[:-1] + lap * np.arange(laps)[:, None]).ravel()

    # Each frame depends on the next, so no array operation can do this.
    now = complex(wanted[-1] + lap * (laps - 1))
    found = [now]
    for goal, most in zip(goals[::-1].tolist(), np.tile(steps, laps)[::-1].tolist(), strict=True):
        gap = abs(goal - now)
        now = goal if gap <= most else now + (goal - now) * (most / gap)
        found.append(now)
    angles = np.array(found[: -count - 1 : -1])
    if cyclic:
        angles -= np.append(0.0, np.cumsum(steps)) / steps.sum() * (angles[-1] - angles[0] - lap)
        # If the limit is too low for a lap's turn, the gaze falls ever farther behind. Shift it to a mean error of 0.
        if abs(lap) > steps.sum():
            angles += (wanted - angles).mean()
    yaw, pitch = (blurred(each, half_width, cyclic, rising=True) for each in (angles.real, angles.imag))
    return np.asarray(yaw + 1j * pitch, dtype=np.complex128)
