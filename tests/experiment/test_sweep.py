"""Sweeps in this process."""

import os
from pathlib import Path

import pytest
from experiment.harness import CUSTOM, SMALL, cells, outcomes, stored_lines, sweep, write
from experiment.samples import a_run

import demelab
from demelab.experiment.config import plan_sweep
from demelab.experiment.estimate import seconds_per_run
from demelab.experiment.naming import names_of
from demelab.experiment.store import Store

MY_DE = """
from demelab.algorithms.de import DE

class Mine(DE):
    def default_population(self, dim):
        return 12
"""


def test_a_run_is_computed_once_and_more_runs_cost_only_the_rest():
    first = sweep(*SMALL, "runs=3")
    assert (first.computed, first.failures) == (3, [])
    again = sweep(*SMALL, "runs=3")
    assert (again.computed, again.runs) == (0, first.runs)
    more = sweep(*SMALL, "seed=2", "runs=4")
    assert more.computed == 3
    assert [run.seed for runs in more.runs.values() for run in runs] == [2, 3, 4, 5]
    assert sorted(os.listdir()) == ["objective.py", "results"]


def test_a_seed_of_a_sweep_is_that_seed_of_minimize():
    ((_, run),) = sweep(*SMALL, "seed=4", "runs=2", "rotation=chain").runs.values()
    problem = demelab.problem("rastrigin", 2, rotation="chain", seed=5)
    alone = demelab.minimize(problem, algo="de", pop=10, max_evals=100, seed=5)
    assert (run.best, run.x, run.evals) == (alone.fun, alone.x.tolist(), 100)


def test_a_run_that_lacks_an_extra_is_superseded_with_the_same_result():
    (plain,) = sweep(*SMALL, "runs=3").runs.values()
    assert sweep(*SMALL, "runs=3", "diversity=true", "extras_runs=2").computed == 2
    (traced,) = sweep(*SMALL, "runs=3", "trace=true", "extras_runs=1").runs.values()
    assert [run.extras for run in traced] == [["diversity", "trace"], ["diversity"], []]
    assert [(run.best, run.curve) for run in traced] == [(run.best, run.curve) for run in plain]
    assert len(demelab.load_results()) == 3


def test_a_cut_file_costs_only_its_tail(caplog):
    sweep(*SMALL, "runs=4")
    whole = outcomes()
    (file,) = Path("results/runs").iterdir()
    file.write_bytes(file.read_bytes()[:-30])
    assert sweep(*SMALL, "runs=4").computed == 1
    assert caplog.text.count("damaged or cut") == 1
    assert outcomes() == whole


def test_a_run_that_raises_leaves_the_others_and_is_retried_alone():
    Path("raise").touch()
    result = sweep(*CUSTOM, "runs=4")
    (failure,) = result.failures
    assert (failure.seed, failure.cause) == (0, "ZeroDivisionError: the [red]model[/red] diverged")
    assert "objective.py" in failure.frames
    assert (result.computed, stored_lines()) == (3, 3)
    retry = sweep(*CUSTOM, "runs=4")
    assert (retry.computed, retry.failures) == (1, [])


def test_editing_a_user_s_algorithm_invalidates_its_runs_and_a_comment_does_not():
    write("my_de.py", MY_DE)
    write("conf/algo/mine.yaml", "module: my_de.py\nF: 0.6\n")
    words = ["algo=mine,de", "dim=2", "budget.max_evals=100", "runs=2"]
    assert sweep(*words).computed == 4
    write("my_de.py", MY_DE + "# A remark.\n")
    assert sweep(*words).computed == 0
    write("my_de.py", MY_DE + "\nUNUSED = 1\n")
    assert sweep(*words).computed == 2
    assert demelab.load_results().groupby("algo")["cell"].nunique().to_dict() == {"de": 1, "mine": 2}


def test_a_thousand_dimensions_work():
    ((run,),) = sweep("dim=1000", "pop=20", "budget.max_evals=2000", "runs=1").runs.values()
    assert len(run.x) == 1000
    assert run.best < run.curve["best"][0]


def test_names_tell_cells_apart_by_what_differs():
    names = names_of(cells("algo=de", "algo.F=0.5,0.7", "dim=2,3", "rotation=chain") + cells("algo=ms"))
    assert list(names.values())[1:] == [
        "de F=0.7 on rastrigin 2-D chain",
        "de F=0.5 on rastrigin 3-D chain",
        "de F=0.7 on rastrigin 3-D chain",
        "ms on rastrigin 30-D",
    ]


@pytest.mark.parametrize("paused", [None, 1, 2, 4])
def test_the_estimate_adds_the_shares_of_algorithm_and_problem(monkeypatch, paused):
    """A made-up clock stands in for the machine, so that the right answer is known. It may pause one run."""
    costs = {"de": 1e-7, "ms": 3e-7, "desg": 9e-7, "sphere": 1e-7, "rana": 1e-6, "whitley": 1e-4}
    clock, tried = [0.0], []

    def compute(cell, seed):
        evals = cell.budget["max_evals"]
        clock[0] += 0.6 * (len(tried) == paused)
        tried.append((cell.algo_label, cell.problem_label))
        clock[0] += 0.003 + evals * (costs[cell.algo_label] + costs[cell.problem_label])
        return a_run(seed, evals=evals)

    monkeypatch.setattr("demelab.experiment.estimate.compute", compute)
    monkeypatch.setattr("demelab.experiment.estimate.prepare", lambda cell: None)
    monkeypatch.setattr("demelab.experiment.estimate.perf_counter", lambda: clock[0])
    grid = cells("algo=de,ms,desg", "problem=whitley,rana,sphere", "budget.max_evals=1e9")
    (known,) = cells("algo=gde")
    seconds = seconds_per_run([*grid, known], {known: [a_run(0, seconds=2.0), a_run(1, seconds=4.0)]})
    assert seconds.pop(known) == 3.0
    assert seconds == pytest.approx({c: 1e9 * (costs[c.algo_label] + costs[c.problem_label]) for c in grid})
    assert len(set(tried)) == 3 + 3 - 1
    assert clock[0] - 0.6 * (paused is not None) < 1


def test_planning_writes_nothing():
    plan, options = plan_sweep(["algo=gde,desg"])
    assert Store(options.results).runs(plan.entries[0].cell) == []
    assert os.listdir() == ["objective.py"]
