"""The parts of the laws `paper` and `robust`. test_rcac.py holds what they learn as a whole."""

import math

import numpy as np
import pytest
from scipy import signal
from simulated import settings

from adaptive_autopilot.control.identification.model import Pid
from adaptive_autopilot.control.laws.auto import AutoLaw
from adaptive_autopilot.control.laws.bounds import Bounds
from adaptive_autopilot.control.laws.law import of_axis
from adaptive_autopilot.control.laws.paper import PaperLaw
from adaptive_autopilot.control.laws.robust import RobustLaw, TwoLagFilter
from adaptive_autopilot.control.laws.term import LawTerm, law_for
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.control.rcac.algorithm import Rcac
from adaptive_autopilot.control.rcac.regressors import regressors_for
from adaptive_autopilot.parameters.tuning import tuning_from

DT, ONES = 0.01, (1.0, 1.0, 1.0)


def loop(name="position", preset="robust", **values):
    return getattr(tuning_from(settings(level="torque", preset=preset, **values)), name)


def feed(law, errors, learn=True):
    return [law.update(error, 0.1, -0.2, 0.3, DT, learn, False) for error in errors]


def run(term, seconds, error=ONES):
    return [term.update(error, DT, False, ZERO, ZERO, ZERO) for _ in range(round(seconds / DT))]


def switched_on(tuning, learning=True):
    term = LawTerm(tuning)
    term.applied, term.learning = True, learning
    return term


def shaken(bounds, total, seconds=30.0):
    for step in range(round(seconds / DT)):
        bounds.watch(math.sin(3.0 * step * DT), min(total, bounds.ceiling()), DT)
    return bounds


@pytest.mark.parametrize("sigma", [1.0, -1.0])
def test_rcac_minimises_the_weighted_retrospective_cost(sigma):
    random = np.random.default_rng(0)
    phi, (z, u), w = random.normal(size=(80, 4)), random.normal(size=(2, 80)), random.random(80)
    theta0 = np.array([0.5, -1.0, 0.0, 2.0])
    rcac = Rcac(tuple(theta0.tolist()), 0.3, sigma)
    for n in range(80):
        rcac.learn(float(z[n]), tuple(phi[n].tolist()), float(u[n]), float(w[n]))
    # Where the gradient of Σ w (z − σ (φθ − u))² + |θ − θ0|² / P0 is zero.
    best = np.linalg.solve(
        phi.T * w @ phi + np.eye(4) / 0.3, phi.T * w @ (sigma * z + u) + theta0 / 0.3
    )
    assert rcac.rls.theta == pytest.approx(best)
    assert rcac.control((1.0, 2.0, 3.0, 4.0)) == pytest.approx(best @ (1, 2, 3, 4))


def test_only_a_new_p0_restarts_the_covariance_and_theta_is_kept():
    rcac = Rcac((0.0,) * 4, 1.0, 1.0)
    rcac.learn(1.0, (1.0, 0.0, 0.0, 0.0), 0.0, 1.0)
    rcac.set_p0(1.0)
    assert (rcac.rls.theta[0], rcac.rls.p00) == (0.5, 0.5)
    rcac.set_p0(3.0)
    assert (rcac.rls.theta[0], rcac.rls.p00) == (0.5, 3.0)


@pytest.mark.parametrize("name", ["velocity", "rate"])
@pytest.mark.parametrize("preset", ["paper", "printed", "robust"])
def test_the_total_gains_are_those_of_the_pid_controller_that_is_flown(preset, name):
    """A slow sine, since the printed regressors are one sample late."""
    tuning, theta = loop(name, preset), (0.02, 0.001, 0.3, 0.05)
    fixed, unit = of_axis(tuning.gains, 0), tuning.law.unit
    regressors = regressors_for(tuning.law, fixed, (1.0, 1.0, 1.0, 1.0))
    time_s = np.arange(0.0, 4.0, 0.001)
    signals = np.column_stack([np.sin(time_s), 1 - np.cos(time_s), np.cos(time_s), time_s])
    added = [
        unit * np.dot(regressors.update(error, fixed[1] * area, slope, ahead, 0.001), theta)
        for error, area, slope, ahead in signals.tolist()
    ]
    flown = np.linalg.lstsq(signals[5:], added[5:], rcond=None)[0]
    assert regressors.totals(theta, 1.0) == pytest.approx(fixed + flown, rel=0.01, abs=5e-4)
    assert regressors.totals(theta, 0.0) == fixed


def test_a_masked_regressor_is_zero():
    regressors = regressors_for(loop("rate", "paper").law, (1.0,) * 4, (0.0, 1.0, 1.0, 1.0))
    assert regressors.update(2.0, 3.0, 4.0, 5.0, DT) == (0.0, 3.0, 0.0, 0.0)


def test_the_retrospective_filter_is_two_equal_lags():
    values, ours, seen = np.random.default_rng(0).normal(size=100), TwoLagFilter(0.2), []
    for value in values.tolist():
        ours.update((value, 0.0, 0.0, -value), 2.0 * value, DT)
        seen.append((*ours.phi, ours.u))
    top, bottom, _ = signal.cont2discrete(([1.0], [0.04, 0.4, 1.0]), DT, "backward_diff")
    expected = np.outer(signal.lfilter(top[0], bottom, values), (1, 0, 0, -1, 2))
    assert np.array(seen) == pytest.approx(expected)


@pytest.mark.parametrize("preset", ["paper", "printed"])
def test_without_its_guards_the_robust_law_is_the_papers(preset):
    tuning, errors = loop("velocity", preset), np.sin(0.05 * np.arange(300)).tolist()
    outputs = feed(PaperLaw(tuning, 0), errors)
    assert feed(RobustLaw(tuning, 0), errors) == outputs
    assert max(outputs) > 0.01


