"""A fly-through of our example: its plots, and a small animation."""

from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter

from dirmoll_addon import Motion, fly_through, mollify

from . import BLUE, GREY, IMAGES, ORANGE, draw_chain, panels, save

WAYPOINTS = np.loadtxt(IMAGES.parent / "examples" / "waypoints.csv", delimiter=",", skiprows=1)
CURVE = mollify(WAYPOINTS)
MOVE: dict[str, Any] = {"frames": 600, "ease": 0.15, "max_acceleration": 4, "bank": 0.7}


def heading(move: Motion) -> Any:
    return np.degrees(np.unwrap(np.arctan2(move.forward[:, 1], move.forward[:, 0])))


def plot(move: Motion, rows: Any) -> None:
    roll = np.degrees(np.arcsin(np.cross(move.up, move.forward)[:, 2] / np.hypot(*move.forward.T[:2])))
    curves = {
        "speed": move.speed,
        "sideways\nacceleration": move.sideways_acceleration,
        "heading °": heading(move),
        "roll °": roll,
    }
    for axes, (name, values) in zip(rows, curves.items(), strict=True):
        axes.plot(values, color=BLUE, label="steady gaze")
        axes.vlines(move.waypoint_frames, 0, 1, transform=axes.get_xaxis_transform(), color=GREY, linewidth=0.4)
        axes.set_ylabel(name)
    rows[-1].set_xlabel("frame (lines mark the waypoints)")


def plots() -> None:
    figure, rows = panels(4, 1, 8, 6, sharex=True)
    rows[1].axhline(MOVE["max_acceleration"], color=ORANGE, linestyle="--", linewidth=1)
    rows[2].plot(heading(fly_through(CURVE, gaze="tangent", **MOVE)), color=ORANGE, linewidth=0.9, label="tangent")
    plot(fly_through(CURVE, **MOVE), rows)
    rows[2].legend(loc="upper right")
    save(figure, "motion")


def directed() -> None:
    """Waypoint 3 is pinned to frame 200, and the move waits two seconds at waypoint 5."""
    times, holds = np.full(len(WAYPOINTS), np.nan), np.zeros(len(WAYPOINTS))
    times[3], holds[5] = 200 / 24, 2
    curve = mollify(WAYPOINTS, fit="taut", epsilon=0.99)
    free, calm = (
        fly_through(curve, frames=480, times=times, holds=holds, ease=0.2, max_turn_rate=rate)
        for rate in (None, np.radians(45))
    )
    figure, rows = panels(2, 1, 8, 3.8, sharex=True)
    rows[0].plot(calm.speed, color=BLUE)
    rows[1].plot(np.degrees(free.turn_rate), color=ORANGE, linewidth=0.9, label="no limit")
    rows[1].plot(np.degrees(calm.turn_rate), color=BLUE, label="at most 45")
    for axes, name in zip(rows, ("speed", "turn rate °/s"), strict=True):
        axes.vlines(calm.waypoint_frames, 0, 1, transform=axes.get_xaxis_transform(), color=GREY, linewidth=0.4)
        axes.set_ylabel(name)
    rows[1].set_xlabel("frame (lines mark the waypoints)")
    rows[1].legend(loc="upper left")
    save(figure, "directed")


def animation() -> None:
    move = fly_through(CURVE, **MOVE)
    figure, axes = panels(1, 1, 4.4, 3.2)
    draw_chain(axes, WAYPOINTS)
    axes.plot(*CURVE.sample().points.T[:2], color=BLUE)
    axes.set(xlim=(-2, 20), ylim=(-3, 13))
    (view,) = axes.fill([0, 0, 0], [0, 0, 0], color=ORANGE, alpha=0.8, zorder=4)

    def show(frame: int) -> list[Any]:
        angles = np.radians(heading(move)[frame] + np.array([0, -28, 28]))
        view.set_xy(move.position[frame, :2] + (np.array([0, 2, 2]) * [np.cos(angles), np.sin(angles)]).T)
        return [view]

    FuncAnimation(figure, show, range(0, len(move.t), 4)).save(IMAGES / "motion.gif", PillowWriter(fps=16), dpi=80)


FIGURES = [plots, directed, animation]
