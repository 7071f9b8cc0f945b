"""Chains to test on, and brute-force measures that do not use the package's own."""

import numpy as np

L_SHAPE = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)])
SQUARE = np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])


def walk(count, seed=0, dimension=3):
    """A chain with uneven segments and turns of every size."""
    random = np.random.default_rng(seed)
    steps = random.normal(size=(count, dimension))
    steps /= np.linalg.norm(steps, axis=1)[:, None]
    steps[:, 0] += 0.7
    return np.cumsum(steps / np.linalg.norm(steps, axis=1)[:, None] * random.uniform(0.4, 2.0, (count, 1)), axis=0)


def corner(degrees, leg=1.0):
    turn = np.radians(degrees)
    return leg * np.array([(-1, 0), (0, 0), (np.cos(turn), np.sin(turn))])


def noisy_line(count, seed=0):
    return np.arange(count)[:, None] * [1.0, 0, 0] + np.random.default_rng(seed).normal(0, 0.5, (count, 3))


def dense(curve, per_segment=1000):
    """Parameters that cover every segment evenly, and crowd in the corners, where peaks are narrow."""
    knots = np.unique([*curve.knots, curve.domain[1]])
    near = np.geomspace(1e-6, 0.1, per_segment // 5)
    shares = np.unique([*np.linspace(0, 1, per_segment, endpoint=False), *near, *(1 - near)])
    in_corners = curve.knots[:, None] + curve.reach[:, None] * np.linspace(-1, 1, per_segment // 2)
    return np.union1d(
        knots[:-1, None] + np.diff(knots)[:, None] * shares, np.clip([*in_corners.flat, knots[-1]], *curve.domain)
    )


def at_peaks(curve):
    """Dense parameters, and the top of every local peak of curvature among them, however narrow."""
    t = dense(curve)
    values = np.pad(curve.curvature(t), 1)
    tops = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    low, high = t[np.maximum(tops - 1, 0)], t[np.minimum(tops + 1, len(t) - 1)]
    for _ in range(8):
        grid = np.linspace(low, high, 17)
        best = grid[curve.curvature(grid).argmax(axis=0), np.arange(len(tops))]
        low, high = np.maximum(best - (high - low) / 16, low), np.minimum(best + (high - low) / 16, high)
    return np.union1d(t, low)


def distance_to_chain(points, chain, cyclic=False):
    chain = np.vstack([chain, chain[:1]]) if cyclic else np.asarray(chain)
    nearest = np.full(len(points), np.inf)
    for start, edge in zip(chain[:-1], np.diff(chain, axis=0), strict=True):
        along = np.clip((points - start) @ edge / max(edge @ edge, 1e-300), 0, 1)
        nearest = np.minimum(nearest, np.linalg.norm(points - start - along[:, None] * edge, axis=1))
    return nearest


def step_lengths(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def degrees_between(a, b):
    a, b = (v / np.linalg.norm(v, axis=-1, keepdims=True) for v in np.broadcast_arrays(a, b))
    return np.degrees(2 * np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1)))


def turns(points):
    steps = np.diff(points, axis=0)
    return degrees_between(steps[:-1], steps[1:])


def polygon(sides):
    """A regular one on the unit circle."""
    angles = 2 * np.pi * np.arange(sides) / sides
    return np.column_stack([np.cos(angles), np.sin(angles)])


def signed_turns(points, cyclic=False):
    """In radians, to the left, at each corner of a flat chain."""
    places = np.asarray(points) @ (1, 1j)
    steps = np.diff(np.append(places, places[:2]) if cyclic else places)
    return np.angle(steps[1:] / steps[:-1])


def crossings(points):
    """How often a flat open chain crosses itself."""
    places = np.asarray(points) @ (1, 1j)
    # Every point in the frame of every edge.
    left = ((places - places[:-1, None]) / np.diff(places)[:, None]).imag > 0
    straddles = left[:, 1:] != left[:, :-1]
    return np.count_nonzero(np.triu(straddles & straddles.T, 2))


def three_point_radius(points, cyclic=False):
    """Of the tightest circle through three neighbouring vertices."""
    ring = np.vstack([points, points[:2]]) if cyclic else np.asarray(points)
    across = np.linalg.norm(ring[2:] - ring[:-2], axis=1)
    return (across / np.maximum(2 * np.sin(np.radians(turns(ring))), 1e-30)).min()


def shaky(vertices, seed, count=260):
    """The chain as a trembling hand would draw it in the plane."""
    vertices = np.array(vertices, float)
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(vertices, axis=0), axis=1)))
    drawn = np.column_stack([np.interp(np.linspace(0, way[-1], count), way, values) for values in vertices.T])
    tremor = np.random.default_rng(seed).normal(0, 0.012, (2, count + 6))
    drawn[:, :2] += np.transpose([np.convolve(each, np.hanning(7) / 2, "valid") for each in tremor])
    return drawn


def nearest(smooth, positions):
    """The parameters of the library's curve that are nearest to the positions."""
    t = dense(smooth, 400)
    t = t[np.linalg.norm(smooth(t) - positions[:, None], axis=2).argmin(axis=1)]
    for _ in range(4):
        t = t + ((positions - smooth(t)) * smooth(t, 1)).sum(axis=1) / (smooth(t, 1) ** 2).sum(axis=1)
    return t
