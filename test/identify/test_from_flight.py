"""The gains that the mission `autotune` leaves, against those that flew and on PX4 alone."""

import pytest
from diagnosis import flown
from exported import alone

from adaptive_autopilot.analysis.flown_model import last_gain
from adaptive_autopilot.identify.export import px4_gains
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve

X500 = {"vehicle.airframe": "x500"}


@pytest.fixture(scope="module")
def tuned():
    flight = flown(simulated(resolve(X500 | {"alpha_p": 0.3, "mission.source": "autotune"})))
    return flight, {each.name: each.after for each in px4_gains(flight).changes}


def test_no_outer_gain_is_more_than_one_step_beyond_those_that_flew(tuned):
    flight, gains = tuned

    def flew(name):
        return last_gain(flight, f"{name}/total", flight.end_s, 0.0)

    assert gains["MPC_XY_P"] <= 1.501 * flew("position/p/x")
    assert gains["MPC_XY_VEL_P_ACC"] <= 1.501 * flew("velocity/p/x")
    assert gains["MPC_XY_VEL_D_ACC"] > 0.2
    for name, axis in (("MC_ROLL_P", "x"), ("MC_PITCH_P", "y")):
        before = flew(f"attitude/p/{axis}") * (1.0 + flew("velocity/d/x"))
        assert gains[name] * (1.0 + gains["MPC_XY_VEL_D_ACC"]) <= 1.501 * before


def test_px4_alone_tracks_better_than_on_its_defaults_at_much_the_same_body_rate(tuned):
    stock, new = alone(X500), alone(X500 | to_settings(tuned[1]))
    assert not new["is_bad"]
    assert new["position_rms_m"] < 0.6 * stock["position_rms_m"]
    assert new["rate_rms_rad_s"] < 1.2 * stock["rate_rms_rad_s"]
