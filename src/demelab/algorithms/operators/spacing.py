"""Choosing points that keep their distance: a spread-out first population, and species among survivors."""

import numpy as np

from demelab.algorithms.operators.crowd import Crowd, any_within, enter, new_crowd
from demelab.kernel.algebra import copy, squared_distance
from demelab.kernel.compiler import routine
from demelab.kernel.random import Random, shuffle_first, uniform
from demelab.kernel.rows import Ints, Row, Rows
from demelab.kernel.structs import Struct

THRESHOLDS = 10
_SMALLEST_THRESHOLD = 1e-10  # box widths; each further one is ten times the last


class Hypercube(Struct):
    points: Rows
    strata: Ints
    gaps: Row  # each point's squared distance from the nearest pick that it has met
    met: Ints  # how many picks that is


class Species(Struct):
    accepted: Crowd
    survives: Ints


def new_hypercube(number: int, dim: int) -> Hypercube:
    return Hypercube(
        points=np.zeros((number, dim)),
        strata=np.arange(number),
        gaps=np.full(number, np.inf),
        met=np.zeros(number, np.int64),
    )


def new_species(size: int, dim: int) -> Species:
    return Species(accepted=new_crowd(size, dim), survives=np.zeros(2 * size, np.int64))


@routine
def pick_far_apart(picked: Rows, cube: Hypercube, rng: Random) -> None:
    """Draw a Latin hypercube in [0, 1]^D, then pick again and again the point farthest from those picked."""
    number = len(cube.points)
    for j in range(len(picked[0])):
        shuffle_first(rng, cube.strata, number)
        for k in range(number):
            cube.points[k, j] = (cube.strata[k] + uniform(rng)) / number
    farthest = 0
    for i in range(len(picked)):
        copy(picked[i], cube.points[farthest])
        widest = -1.0
        for k in range(number):
            # A gap only narrows, so a point need meet the newer picks only while it could be the farthest.
            while cube.gaps[k] > widest and cube.met[k] <= i:
                cube.gaps[k] = min(cube.gaps[k], squared_distance(cube.points[k], picked[cube.met[k]]))
                cube.met[k] += 1
            if cube.gaps[k] > widest:
                farthest, widest = k, cube.gaps[k]


@routine
def select_species(species: Species, points: Rows, order: Ints) -> None:
    """Mark half of the `points`, which `order` lists from the fittest on, in `survives`.

    Each threshold, from the smallest up, owns a tenth of the places, and gives each to the fittest point that
    is farther than it from all those accepted. A point refused once would be refused again, so one pass does.
    """
    size, accepted, place = len(points) // 2, 0, 0
    for k in range(2 * size):
        species.survives[k] = 0
    threshold, places = _SMALLEST_THRESHOLD, 0
    for level in range(THRESHOLDS):
        places += size // THRESHOLDS + (level < size % THRESHOLDS)
        while accepted < places and place < 2 * size:
            u = points[order[place]]
            if not any_within(species.accepted, accepted, u, threshold):
                enter(species.accepted, accepted, u)
                species.survives[order[place]] = 1
                accepted += 1
            place += 1
        threshold *= 10.0
    for place in range(2 * size):  # the places left go by fitness alone
        if accepted < size and not species.survives[order[place]]:
            species.survives[order[place]] = 1
            accepted += 1
