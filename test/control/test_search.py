import numpy as np
import pytest
from scipy.optimize import lsq_linear

from adaptive_autopilot.control.maths.search import BoxSearch

LOW, HIGH = -np.ones(4), np.ones(4)


def searched(cost, start):
    search = BoxSearch(cost, start, LOW, HIGH)
    return [search.best.copy() for _ in search.work()]


@pytest.mark.parametrize("seed", range(5))
def test_it_comes_close_to_bounded_least_squares(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(12, 4))
    target = rows @ random.uniform(-1.5, 1.5, 4)
    found = searched(lambda x: ((x @ rows.T - target) ** 2).sum(axis=1), np.zeros(4))[-1]
    assert found == pytest.approx(lsq_linear(rows, target, (LOW, HIGH)).x, abs=0.05)


def test_it_stays_in_the_box_never_gets_worse_and_repeats_on_a_cost_with_a_cliff():
    def cost(points):
        assert np.abs(points).max() <= 1.0
        return np.where(points[:, 0] > 0.3, 10.0, -points.sum(axis=1))

    path = np.array(searched(cost, np.full(4, -5.0)))
    assert np.all(np.diff(cost(path)) <= 0.0)
    assert path[-1] == pytest.approx((0.3, 1.0, 1.0, 1.0), abs=0.05)
    assert np.array_equal(path, searched(cost, np.full(4, -5.0)))


def test_a_start_that_nothing_beats_is_kept():
    start = np.array([0.1, 0.2, 0.3, 0.4])
    assert np.array_equal(searched(lambda points: np.zeros(len(points)), start)[-1], start)
