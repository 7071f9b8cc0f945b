"""Surfaces against the definition in two variables, and the claims of the paper's theorem."""

import itertools
import tracemalloc

import numpy as np
import pytest
from oracle import bump
from scipy.integrate import dblquad

from dirmoll_addon import DirmollError, mollify, mollify_surface

CYCLIC = list(itertools.product((False, True), repeat=2))


def heights(function, x, y):
    x, y = np.meshgrid(x, y, indexing="ij")
    return np.stack([x, y, function(x, y)], axis=2)


def rough(m=5, n=6, seed=0):
    random = np.random.default_rng(seed)
    grid = heights(lambda x, y: 0 * x, *(np.cumsum(random.uniform(0.6, 1.8, size)) for size in (m, n)))
    return grid + random.normal(0, (0.1, 0.1, 0.5), grid.shape)


def torus(m, n):
    a, b = np.meshgrid(np.arange(m) * 2 * np.pi / m, np.arange(n) * 2 * np.pi / n, indexing="ij")
    return np.stack([(3 + np.cos(b)) * np.cos(a), (3 + np.cos(b)) * np.sin(a), np.sin(b)], axis=2)


def by_quadrature(z, u, v, epsilon, gamma):
    """∬ (1 + γ (u − s) ∂s) (1 + γ (v − t) ∂t) f · φ φ, for the bilinear f through heights that repeat."""

    def integrand(t, s, i, j):
        (a, b), (c, d) = z[np.ix_([i % len(z), (i + 1) % len(z)], [j % z.shape[1], (j + 1) % z.shape[1]])].tolist()
        x, y = s - i + gamma * (u - s), t - j + gamma * (v - t)
        value = a + (c - a) * x + (b - a) * y + (a - b - c + d) * x * y
        return value * bump((u - s) / epsilon) * bump((v - t) / epsilon) / epsilon**2

    def pieces(at):
        cells = range(int(np.floor(at - epsilon)), int(np.ceil(at + epsilon)))
        return [(cell, (max(cell, at - epsilon), min(cell + 1, at + epsilon))) for cell in cells]

    parts = itertools.product(pieces(u), pieces(v))
    return sum(dblquad(integrand, *s, *t, args=(i, j), epsabs=1e-8)[0] for (i, s), (j, t) in parts)


@pytest.mark.parametrize(
    ("epsilon", "gamma", "u", "v"), [(0.95, 1, 1.3, 2.6), (0.4, 0, 0.1, 3.8), (0.7, 1.5, 3.5, 0.2)]
)
def test_it_is_the_double_integral(epsilon, gamma, u, v):
    z = np.random.default_rng(1).normal(size=(4, 4))
    surface = mollify_surface(z[..., None], epsilon, gamma, (True, True), spacing="uniform")
    assert surface(u, v)[0] == pytest.approx(by_quadrature(z, u, v, epsilon, gamma), abs=1e-8)


@pytest.mark.parametrize("cyclic", [False, True])
def test_an_extruded_chain_is_its_curve(cyclic):
    chain = rough()[:, 2]
    surface = mollify_surface(chain[:, None] + np.outer([0, 1, 4], (0, 0, 1)), 0.8, 0.6, (cyclic, False))
    curve, t = mollify(chain, epsilon=0.8, gamma=0.6, cyclic=cyclic), np.linspace(-1, 20, 300)
    assert surface.knots[0] == pytest.approx(curve.knots)
    for order in range(3):
        assert surface(t, 0, (order, 0)) == pytest.approx(curve(t, order), abs=1e-10)


@pytest.mark.parametrize("cyclic", CYCLIC)
def test_it_passes_through_every_vertex_whichever_direction_comes_first(cyclic):
    grid = rough()
    surface = mollify_surface(grid, cyclic=cyclic)
    (u, v), samples = surface.knots, surface.sample(per_cell=5)
    assert np.array_equal(samples.points[::5, ::5], grid)
    assert surface(u[:, None], v) == pytest.approx(grid, abs=1e-12)
    assert (np.diff(samples.u) > 0).all()
    at = samples.u[:, None], samples.v
    assert samples.points == pytest.approx(surface(*at), abs=1e-12)
    assert samples.normals == pytest.approx(surface.normal(*at), abs=1e-9)
    assert samples.principal_curvatures == pytest.approx(surface.principal_curvatures(*at), rel=1e-6, abs=1e-9)
    turned = mollify_surface(grid.swapaxes(0, 1), cyclic=cyclic[::-1])
    assert turned(*at[::-1]) == pytest.approx(samples.points, abs=1e-12)


