import pytest
from bad_input import refusal

from adaptive_autopilot.parameters.schema import SCHEMA
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.resolve import resolve


def test_only_what_the_file_holds_is_set_and_other_axes_keep_their_defaults():
    values = to_settings(
        {"MC_PITCH_P": 5.0, "MPC_XY_P": 0.5, "MAV_SYS_ID": 7.0, "BAT1_V_DIV": 18.0}
    )
    assert values == {
        "gains.attitude.p": (6.5, 5.0, 2.8),
        "gains.position.p": (0.5, 0.5, 1.0),
        "px4.system_id": 7,
    }


def test_the_rate_factor_scales_p_i_and_d_but_not_the_feedforward():
    values = to_settings({"MC_ROLLRATE_K": 2.0, "MC_ROLLRATE_P": 0.1, "MC_ROLLRATE_FF": 0.05})
    assert values == {
        "gains.rate.p": (0.2, 0.15, 0.2),
        "gains.rate.i": (0.4, 0.2, 0.1),
        "gains.rate.d": (0.006, 0.003, 0.0),
        "gains.rate.ff": (0.05, 0.0, 0.0),
    }


def test_px4_1_10s_default_velocity_gains_become_todays():
    old = {"XY_VEL_P": 0.09, "XY_VEL_I": 0.02, "XY_VEL_D": 0.01, "Z_VEL_P": 0.2, "Z_VEL_D": 0.0}
    values = to_settings({f"MPC_{name}": gain for name, gain in old.items()})
    for name in ("gains.velocity.p", "gains.velocity.i", "gains.velocity.d"):
        assert values[name] == pytest.approx(SCHEMA[name].default, rel=0.02)


def test_an_old_gain_gives_the_same_thrust_whatever_the_hover_thrust():
    values = to_settings({"MPC_Z_VEL_P": 0.2, "MPC_THR_HOVER": 0.25, "MC_DTERM_CUTOFF": 70.0})
    assert values["gains.velocity.p"][2] * 0.25 / 9.80665 == pytest.approx(0.2)
    assert values["filters.gyro_derivative_hz"] == 70


def test_a_new_name_wins_over_its_old_one():
    assert to_settings({"MPC_Z_VEL_P_ACC": 3.0, "MPC_Z_VEL_P": 0.2})["gains.velocity.p"][2] == 3


def test_a_value_out_of_range_is_refused_under_its_px4_name():
    message = refusal(to_settings, {"MPC_THR_HOVER": 0.0, "MPC_Z_VEL_P": 0.2}, "a.params")
    assert message.startswith("a.params, MPC_THR_HOVER: hover_thrust is 0")


def test_px4s_defaults_set_every_gain_limit_and_filter_to_ours(samples):
    values = to_settings(read_px4_parameters(samples / "px4-v1.16" / "default_params.txt"))
    names = [name for name, entry in SCHEMA.items() if entry.description.startswith(("`M", "`IMU"))]
    assert len(names) > 20
    assert [values[name] for name in names] == [SCHEMA[name].default for name in names]


def test_the_detuned_log_has_every_gain_at_three_tenths(samples):
    values = to_settings(read_px4_parameters(samples / "px4-v1.16" / "detuned.ulg.xz"))
    for name in (name for name in values if name.startswith("gains.") and name.count(".") == 2):
        assert values[name] == pytest.approx([0.3 * gain for gain in SCHEMA[name].default])


@pytest.mark.parametrize(
    ("name", "hover_thrust", "roll_rate_p"),
    [
        ("params/x500_v1.14.params", 0.5, 0.14),
        ("params/race6_v1.13.params", 0.27, 0.065),
        ("logs/pyulog_sitl_v1.15.ulg", 0.5, 0.15 * 1.05),
    ],
)
def test_real_vehicles_parameters_resolve(samples, name, hover_thrust, roll_rate_p):
    settings = resolve(to_settings(read_px4_parameters(samples / name)))
    assert settings.number("hover_thrust") == hover_thrust
    assert settings.vector("gains.rate.p")[0] == pytest.approx(roll_rate_p)
