import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from demelab.algorithms.operators.crowd import Crowd, any_within, enter, new_crowd, squared_distances
from demelab.kernel.compiler import compiled
from demelab.kernel.rows import Row, Rows
from demelab.kernel.structs import Struct


class Scene(Struct):
    crowd: Crowd
    points: Rows
    probe: Row
    distances: Row


@compiled
def measure(scene, number, radius):
    for i in range(len(scene.points)):
        enter(scene.crowd, i, scene.points[i])
    squared_distances(scene.crowd, scene.distances, scene.probe)
    return any_within(scene.crowd, number, scene.probe, radius)


@given(st.integers(1, 30), st.integers(1, 40), st.data())
def test_distances_agree_with_scipy(size, dim, data):
    rng = np.random.default_rng([size, dim])
    points, probe = rng.normal(size=(size, dim)), rng.normal(size=dim)
    scene = Scene(crowd=new_crowd(size, dim), points=points, probe=probe, distances=np.zeros(size))
    number, expected = data.draw(st.integers(1, size)), cdist([probe], points)[0]
    assert measure(scene, number, 1.000001 * expected[:number].min())
    assert not measure(scene, number, 0.999999 * expected[:number].min())
    assert not measure(scene, 0, 1e9)
    np.testing.assert_allclose(scene.distances, expected**2, rtol=1e-13)