def test_its_derivatives_are_those_of_its_points_also_across_knots_and_seams():
    surface, step = mollify_surface(rough(), cyclic=(True, False)), 1e-6
    samples = surface.sample(per_cell=3)
    u, v = samples.u[:, None], samples.v
    for i, j in itertools.product(range(2), range(3)):
        slope = (surface(u + step, v, (i, j)) - surface(u - step, v, (i, j))) / (2 * step)
        assert slope == pytest.approx(surface(u, v, (i + 1, j)), abs=1e-6)
        slope = (surface(u, v + step, (j, i)) - surface(u, v - step, (j, i))) / (2 * step)
        assert slope == pytest.approx(surface(u, v, (j, i + 1)), abs=1e-6)


def test_the_principal_curvatures_are_the_rates_at_which_the_normal_turns():
    surface, step = mollify_surface(rough()), 1e-5
    for u, v in np.random.default_rng(2).uniform(0, 4, (20, 2)):
        moved, turned = (
            np.transpose([of(u + step, v) - of(u - step, v), of(u, v + step) - of(u, v - step)])
            for of in (surface, surface.normal)
        )
        rates = np.sort(np.linalg.eigvals(-np.linalg.lstsq(moved, turned, rcond=None)[0]).real)
        assert surface.principal_curvatures(u, v) == pytest.approx(rates, abs=1e-5)
        assert surface.normal(u, v) @ moved == pytest.approx([0, 0], abs=1e-10)


def test_the_quads_of_a_torus_close_and_go_round_the_normal():
    samples = mollify_surface(torus(8, 6), cyclic=(True, True)).sample(per_cell=4)
    a, b, c, d = samples.points.reshape(-1, 3)[samples.quads.T]
    assert (np.bincount(samples.quads.ravel()) == 4).all()
    assert ((np.cross(c - a, d - b) * samples.normals.reshape(-1, 3)[samples.quads[:, 0]]).sum(axis=1) > 0).all()


def test_the_round_kernel_keeps_the_vertices_and_bends_a_parabola_more_evenly():
    grid, t = heights(lambda x, y: x * x, np.arange(5), [0, 1]), np.linspace(1, 3, 401)
    bumpy, fair = (mollify_surface(grid, 0.99, spacing="uniform", kernel=kernel) for kernel in ("bump", "round"))
    assert np.array_equal(fair.sample().points[::8, ::8], grid)
    assert fair(t, 0, (1, 0)) == pytest.approx((fair(t + 1e-6, 0) - fair(t - 1e-6, 0)) / 2e-6, abs=1e-6)
    errors = [abs(surface(t, 0, (1, 0))[:, 2] - 2 * t).max() for surface in (bumpy, fair)]
    assert errors[1] < errors[0] / 2


def test_the_samples_follow_small_corners():
    samples = mollify_surface(heights(lambda x, y: abs(x), [-1, 0, 1], [0, 1]), 0.1).sample()
    assert (abs(samples.u - 2**0.5) < 0.1 * 2**0.5).sum() == 7


@pytest.mark.parametrize("gamma", [0, 1, 2.5])
def test_affine_functions_and_flat_parts_are_unchanged(gamma):
    plane = rough()
    plane[..., 2] = plane[..., :2] @ (2, -3) + 1
    found = mollify_surface(plane, gamma=gamma).sample()
    assert found.points[..., 2] == pytest.approx(found.points[..., :2] @ (2, -3) + 1, abs=1e-12)
    assert found.peak_curvature < 1e-6
    plateau = rough(9, 9)
    plateau[2:7, 2:7, 2] = 3
    assert mollify_surface(plateau, gamma=gamma).sample().points[24:41, 24:41, 2] == pytest.approx(3, abs=1e-13)


@pytest.mark.parametrize("kernel", ["bump", "round"])
def test_a_plateau_swells_at_its_edge_by_less_than_8_percent_of_the_drop(kernel):
    step = heights(lambda x, y: 1.0 * (x > 1), np.arange(6), [0, 1])
    through, inside = (mollify_surface(step, 0.99, gamma, spacing="uniform", kernel=kernel) for gamma in (1, 0))
    t = np.linspace(0, 5, 501)
    assert 1.05 < through(t, 0)[:, 2].max() < 1.08
    assert inside(t, 0)[:, 2].max() == pytest.approx(1)


