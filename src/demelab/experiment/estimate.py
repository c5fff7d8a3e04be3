"""How long the runs of some cells will take, from stored runs or else from short trials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import fmean
from time import perf_counter

from threadpoolctl import threadpool_limits

from demelab.experiment.cell import Cell, Run
from demelab.experiment.compute import compute, prepare
from demelab.experiment.progress import Bar

_ENOUGH_SECONDS = 0.01
_TOO_LONG_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 2.0


def seconds_per_run(cells: Sequence[Cell], stored: Mapping[Cell, Sequence[Run]]) -> dict[Cell, float]:
    """A trial's estimate is for the whole budget, which a target or a stop rule may cut short."""
    seconds = {cell: fmean(run.seconds for run in stored[cell]) for cell in cells if stored.get(cell)}
    untimed = [cell for cell in cells if cell not in seconds]
    rates = _Rates(untimed)
    with Bar(len(untimed), "cells timed") as bar:
        for done, cell in enumerate(untimed):
            bar.say(f"{cell.algo_label} on {cell.problem_label}")
            seconds[cell] = rates.of(cell) * cell.budget["max_evals"]
            bar.show(done + 1)
    return seconds


def _solver(cell: Cell) -> str:
    return repr((cell.algo, cell.pop))


def _task(cell: Cell) -> str:
    return repr((cell.problem, cell.rotation, cell.dim))


class _Rates:
    """Seconds for each evaluation. The algorithm's share and the problem's add up, so a grid of
    A algorithms and P problems takes A + P trials: one algorithm on every problem, and every algorithm
    on the cheapest problem."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self._trial = cache(_trial)
        self._rows: dict[tuple[int, str], dict[str, Cell]] = {}
        for cell in cells:
            self._rows.setdefault((cell.dim, _solver(cell)), {}).setdefault(_task(cell), cell)
        # For each dimension, the algorithm that meets the most problems, and of those the quickest to try.
        rows = sorted(self._rows.items(), key=lambda row: (len(row[1]), -next(iter(row[1].values())).pop))
        self._reference = {dim: row for (dim, _), row in rows}

    def of(self, cell: Cell) -> float:
        row, reference, task = self._rows[cell.dim, _solver(cell)], self._reference[cell.dim], _task(cell)
        if row is reference or task not in reference:
            return self._trial(row[task])
        cheapest = min((each for each in row if each in reference), key=lambda t: self._trial(reference[t]))
        return self._trial(row[cheapest]) + self._trial(reference[task]) - self._trial(reference[cheapest])


def _trial(cell: Cell) -> float:
    """Time ever longer runs, until one has some generations and outlasts the noise of the clock."""
    prepare(cell)
    limit = cell.budget["max_evals"]
    evals, previous = min(8, limit), (0, 0.0)
    with threadpool_limits(1):
        while True:
            short = replace(cell, budget=cell.budget | {"max_evals": evals, "target": None})
            seconds, done = _timed(short)
            if _ENOUGH_SECONDS < seconds < _LONGEST_PAUSE_SECONDS:  # a busy machine may have paused it
                seconds = min(seconds, _timed(short)[0])
            if done < evals or evals == limit:
                return seconds / limit  # the whole run
            gain = seconds - previous[1]  # leaves out the cost of starting a run
            if previous[0] and gain > (_ENOUGH_SECONDS if evals >= 4 * cell.pop else _TOO_LONG_SECONDS):
                return gain / (evals - previous[0])
            evals, previous = min(4 * evals, limit), (evals, seconds)


def _timed(cell: Cell) -> tuple[float, int]:
    start = perf_counter()
    evals = compute(cell, 0).evals
    return perf_counter() - start, evals
