"""The margins against SciPy's polynomials, the fit against least squares, and the designer."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares

from adaptive_autopilot.control.design.designer import design, filtered_noise
from adaptive_autopilot.control.design.margins import Loop
from adaptive_autopilot.control.design.sensitivity import CommandLoop
from adaptive_autopilot.control.identification.fitting import Point, motor_problem
from adaptive_autopilot.control.identification.model import Aircraft, Axis, Pid, RatePath
from adaptive_autopilot.identify.loops import grid

PX4 = RatePath(None, 40.0, 30.0, 0.0, False, 0.004)


def is_stable(axis, gains, factor=1.0, more_delay=0.0):
    """By the roots of the closed loop, with a Padé approximant of the delay."""
    order, delay = 8, axis.delay + more_delay
    weights = [math.comb(order, k) / math.perm(2 * order, k) * delay**k for k in range(order + 1)]
    below, above = weights[::-1], [(-1) ** k * each for k, each in enumerate(weights)][::-1]
    plant = np.polymul([axis.lag, 1, 0, 0], below)
    controller = factor * axis.effectiveness * np.polymul([gains.d, gains.p, gains.i], above)
    return np.roots(np.polyadd(plant, controller)).real.max() < 0


@pytest.mark.parametrize("seed", range(20))
def test_the_margins_are_where_the_roots_cross_into_instability(seed):
    chance = np.random.RandomState(seed)
    axis = Axis(chance.uniform(30, 800), chance.uniform(0.02, 0.2), chance.uniform(0.005, 0.03))
    p = chance.uniform(3, 60) / axis.effectiveness
    gains = Pid(p, 0.5 * p, chance.uniform(0.0, 0.4) * axis.lag * p)
    loop = Loop()
    for s in grid(axis, 300):
        loop.add(s, complex(axis.response(s)), s)
    margins = loop.margins(gains)
    assert (margins.gain_db > 0) == is_stable(axis, gains)
    if margins.gain_db > 0:
        factor = brentq(lambda k: is_stable(axis, gains, factor=k) - 0.5, 1.0, 1e3)
        delay = brentq(lambda t: is_stable(axis, gains, more_delay=t) - 0.5, 0.0, 1.0)
        assert margins.gain_db == pytest.approx(20 * math.log10(factor), abs=0.1)
        assert margins.phase_deg == pytest.approx(math.degrees(delay * margins.crossover), abs=0.5)


def measured(axis, chance):
    omegas = np.geomspace(3, 70, 8)
    exact = np.array([axis.response(1j * omega) for omega in omegas])
    noisy = exact * (1 + 0.05 * (chance.normal(size=8) + 1j * chance.normal(size=8)))
    return [
        Point(w, y, 2 * abs(0.05 * x) ** 2, 1 + 0j, 0j)
        for w, y, x in zip(omegas.tolist(), noisy.tolist(), exact.tolist(), strict=True)
    ]


def fitted(seed):
    chance = np.random.RandomState(seed)
    points = [measured(Axis(gain, 0.06, 0.008, 1.0), chance) for gain in (200.0, 150.0)]
    problem = motor_problem(*points, [], 20.0, "none")
    problem.solve()
    return points, problem.axis(0)


def test_the_fit_is_scipys_least_squares():
    points, ours = fitted(0)

    def misses(x):
        axes = (Axis(x[0], x[2], x[3], x[4]), Axis(x[1], x[2], x[3], x[5]))
        each = [
            (p.response - a.response(p.s)) / p.sd
            for a, ps in zip(axes, points, strict=True)
            for p in ps
        ]
        return np.r_[np.real(each), np.imag(each)]

    theirs = least_squares(misses, [100, 100, 0.03, 0.004, 0.5, 0.5], x_scale="jac").x
    assert (ours.effectiveness, ours.lag, ours.delay) == pytest.approx(theirs[[0, 2, 3]], rel=0.02)


def test_the_stated_standard_deviations_cover_the_truth_without_being_vague():
    axes = [fitted(seed)[1] for seed in range(60)]
    gain = np.array([(a.effectiveness - 200.0) / a.effectiveness_sd for a in axes])
    lag = np.array([(a.lag + a.delay - 0.068) / a.total_lag_sd for a in axes])
    for deviations in (gain, lag):
        assert np.mean(np.abs(deviations) < 2) > 0.9
        assert deviations.std() > 0.4


def plain_aircraft(lag=0.05, uncertainty=0.03, gyro=0.001, walk=0.02):
    axis = Axis(
        200.0,
        lag,
        0.005,
        0.0,
        0.0,
        200 * uncertainty,
        lag * uncertainty,
        0.001,
        lag * uncertainty,
        uncertainty,
    )
    yaw = replace(axis, effectiveness=20.0, effectiveness_sd=20 * uncertainty)
    thrust = replace(axis, effectiveness=25.0, effectiveness_sd=25 * uncertainty)
    return Aircraft(axis, axis, yaw, thrust, 0.5, 0.0, (gyro,) * 3, walk)


def designed(sharpness=0.0, **changes):
    return design(plain_aircraft(**changes), [PX4] * 3, 5.0, sharpness)


@pytest.mark.parametrize("lag", [0.015, 0.05, 0.25])
@pytest.mark.parametrize("sharpness", [-1.0, 0.0, 1.0])
def test_the_whole_loop_keeps_a_peak_of_two_and_each_loop_its_margins(lag, sharpness):
    gains = designed(sharpness, lag=lag).gains
    for channel in range(4):
        loop = CommandLoop(plain_aircraft(lag), channel, [PX4] * 3, 5.0)
        assert loop.peak(loop.of(gains)) < 2.0
        assert all(each.score(40, 6) >= 1 for each in loop.margins(loop.of(gains)))


def test_doubt_slow_motors_and_gentleness_each_lower_the_gain():
    def speed(**changes):
        return designed(**changes).gains["velocity"][0].p

    assert max(speed(uncertainty=0.3), speed(lag=0.4), speed(sharpness=-1.0)) < 0.9 * speed()


def test_noise_limits_the_gains_that_it_passes_through():
    rate, derivative = filtered_noise(0.03, PX4)
    quiet, noisy = (designed(gyro=each).gains["rate"][0] for each in (0.001, 0.03))
    shaking = [math.hypot(each.p * rate, each.d * derivative) for each in (quiet, noisy)]
    assert shaking[1] <= 0.0351 < shaking[0]
    assert designed(walk=0.3).gains["velocity"][0].p < 0.5 * designed().gains["velocity"][0].p