def test_a_vertex_reaches_two_cells_each_way():
    grid, moved = rough(9, 9), rough(9, 9)
    moved[4, 4, 2] += 1
    for spacing, still in (("uniform", np.s_[:17]), ("chord", np.s_[:17, :17])):
        before, after = (mollify_surface(each, spacing=spacing).sample().points for each in (grid, moved))
        assert after[still] == pytest.approx(before[still], abs=1e-12)
        assert abs(after - before)[20, 32].max() > 1e-3


def test_it_converges_to_the_grid_in_proportion_to_epsilon():
    grid, t = rough(), np.linspace(0, 4, 801)
    (i, x), (j, y) = (np.divmod(np.minimum(at, 4 - 1e-12), 1) for at in (t[:, None], t[None, ::20]))
    i, j, x, y = i.astype(int), j.astype(int), x[..., None], y[..., None]
    faceted = (1 - x) * ((1 - y) * grid[i, j] + y * grid[i, j + 1]) + x * (
        (1 - y) * grid[i + 1, j] + y * grid[i + 1, j + 1]
    )
    steepest = sum(abs(np.diff(grid, axis=axis)).max() for axis in (0, 1))
    for epsilon in (0.4, 0.1, 0.025, 0):
        error = abs(mollify_surface(grid, epsilon, spacing="uniform")(t[:, None], t[::20]) - faceted).max()
        assert 0.01 * epsilon <= error <= steepest * epsilon + 1e-10


@pytest.mark.parametrize(
    ("function", "stays_below"),
    [
        (lambda x, y: abs(x) + np.exp(y), True),
        (lambda x, y: 2 * x * x - 3 * x * y + 2 * y * y, True),
        (lambda x, y: abs(x - y), False),
    ],
)
def test_it_stays_below_the_cells_of_a_convex_function_that_bends_alike_in_every_row(function, stays_below):
    grid, t = heights(function, np.arange(-3, 4), np.arange(-3, 4)), np.linspace(0, 6, 121)
    smooth, faceted = (mollify_surface(grid, size, spacing="uniform")(t[:, None], t) for size in (0.95, 0))
    assert smooth[..., :2] == pytest.approx(faceted[..., :2])
    assert ((smooth - faceted)[..., 2].max() < 1e-12) == stays_below


def test_a_pole_has_no_normal_and_infinite_curvature():
    samples = mollify_surface(torus(8, 6)[:, :1] * np.array([[0], [1], [2]]) + np.outer([0, 1, 3], (0, 0, 1))).sample()
    assert not samples.normals[:, 0].any()
    assert np.isinf(samples.curvature[:, 0]).all()
    assert np.isfinite(samples.curvature[:, 1:]).all()


def test_too_many_samples_are_refused_before_memory_is_taken():
    surface, t = mollify_surface(rough()), np.zeros(10_000)
    tracemalloc.start()
    for request in (lambda: surface.sample(per_cell=10**9), lambda: surface(t[:, None], t)):
        with pytest.raises(DirmollError, match="the limit is 20,000,000"):
            request()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mollify_surface(rough()[0]), r"shape \(m, n, d\)"),
        (lambda: mollify_surface(rough()[:1]), "at least 2 rows, not 1"),
        (lambda: mollify_surface(rough()[:, :2], cyclic=(False, True)), "3 columns to be cyclic"),
        (lambda: mollify_surface(rough()[[0, 1, 2, 0]], cyclic=(True, False)), "rows 3 and 0 are in the same place"),
        (lambda: mollify_surface(np.where(rough() == rough()[1, 2, 0], np.nan, rough())), "row 1, column 2 is not fin"),
        (lambda: mollify_surface(rough(), epsilon=1), "epsilon must be at least 0 and below 1"),
        (lambda: mollify_surface(rough(), cyclic=True), "cyclic must be a pair"),
        (lambda: mollify_surface(rough())([0, 1], [0, 1, 2]), "must broadcast"),
        (lambda: mollify_surface(rough())(0, 0, (3, 0)), "nu must be a pair"),
        (lambda: mollify_surface(rough()[..., :2]).normal(0, 0), "need a grid in 3 dimensions"),
        (lambda: mollify_surface(rough()).sample(per_cell=0), "per_cell must be a whole number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(DirmollError, match=message):
        call()
