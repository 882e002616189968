"""The loops that `identify` judges, against PX4's own difference equations and against chance."""

import numpy as np
import pytest
from scipy import signal

from adaptive_autopilot.control.identification.model import Aircraft, Axis
from adaptive_autopilot.identify.knowledge import Knowledge
from adaptive_autopilot.identify.loops import Cascade
from adaptive_autopilot.identify.nyquist import distance_after
from adaptive_autopilot.identify.tune import Tune, laplace
from adaptive_autopilot.parameters.settings import Settings

HERTZ = np.geomspace(0.5, 60, 40)


def tune(**px4):
    return Tune(Settings({}), px4)


def test_the_notch_is_scipys_which_px4s_coefficients_equal():
    _, expected = signal.freqz(*signal.iirnotch(45, 45 / 20, 8000), HERTZ, fs=8000)
    notches = tune(IMU_GYRO_NF1_FRQ=45.0, IMU_GYRO_NF1_BW=20.0).notches(laplace(HERTZ))
    assert notches == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("feedforward", [0.0, 0.7])
def test_the_attitude_reference_is_a_critically_damped_model_with_its_rate_fed_forward(feedforward):
    # The states are the reference and its rate; the output is the rate setpoint over P.
    model = signal.StateSpace([[0, 1], [-2500, -100]], [[0], [2500]], [[1, feedforward / 4]], 0)
    top, bottom = signal.ss2tf(model.A, model.B, model.C, model.D)
    s = laplace(HERTZ)
    reference = tune(MC_REF_W_N=50.0, MC_REF_FF=feedforward).attitude_reference(4.0, s)
    assert reference == pytest.approx(np.polyval(top[0], s) / np.polyval(bottom, s))


@pytest.mark.parametrize(
    ("px4", "lag_s"), [({"MC_REF_W_N": 50.0}, 0.04), ({"MPC_VEL_LP": 4.0}, 0.04)]
)
def test_a_filter_costs_the_velocity_loop_its_lag_and_the_attitude_loop_nothing(px4, lag_s):
    axis, thrust = Axis(80.0, 0.05, 0.004), Axis(20.0, 0.05, 0.004)
    aircraft = Aircraft(axis, axis, axis, thrust, 0.5, 0.0, (0.0, 0.0, 0.0), 0.0)
    plain, filtered = (
        {
            loop: Cascade(Knowledge.of_model(aircraft, each)).margins((loop, 0), each.gains)
            for loop in ("attitude", "velocity")
        }
        for each in (tune(), tune(**px4))
    )
    lost = np.radians(plain["velocity"].phase_deg - filtered["velocity"].phase_deg)
    assert lost == pytest.approx(lag_s * plain["velocity"].crossover, rel=0.1)
    assert filtered["attitude"].phase_deg == plain["attitude"].phase_deg


def test_no_stable_resonance_comes_nearer_than_the_flown_gains_prove():
    random, turn = np.random.default_rng(0), np.exp(2j * np.pi * np.linspace(0, 1, 2000))
    slack = []
    for _ in range(2000):
        modelled, radius, ratio = np.exp(2j * np.pi * random.uniform(-1, 1, 3) * (1, 1, 0.05))
        modelled *= random.uniform(0, 0.5)
        radius *= 10 ** random.uniform(-1.5, 0.5)
        ratio *= random.uniform(1, 1.5)
        if abs(1 + modelled + radius) <= abs(radius):
            continue  # the circle holds -1, so the flown loop is unstable
        circle = modelled + radius * (1 + turn)
        peak = max(abs(1 + modelled) / np.abs(1 + circle).min(), 1.0)
        (bound,) = distance_after(np.array([ratio]), np.array([modelled]), np.array([peak]))
        slack.append(np.abs(1 + ratio * circle).min() - bound)
    assert -1e-3 < min(slack) < 0.01