@pytest.mark.parametrize(
    ("preset", "values", "kind"),
    [
        ("paper", {}, PaperLaw),
        ("paper_x500", {}, PaperLaw),
        ("printed", {}, PaperLaw),
        ("robust", {}, RobustLaw),
        ("auto", {}, AutoLaw),
        ("paper", {"adaptation__leakage_s": 10.0}, RobustLaw),
        ("paper", {"adaptation__anti_windup": True}, RobustLaw),
        ("paper", {"adaptation__position__gain_max": 2.0}, RobustLaw),
    ],
)
def test_the_parameters_choose_the_law(preset, values, kind):
    assert type(law_for(loop(preset=preset, **values), 0)) is kind


@pytest.mark.parametrize("preset", ["paper", "robust"])
def test_a_law_that_is_frozen_or_retuned_keeps_what_it_learned(preset):
    law = law_for(loop(preset=preset), 0)
    feed(law, [0.5] * 100)
    learned = law.theta()
    assert learned[0] > 0.05
    assert feed(law, [2.0] * 10, learn=False)[-1] == pytest.approx(2.0 * learned[0])
    law.retune(loop(preset=preset, alpha_p=0.5, adaptation__position__p0=0.123))
    assert law.theta() == learned
    assert law.totals(1.0)[0] == pytest.approx(0.475 + learned[0])
    assert law.rcac.rls.p0 == 0.123


def test_a_higher_fixed_gain_does_not_push_the_total_over_its_bound():
    law = law_for(loop(), 0)
    feed(law, [1.0] * 500)
    law.retune(loop(alpha_p=1.3))
    assert law.totals(1.0)[0] == pytest.approx(law.ceiling()) == pytest.approx(1.5)
    assert law_for(loop(preset="paper"), 0).ceiling() == math.inf


@pytest.mark.parametrize(
    ("theta", "kept"),
    [((-1.0, -1.0), (0.0, 0.0)), ((0.5, 0.2), (0.5, 0.2)), ((9.0, 9.0), (1.4, 1.4))],
)
def test_the_bounds_keep_the_gain_and_the_feedforward_in_range(theta, kept):
    projected = Bounds(loop("velocity").law, 0, 1.8, 0.0).project((theta[0], 0.0, 0.0, theta[1]))
    assert (projected[0], projected[3]) == pytest.approx(kept)


def test_an_oscillation_lowers_the_bound_for_good_but_not_below_half_the_fixed_gain():
    bounds = shaken(Bounds(loop().law, 0, 0.95, 0.0), 1.5)
    assert bounds.has_oscillated
    for _ in range(3000):
        bounds.watch(0.0, 0.475, DT)
    assert bounds.ceiling() == pytest.approx(0.475)
    assert bounds.project((1.0, 0.0, 0.0, 0.0))[0] == pytest.approx(-0.475)


def test_a_gain_that_an_earlier_flight_lowered_starts_out_lowered():
    assert Bounds(loop().law, 0, 0.95, -0.2).ceiling() == pytest.approx(0.75)


def test_the_term_is_off_until_it_is_applied_and_then_fades_in_and_out():
    term = LawTerm(loop(preset="paper", adaptation__position__theta0__p=0.4))
    assert set(run(term, 0.1)) == {ZERO}
    term.applied = True
    rising = [each[0] for each in run(term, 0.6)]
    assert rising == pytest.approx(0.4 * np.minimum(np.arange(1, 61) * DT / 0.5, 1.0))
    assert term.gains(0) == pytest.approx((1.35, 1.35, 1.4))
    term.applied = False
    assert [each[0] for each in run(term, 0.6)] == pytest.approx(0.4 - np.array(rising))
    assert term.gains(0) == (0.95, 0.95, 1.0)


def test_a_loop_that_may_not_adapt_adds_nothing():
    assert set(run(switched_on(loop(adaptation__position__enabled=False)), 1.0)) == {ZERO}


def test_each_axis_learns_from_its_own_error_until_it_is_reset():
    term = switched_on(loop())
    run(term, 1.0, (0.0, 1.0, 0.0))
    assert [axis.theta()[0] > 0.0 for axis in term.axes] == [False, True, False]
    term.reset()
    assert term.gains(0) == (0.95, 0.95, 1.0)


def test_noise_lowers_only_the_horizontal_bounds_and_spares_the_fixed_gain():
    term = LawTerm(loop())
    for headroom, spared, level in ((0.8, math.inf, 1.2), (0.2, math.inf, 0.95), (0.2, 0.5, 0.5)):
        term.limit_for_noise(headroom, spared)
        assert [axis.ceiling() for axis in term.axes] == pytest.approx([level, level, 2.0])


def test_an_inner_loops_oscillation_brings_a_high_fixed_gain_down_to_its_bound():
    outer, inner = LawTerm(loop(gains__position__p=2.5)), LawTerm(loop("velocity"))
    outer.limit_for_inner_loop(inner)
    assert outer.axes[0].ceiling() == 2.5
    shaken(inner.axes[1].bounds, 3.0)
    outer.limit_for_inner_loop(inner)
    assert [axis.ceiling() for axis in outer.axes] == [1.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("preset", "flown"),
    [("auto", (1, 1.8, 3)), ("paper_guarded", (1, 1.8, 3)), ("paper", (1.8, 1.8, 4))],
)
def test_a_ceiling_below_the_owners_gain_lowers_it_and_one_above_raises_nothing(preset, flown):
    term = switched_on(loop("velocity", preset), learning=False)
    term.follow([Pid(p, 0.4, 0.2) for p in (1.0, 2.0, 3.0)])
    run(term, 3.0)
    assert term.gains(0) == pytest.approx(flown, abs=1e-3)
