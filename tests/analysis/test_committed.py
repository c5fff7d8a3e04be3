"""The committed report against today's code, on whatever CPU this is."""

from dataclasses import replace
from pathlib import Path

import pytest

from demelab.analysis.evidence import read_evidence
from demelab.experiment.compute import code_of, compute

STUDIES = sorted((Path(__file__).parents[2] / "reports" / "studies").iterdir())


@pytest.mark.parametrize("folder", STUDIES, ids=lambda folder: folder.name)
def test_a_stored_seed_gives_its_committed_value(folder):
    """The shortest last run of each algorithm, problem and rotation, leaving out those that end at 0."""
    computed = filter(len, read_evidence(folder).samples)
    samples = sorted(computed, key=lambda s: (s.values[-1] == 0, s.evals[-1] * s.cell.dim))
    chosen = {}
    for sample in samples:
        for name in (sample.cell.algo_label, sample.cell.problem_label, sample.cell.rotation):
            chosen.setdefault(name, sample)
    assert chosen
    for sample in set(chosen.values()):
        run = compute(replace(sample.cell, code=code_of(sample.cell)), sample.seeds[-1])
        assert (run.best, run.evals) == (sample.values[-1], sample.evals[-1]), sample.cell
