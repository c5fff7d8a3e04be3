"""AMALGAM: its first population, its species, its three methods, their shares, and its restarts."""

import numpy as np
import pytest
from algorithms.bench import Bench
from pytest import approx  # noqa: PT013
from scipy.spatial.distance import cdist

import demelab
from demelab.algorithms import amalgam
from demelab.algorithms.operators import multimethod
from demelab.algorithms.operators.covariance import new_distribution, new_rates
from demelab.algorithms.operators.frame import new_frame
from demelab.algorithms.operators.spacing import new_hypercube
from demelab.algorithms.registry import make_algorithm

DIM, SIZE = 11, 40


def on_bench(counts, function=lambda x: x @ x, points=None, **options):
    """A run's state in a box of width 1. Parent i has rank i, and a value that no offspring beats."""
    bench = Bench("amalgam", SIZE, DIM, function, bounds=(-0.5, 0.5), **options)
    pool = multimethod.new_pool(bench.search, new_frame(bench.search.domain), SIZE, 0.15)
    scattered = np.random.default_rng(0).uniform(-0.2, 0.2, (SIZE, DIM))
    pool.parents.points = scattered if points is None else points
    pool.parents.values = np.arange(SIZE) - 1e6
    cma = new_distribution(DIM, 0.01, new_rates(DIM, 5, 6))
    return bench, pool, cma, amalgam.new_progress(counts, DIM)


def test_the_first_population_is_the_farthest_apart_of_a_latin_hypercube():
    bench, pool, *_ = on_bench([SIZE, 0, 0])
    cube = new_hypercube(500, DIM)
    amalgam.spread_out(bench.search, pool, cube)
    assert (np.arange(500) == np.sort(np.floor(500 * cube.points), axis=0).T).all()
    picked = [0]
    while len(picked) < SIZE:
        picked.append(cdist(cube.points, cube.points[picked]).min(axis=1).argmax())
    assert pool.parents.points == approx(cube.points[picked] - 0.5)


