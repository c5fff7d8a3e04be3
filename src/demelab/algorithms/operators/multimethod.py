"""One population shared by a CMA-ES, a genetic algorithm and a swarm: their offspring and survival."""

import math

import numpy as np

from demelab.algorithms.operators.covariance import Distribution, adapt, draw_step, take_step, whiten
from demelab.algorithms.operators.crowd import Crowd, enter, new_crowd, squared_distances
from demelab.algorithms.operators.frame import Frame, from_frame, to_frame, widths
from demelab.algorithms.operators.mutation import three_others
from demelab.algorithms.operators.population import empty_population, put, rank
from demelab.algorithms.operators.spacing import Species, new_species, select_species
from demelab.algorithms.operators.swarm import accelerate, fly
from demelab.kernel.algebra import copy, fill
from demelab.kernel.compiler import inlined, routine
from demelab.kernel.evaluator import Population, Search
from demelab.kernel.lanes import blocks, clip, count, load, select, sqrt, store
from demelab.kernel.maths import power
from demelab.kernel.random import Random, below, coins, uniform
from demelab.kernel.rows import Ints, Row, Rows
from demelab.kernel.structs import Struct


class Pool(Struct):
    """The N parents and their N offspring. Rows of 2N hold the parents first."""

    frame: Frame
    parents: Population
    offspring: Population
    sources: Population  # the member that each offspring came from, for the midpoint repair
    u: Rows  # 2N: the points in the frame
    crowd: Crowd  # the parents' u again
    leaders: Ints  # each parent's best neighbour, or −1 until this generation asks for it
    velocities: Rows  # 2N
    bests: Population  # 2N: the personal bests
    values: Row  # 2N
    order: Ints  # between generations, the parents from the fittest on
    species: Species
    width: Row
    limit: Row  # of the velocities
    distances: Row
    steps: Rows


def new_pool(search: Search, frame: Frame, size: int, max_velocity: float) -> Pool:
    n = len(frame.free)
    return Pool(
        frame=frame,
        parents=empty_population(search, size),
        offspring=empty_population(search, size),
        sources=empty_population(search, size),
        u=np.zeros((2 * size, n)),
        crowd=new_crowd(size, n),
        leaders=np.full(size, -1),
        velocities=np.zeros((2 * size, search.dim)),
        bests=empty_population(search, 2 * size),
        values=np.zeros(2 * size),
        order=np.zeros(4 * size, np.int64),
        species=new_species(size, n),
        width=widths(search.domain),
        limit=max_velocity * widths(search.domain),
        distances=np.zeros(size),
        steps=np.zeros((size, n)),
    )


@inlined
def _start_at_rest(pool: Pool, k: int, source: int) -> None:
    copy(pool.sources.points[k], pool.parents.points[source])
    fill(pool.velocities[pool.parents.size + k], 0.0)
    pool.bests.values[pool.parents.size + k] = math.inf


@routine
def cma_offspring(pool: Pool, k: int, cma: Distribution, rng: Random) -> None:
    u, frame = pool.u[pool.parents.size + k], pool.frame
    draw_step(cma, u, rng)
    take_step(cma, u, u)
    for j in blocks(u):
        store(u, j, clip(load(u, j), load(frame.lower, j), load(frame.upper, j)))
    from_frame(frame, pool.offspring.points[k], u)
    _start_at_rest(pool, k, pool.order[0])


@routine
def ga_offspring(pool: Pool, k: int, p_crossover: float, eta: float, rng: Random) -> None:
    """The best two of four members, uniform crossover, and polynomial mutation of one coordinate in D."""
    a = below(rng, pool.parents.size)  # places in the order of fitness
    b, c, d = three_others(rng, 0, pool.parents.size, a)
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    first, second = pool.order[min(a, c)], pool.order[min(max(a, c), min(b, d))]
    child, x = pool.offspring.points[k], pool.parents.points
    mixing = 0.5 if uniform(rng) < p_crossover else 0.0
    for j in blocks(child):
        store(child, j, select(coins(rng, mixing), load(x[second], j), load(x[first], j)))
    for j in range(len(child)):
        if uniform(rng) * len(child) < 1.0:
            r = uniform(rng)
            reach = 1.0 - power(2.0 * min(r, 1.0 - r), 1.0 / (eta + 1.0))
            child[j] += pool.width[j] * (-reach if r < 0.5 else reach)
    _start_at_rest(pool, k, first)


