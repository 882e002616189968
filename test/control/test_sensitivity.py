"""The whole loop's sensitivity against a state-space model that is built here from scratch."""

import math

import numpy as np
import pytest
from tuned import aircraft, tuning

from adaptive_autopilot.control.design.gain_set import ROLL, THRUST, fixed_gains
from adaptive_autopilot.control.design.sensitivity import CommandLoop, rate_paths

UNFILTERED = {
    "filters__gyro_hz": 0.0,
    "filters__gyro_derivative_hz": 0.0,
    "filters__velocity_derivative_hz": 0.0,
}
S = np.polynomial.Polynomial([0.0, 1.0])


def pade(delay, order=6):
    weights = [math.comb(order, k) / math.perm(2 * order, k) * delay**k for k in range(order + 1)]
    below = np.polynomial.Polynomial(weights)
    return below(-S), below


def open_loop(frame, gains):
    """Return L's numerator and denominator, from torque to torque, with all four loops closed."""
    rate, velocity = gains["rate"][ROLL], gains["velocity"][1]
    attitude, position = gains["attitude"][ROLL].p, gains["position"][1].p
    late, late_below = pade(frame.roll.delay + frame.link_delay)
    node, node_below = pade(0.01)
    rate_pi, velocity_pi = rate.p * S + rate.i, velocity.p * S + velocity.i
    outer = (velocity_pi * (S + position) + velocity.d * S**3) * node
    torque = (rate_pi + rate.d * S**2) * S**4 * node_below
    torque += rate_pi * attitude * (S**3 * node_below + outer)
    above = frame.roll.effectiveness * late * torque
    return above, S**6 * node_below * late_below * (frame.roll.lag * S + 1.0)


@pytest.mark.parametrize("seed", range(30))
def test_the_peak_and_the_stability_are_those_of_the_polynomials(seed):
    chance = np.random.RandomState(seed)
    frame = aircraft(chance.uniform(40, 500), chance.uniform(0.02, 0.15), chance.uniform(0, 0.02))
    own = tuning(alpha_p=chance.uniform(0.2, 1.2), **UNFILTERED)
    gains = fixed_gains(own)
    above, below = open_loop(frame, gains)
    loop = CommandLoop(frame, ROLL, rate_paths(own, "torque"), 0.0)
    peak = loop.peak(loop.of(gains))
    assert (peak < math.inf) == ((above + below).roots().real.max() < 0.0)
    s = 1j * np.geomspace(0.1, 200.0, 5000)
    if peak < 4.0:
        assert peak == pytest.approx(np.abs(below(s) / (above + below)(s)).max(), rel=0.05)


def test_loops_that_each_have_margins_can_ring_together():
    own = tuning(gains__velocity__p=(5.0, 5.0, 4.0), gains__position__p=(2.0, 2.0, 1.0))
    loop = CommandLoop(aircraft(link=0.05), ROLL, rate_paths(own, "rates"), 5.0)
    assert all(each.gain_db > 0.0 for each in loop.margins(loop.of(fixed_gains(own))))
    assert loop.peak(loop.of(fixed_gains(own))) > 3.0


def test_a_longer_link_raises_the_vertical_peak():
    own = tuning()
    frames = [aircraft(link=link) for link in (0.01, 0.05, 0.1, 0.4)]
    loops = [CommandLoop(frame, THRUST, rate_paths(own, "rates"), 5.0) for frame in frames]
    peaks = [loop.peak(loop.of(fixed_gains(own))) for loop in loops]
    assert peaks[0] < peaks[1] < peaks[2] < peaks[3] == math.inf
