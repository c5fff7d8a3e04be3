"""Distances from one point to many, eight at a time."""

import math

import numpy as np

from demelab.kernel.compiler import inlined
from demelab.kernel.lanes import any_of, before, blocks, fma, load, select, splat, store
from demelab.kernel.rows import LANES, Row, Rows
from demelab.kernel.structs import Struct
from demelab.kernel.vectors import Vec

_STEP = 4  # coordinates


class Crowd(Struct):
    """Points in tiles of eight. A tile is a row: a vector of first coordinates, one of second, and so on."""

    tiles: Rows
    probe: Row  # the point that is measured from, with zeros up to a whole step


def new_crowd(size: int, dim: int) -> Crowd:
    padded = math.ceil(dim / _STEP) * _STEP
    return Crowd(tiles=np.zeros((math.ceil(size / LANES), padded * LANES)), probe=np.zeros(padded))


@inlined
def enter(crowd: Crowd, i: int, point: Row) -> None:
    tile, lane = crowd.tiles[i // LANES], i % LANES
    for j in range(len(point)):
        tile[j * LANES + lane] = point[j]


@inlined
def _aim(crowd: Crowd, point: Row) -> None:
    for j in blocks(point):
        store(crowd.probe, j, load(point, j, 0.0))


@inlined
def _gap(tile: Row, probe: Row, j: int) -> Vec:
    return load(tile, j * LANES) - probe[j]


@inlined
def _squares(tile: Row, probe: Row, j: int) -> Vec:
    a, b = _gap(tile, probe, j), _gap(tile, probe, j + 1)
    c, d = _gap(tile, probe, j + 2), _gap(tile, probe, j + 3)
    return fma(a, a, fma(b, b, fma(c, c, d * d)))


@inlined
def squared_distances(crowd: Crowd, distances: Row, point: Row) -> None:
    _aim(crowd, point)
    for first in blocks(distances):
        tile, squares = crowd.tiles[first // LANES], splat(0.0)
        for j in range(0, len(crowd.probe), _STEP):
            squares += _squares(tile, crowd.probe, j)
        store(distances, first, squares)


@inlined
def any_within(crowd: Crowd, number: int, point: Row, radius: float) -> bool:
    """Whether one of the first `number` lies within `radius`. A few coordinates rule out most tiles."""
    _aim(crowd, point)
    for first in range(0, number, LANES):
        tile = crowd.tiles[first // LANES]
        squares = select(before(first, number), _squares(tile, crowd.probe, 0), math.inf)
        if any_of(squares <= radius * radius):
            for j in range(_STEP, len(crowd.probe), _STEP):
                squares += _squares(tile, crowd.probe, j)
                if j % 16 == 12 and not any_of(squares <= radius * radius):  # seldom, as it mispredicts
                    break
            if any_of(squares <= radius * radius):
                return True
    return False