@routine
def best_neighbour(pool: Pool, i: int, number: int) -> int:
    """The fittest of the `number` members nearest to member i."""
    distances, too_far = pool.distances, math.inf
    squared_distances(pool.crowd, distances, pool.u[i])
    distances[i] = math.inf
    for place in range(pool.parents.size):
        k = pool.order[place]
        if distances[k] < too_far:
            nearer = 0
            for j in blocks(distances):
                nearer += count(load(distances, j, math.inf) < distances[k])
                if nearer >= number:
                    break
            if nearer < number:
                return k
            too_far = distances[k]
    return i


@routine
def pso_offspring(pool: Pool, k: int, w: float, c: float, neighbours: int, rng: Random) -> None:
    size = pool.parents.size
    i = below(rng, size)
    x, v = pool.offspring.points[k], pool.velocities[size + k]
    copy(x, pool.parents.points[i])
    copy(pool.sources.points[k], x)
    copy(v, pool.velocities[i])
    put(pool.bests, size + k, pool.bests.points[i], pool.bests.values[i])
    accelerate(v, w, c, pool.bests.points[i], x, rng)
    if pool.leaders[i] < 0:
        pool.leaders[i] = best_neighbour(pool, i, neighbours)
    accelerate(v, 1.0, c, pool.parents.points[pool.leaders[i]], x, rng)
    fly(x, v, pool.limit)


@routine
def admit(pool: Pool, members: Population, first: int) -> None:
    """Enter evaluated `members` in the rows of 2N, from `first` on."""
    for k in range(members.size):
        to_frame(pool.frame, pool.u[first + k], members.points[k])
        if first + k < pool.parents.size:
            enter(pool.crowd, first + k, pool.u[first + k])
        pool.values[first + k] = members.values[k]
        if members.values[k] <= pool.bests.values[first + k]:
            put(pool.bests, first + k, members.points[k], members.values[k])


@routine
def survive(pool: Pool) -> None:
    """Species selection among parents and offspring. A surviving offspring takes a dead parent's row."""
    size, survives, dead = pool.parents.size, pool.species.survives, 0
    admit(pool, pool.offspring, size)
    rank(pool.order, pool.values, 2 * size)
    select_species(pool.species, pool.u, pool.order)
    for k in range(size, 2 * size):
        pool.leaders[k - size] = -1
        if survives[k]:
            while survives[dead]:
                dead += 1
            put(pool.parents, dead, pool.offspring.points[k - size], pool.values[k])
            put(pool.bests, dead, pool.bests.points[k], pool.bests.values[k])
            copy(pool.u[dead], pool.u[k])
            enter(pool.crowd, dead, pool.u[dead])
            copy(pool.velocities[dead], pool.velocities[k])
            pool.values[dead] = pool.values[k]
            dead += 1
    rank(pool.order, pool.values, size)


@routine
def teach(pool: Pool, cma: Distribution) -> None:
    """Adapt the CMA-ES to the best μ members, whichever method made them.

    A step that it could hardly have drawn is shortened first (Hansen 2011, "Injecting external solutions").
    """
    n = len(cma.mean)
    longest = sqrt(n) + 2.0 * n / (n + 2.0)
    for place in range(len(cma.rates.weights)):
        y, u = pool.steps[pool.order[place]], pool.u[pool.order[place]]
        for j in blocks(y):
            store(y, j, (load(u, j) - load(cma.mean, j)) / cma.sigma)
        length = whiten(cma, y)
        if length > longest:
            for j in blocks(y):
                store(y, j, load(y, j) * (longest / length))
    adapt(cma, pool.steps, pool.order)