def test_survivors_are_the_fittest_at_each_of_ten_distances():
    rng = np.random.default_rng(1)
    points = rng.uniform(-1, 1, (SIZE, DIM)) * np.logspace(-13, -3, SIZE)[:, None]
    bench, pool, *rest = on_bench([SIZE, 0, 0], points=points)
    both = np.vstack([points, bench.step(amalgam.evolve, pool, *rest)])
    order, kept = np.argsort([*range(-SIZE, 0), *bench.calls.values]), []
    for threshold in np.repeat(np.logspace(-10, -1, 10), SIZE // 10):
        kept += [k for k in order if (cdist(both[[k]], both[kept]) > threshold).all()][:1]
    assert len(kept) < SIZE, "some places should be left to fitness alone"
    kept += [k for k in order if k not in kept][: SIZE - len(kept)]
    assert max(kept) >= SIZE, "some offspring should outlive fitter parents"
    assert sorted(pool.parents.points.tolist()) == sorted(both[kept].tolist())
    tiled = pool.crowd.tiles.reshape(SIZE // 8, -1, 8).transpose(0, 2, 1).reshape(SIZE, -1)
    assert np.array_equal(tiled[:, :DIM], pool.parents.points)  # where the swarm finds its neighbours


def test_the_ga_crosses_two_fit_members_and_mutates_one_coordinate_on_average():
    bench, pool, *rest = on_bench([0, SIZE, 0], min_acceptance=0)
    parents = pool.parents.points.copy()
    inherited = bench.step(amalgam.evolve, pool, *rest, generations=20)[:, None] == parents
    assert (~inherited.any(axis=1)).sum(axis=1).mean() == approx(1, abs=0.15)
    givers = inherited.any(axis=2)
    assert (givers.sum(axis=1) == 2).mean() == approx(0.9, abs=0.05)
    assert np.nonzero(givers)[1].mean() == approx(11, abs=1.5)  # the best two of four; any two have 19.5


def test_a_particle_moves_towards_the_best_of_its_nearest_tenth():
    bench, pool, cma, progress = on_bench([0, 0, SIZE])
    bench.step(amalgam.evolve, pool, cma, progress, generations=0)
    bench.calls.function = lambda x: -2e6 - x[0]  # so that the next parents are all new
    bench.step(amalgam.evolve, pool, cma, progress)
    pool.velocities, pool.bests.points[:SIZE] = np.zeros((2 * SIZE, DIM)), pool.parents.points
    x, values = pool.parents.points.copy(), pool.parents.values.copy()
    moved = bench.step(amalgam.evolve, pool, cma, progress)
    for start, end in zip(pool.sources.points, moved, strict=True):
        near = cdist([start], x)[0].argsort()[1:5]
        assert np.array_equal(np.sign(end - start), np.sign(x[near[values[near].argmin()]] - start))
    assert np.abs(moved - pool.sources.points).max() == approx(0.15)


def test_cma_es_learns_from_the_other_methods_with_their_steps_shortened():
    bench, pool, cma, progress = on_bench([0, SIZE, 0], lambda x: x.sum() - 2e6)
    start = cma.rates.weights @ pool.parents.points[:5]
    children = bench.step(amalgam.evolve, pool, cma, progress)
    steps = pool.parents.points[np.argsort(pool.parents.values)[:5]] - start
    assert (cdist(steps + start, children).min(axis=1) < 1e-12).all()
    steps *= 0.01 * (DIM**0.5 + 2 * DIM / (DIM + 2)) / np.linalg.norm(steps, axis=1, keepdims=True)
    assert cma.mean == approx(start + cma.rates.weights @ steps)


@pytest.mark.parametrize(("winner", "success"), [(9, [5, 0, 0]), (10, [0, 5, 0]), (25, [0, 0, 5])])
def test_the_method_that_lowers_the_best_value_is_credited(winner, success):
    values = iter(np.where(np.arange(SIZE) == winner, -1e6 - 5, 0))
    bench, pool, cma, progress = on_bench([10, 15, 15], lambda x: next(values))
    bench.step(amalgam.evolve, pool, cma, progress)
    assert progress.success.tolist() == success


@pytest.mark.parametrize(
    ("shares", "counts"), [([5, 3, 2], [50, 30, 20]), ([1, 0, 0], [90, 5, 5]), ([0, 0, 1], [25, 5, 70])]
)
def test_offspring_follow_success_above_each_methods_least(shares, counts):
    assert make_algorithm("amalgam").allot(shares, 100) == counts


@pytest.mark.parametrize(
    ("gain", "options", "generations"),
    [
        (0, {}, 19),  # 10 + ⌈30D/N⌉
        (0, {"min_acceptance": 0}, 78),  # one, and 50 + ⌊100D/N⌋ without a gain
        (1e-8, {}, 19),  # TolFun
        (1, {}, 100),
    ],
)
def test_a_run_ends_when_its_best_value_stops_falling(gain, options, generations):
    bench, pool, cma, progress = on_bench([SIZE, 0, 0], tol_x=0, **options)
    bench.calls.function = lambda x: -1e6 - gain * bench.search.generation if gain else 0
    bench.step(amalgam.evolve, pool, cma, progress, generations=100)
    assert cma.generation == generations


def test_a_restart_doubles_the_population_shares_it_by_success_and_carries_a_new_record(monkeypatch):
    runs, results = [], iter([10.0, 9.999, 5.0, 7.0, None])

    def scripted_run(search, pool, cma, progress, settings):
        runs.append((progress.counts.tolist(), pool.parents.points[0].tolist() == [0.25, 0.25]))
        best = next(results)
        pool.parents.points[0], pool.parents.values[0], progress.success[1] = 0.25, best or 0, 1
        return best is not None

    monkeypatch.setattr(amalgam, "evolve", scripted_run)
    demelab.minimize(demelab.problem("sphere", 2), algo="amalgam", seed=0, options={"max_growth": 8})
    assert runs == [
        ([8, 1, 1], False),
        ([5, 14, 1], True),
        ([10, 28, 2], False),  # a gain of 0.01% is too small
        ([20, 56, 4], True),
        ([20, 56, 4], False),
    ]
