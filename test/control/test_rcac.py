import math

import numpy as np
import pytest
from simulated import settings

from adaptive_autopilot.control.laws.bounds import OscillationDetector
from adaptive_autopilot.control.laws.term import law_for
from adaptive_autopilot.control.maths.least_squares import Rls
from adaptive_autopilot.parameters.tuning import tuning_from


def axis(loop="rate", index=1, preset="robust", **values):
    tuning = getattr(tuning_from(settings(level="torque", preset=preset, **values)), loop)
    return law_for(tuning, index)


def feed(law, errors, dt=0.004, saturated=False):
    return [law.update(float(e), 0.0, 0.0, 0.0, dt, True, saturated) for e in errors]


def covariance(rls):
    return np.array(
        [[getattr(rls, f"p{min(i, j)}{max(i, j)}") for j in range(4)] for i in range(4)]
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_recursion_equals_weighted_batch_least_squares(seed):
    random = np.random.default_rng(seed)
    phi, y, w = random.normal(size=(300, 4)), random.normal(size=300), random.uniform(0.1, 3, 300)
    theta0, p0 = random.normal(size=4), 10 ** random.uniform(-3, 2)
    rls = Rls(tuple(theta0.tolist()), p0)
    for row, target, weight in zip(phi.tolist(), y.tolist(), w.tolist(), strict=True):
        rls.update(tuple(row), target, weight)
    rows = np.vstack([phi * np.sqrt(w)[:, None], np.eye(4) / math.sqrt(p0)])
    batch = np.linalg.lstsq(rows, np.append(y * np.sqrt(w), theta0 / math.sqrt(p0)), rcond=None)[0]
    assert rls.theta == pytest.approx(batch, abs=1e-9)


@pytest.mark.parametrize("sigma", [1.0, -1.0])
def test_theta_minimises_the_papers_retrospective_cost(sigma):
    """With z as setpoint minus measurement, ẑ = z - σ (φθ - u), and φ as the paper prints it."""
    random = np.random.default_rng(1)
    z, r = random.normal(size=200), random.normal(size=200)
    law = axis(preset="printed", adaptation__rate__sigma=sigma)
    u = [
        law.update(a, 0.0, 0.0, b, 0.004, True, False)
        for a, b in zip(z.tolist(), r.tolist(), strict=True)
    ]
    last, before = np.append(0, z[:-1]), np.append([0, 0], z[:-2])
    phi = np.column_stack([last, np.cumsum(last), last - before, r])
    rows = np.vstack([sigma * phi[:-1], np.eye(4) / math.sqrt(0.001)])
    targets = np.append(z[1:] + sigma * np.array(u[:-1]), np.zeros(4))
    assert law.theta() == pytest.approx(np.linalg.lstsq(rows, targets, rcond=None)[0], abs=1e-9)
    assert u[-1] == pytest.approx(phi[-1] @ law.theta())


def test_p0_means_the_same_at_any_sample_rate():
    learned = []
    for hz in (50, 100, 250):
        law = axis("position", preset="paper")
        feed(law, 0.5 * np.sin(np.arange(0, 20, 1 / hz)), 1 / hz)
        learned.append(law.theta()[0])
    assert learned == pytest.approx([learned[0]] * 3, rel=0.01)
    assert learned[0] > 0.5


def test_the_x500_preset_masks_the_roll_rate_gain_alone():
    roll, pitch = axis(index=0, preset="paper_x500"), axis(index=1, preset="paper_x500")
    assert set(feed(roll, np.ones(100))) == {0.0}
    assert feed(pitch, np.ones(100))[-1] > 0.0


def test_the_papers_gain_rises_without_end_where_the_robust_one_stops():
    errors = 0.8 * np.sin(0.3 * np.arange(0, 600, 0.02))
    paper, robust = axis("position", preset="paper"), axis("position")
    feed(paper, errors, 0.02)
    feed(robust, errors, 0.02)
    assert paper.totals(1.0)[0] > 4.0
    assert robust.totals(1.0)[0] == pytest.approx(1.5, abs=0.02)


def test_errors_inside_the_dead_zone_cause_no_learning():
    law = axis("position")
    feed(law, np.full(1000, 0.019), 0.01)
    assert law.theta() == (0.0, 0.0, 0.0, 0.0)


@pytest.mark.parametrize("guarded", [True, False])
def test_anti_windup_stops_learning_in_saturation(guarded):
    law = axis("position", adaptation__anti_windup=guarded)
    feed(law, np.ones(200), 0.01, saturated=True)
    assert (law.theta()[0] == 0.0) == guarded


def test_unneeded_gain_leaks_away():
    law = axis("position")
    feed(law, np.ones(500), 0.01)
    feed(law, np.zeros(10_500), 0.01)
    assert law.theta()[0] == pytest.approx((1.5 - 0.95) / math.e, rel=0.05)


def test_forgetting_keeps_the_covariance_positive_and_below_p0():
    random, rls = np.random.default_rng(0), Rls((0.0, 0.0, 0.0, 0.0), 2.0)
    for step in range(3000):
        rls.forget(0.05)
        rls.update(tuple((random.normal(size=4) * (step < 500)).tolist()), 1.0, 1.0)
        assert np.diag(covariance(rls)).max() <= 2.0 + 1e-9
    assert np.linalg.eigvalsh(covariance(rls)).min() > 0.0
    assert np.diag(covariance(rls)) == pytest.approx(2.0)


def test_variable_forgetting_learns_a_new_drag_sooner():
    moved = []
    for variable in (False, True):
        law = axis("velocity", gains__velocity__p=3.2, adaptation__variable_forgetting=variable)
        for error in [*(0.1 * np.sin(np.arange(3000) * 0.03)).tolist(), *[0.3] * 200]:
            law.update(error, 0.0, 0.0, 3.0, 0.01, True, False)
        moved.append(law.theta()[3])
    assert moved[1] > 1.3 * moved[0] > 0.0


def test_the_iir_structure_has_a_tail_and_stays_stable():
    law = axis("position", adaptation__position__iir=True)
    feed(law, 1.0 + np.sin(np.arange(3000) * 0.01), 0.01)
    tail = np.abs([law.update(0.0, 0.0, 0.0, 0.0, 0.01, False, False) for _ in range(3000)])
    assert tail[0] > 0.001
    assert tail[-1] < 1e-4 * tail[0]


@pytest.mark.parametrize("effectiveness", [60.0, 120.0, 250.0])
def test_the_rate_gain_finds_the_wanted_bandwidth_on_any_airframe(effectiveness):
    """On ω' = b u, a P gain K gives the bandwidth b K."""
    law = axis(alpha_p=0.2, gains__rate__d=0.0, adaptation__leakage_s=0.0)
    rate = acceleration = 0.0
    for step in range(30_000):
        setpoint = math.sin(5.0 * step * 0.002)
        error = setpoint - rate
        torque = 0.03 * error + law.update(error, 0.0, -acceleration, setpoint, 0.002, True, False)
        acceleration = effectiveness * torque
        rate += acceleration * 0.002
    assert effectiveness * law.totals(1.0)[0] == pytest.approx(20.0, rel=0.1)


@pytest.mark.parametrize(
    ("signal", "oscillates"),
    [
        (lambda t: 0.5 * np.sin(40 * t), True),
        (lambda t: 0.2 * np.sin(40 * t), False),
        (lambda t: 2.0 * np.sin(5 * t), False),
        (lambda t: 3.0 * np.exp(-4 * t) * np.sin(40 * t), False),
        (lambda t: np.random.default_rng(0).normal(0, 0.08, len(t)), False),
    ],
    ids=["sustained", "small", "slow", "dying", "noise"],
)
def test_the_detector_names_only_a_sustained_oscillation(signal, oscillates):
    detector = OscillationDetector(0.25, 0.45)
    values = signal(np.arange(0, 60, 0.01)).tolist()
    assert any([detector.update(value, 0.01) for value in values]) == oscillates  # noqa: C419
