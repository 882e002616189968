import numpy as np
import pytest
from scipy import signal
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.learned import write_learned_gains
from adaptive_autopilot.analysis.settling import unsafe, unsettled
from adaptive_autopilot.identify.export import UnknownGains, px4_gains
from adaptive_autopilot.identify.from_flight import flight_spectra
from adaptive_autopilot.identify.tune import Tune
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.resolve import resolve

DETUNED = {"alpha_p": 0.3, "px4.alpha_p": 0.3}


def totals(**values):
    return {f"{name.replace('_', '/')}/total": lambda t, v=v: v for name, v in values.items()}


def changes(flight, px4=None):
    return {change.name: change for change in px4_gains(flight, px4).changes}


def detuned_px4():
    return Tune.told(Settings(DETUNED)).flown()


def test_the_file_read_back_as_px4_parameters_gives_the_totals(tmp_path):
    gains = totals(position_p_x=1.0, position_p_y=1.4, attitude_p_z=3.0, rate_p_x=0.8, rate_i_x=0.4)
    export = px4_gains(table(gains=gains, settings=DETUNED | {"px4.system_id": 7}))
    (tmp_path / "a.params").write_text(export.params_file())
    px4 = read_px4_parameters(tmp_path / "a.params")
    flown = to_settings(px4)
    assert flown["gains.position.p"] == pytest.approx((1.2, 1.2, 0.3))
    assert flown["gains.attitude.p"] == pytest.approx((1.95, 1.95, 3.0))
    assert flown["gains.rate.p"] == pytest.approx((0.8, 0.045, 0.06))
    assert flown["gains.rate.i"] == pytest.approx((0.4, 0.06, 0.03))
    assert (px4["MC_ROLLRATE_P"], px4["MC_ROLLRATE_K"], px4["MC_YAWRATE_K"]) == (0.5, 1.6, 1)
    assert "7\t1\tMPC_XY_P\t1.200000\t9" in export.params_file().splitlines()


def test_with_nothing_learned_the_export_is_px4s_defaults(samples):
    defaults = read_px4_parameters(samples / "px4-v1.16/default_params.txt")
    exported = {name: change.after for name, change in changes(table()).items()}
    assert len(exported) == 26
    assert exported == pytest.approx({name: defaults[name] for name in exported})


def test_values_outside_px4s_ranges_are_limited_with_a_remark():
    result = changes(table(gains=totals(position_p_z=4.0), settings=DETUNED))
    assert (result["MPC_Z_P"].before, result["MPC_Z_P"].after) == (0.3, 1.5)
    assert result["MPC_Z_P"].remarks == ["flew 4; PX4's limit is 1.5"]
    assert result["MPC_XY_VEL_P_ACC"].after == 1.2


def test_terms_that_px4_lacks_are_named():
    gains = {
        "velocity/ff/x/theta": np.sin,
        "rate/lag/y/theta": np.sin,
        "rate/bias/x/theta": np.zeros_like,
    }
    assert px4_gains(table(gains=gains)).notes == [
        "No PX4 counterpart, so not exported: rate/lag, velocity/ff."
    ]


def test_alpha_p_never_detunes_the_inner_loops_that_a_real_px4_kept():
    settings = DETUNED | {"level": "position"}
    assert changes(table(settings=settings))["MC_ROLL_P"].after == pytest.approx(1.95)
    real = changes(table(settings=settings, simulated=False), detuned_px4())
    assert {name.partition("_")[0] for name in real} == {"MPC"}


def test_a_gain_that_breathes_has_settled_at_its_mean():
    flight = table(gains={"attitude/p/x/total": lambda t: 6 * (1 + 0.2 * np.sin(t * np.pi / 2.5))})
    assert unsettled(flight) == []
    assert changes(flight)["MC_ROLL_P"].after == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("gain", [lambda t: 2 + t / 10, lambda t: 9 - t / 10])
def test_a_gain_that_keeps_moving_has_not(gain):
    assert "attitude/p/x" in unsettled(table(gains={"attitude/p/x/total": gain}))[0]


def test_movement_of_a_gain_near_zero_does_not_count():
    assert unsettled(table(gains={"rate/ff/x/total": lambda t: t * 1e-5})) == []


def test_a_short_flight_has_not_settled():
    assert "learning lasted 10 s" in unsettled(table(10, gains=totals(rate_p_x=0.1)))[0]


@pytest.mark.parametrize(("centre_s", "refused"), [(10, False), (50, True)])
def test_only_an_oscillation_of_the_final_gains_makes_them_unsafe(centre_s, refused):
    rates = on_axis(0, lambda t: np.sin(40 * t) * (abs(t - centre_s) < 6))
    reasons = unsafe(table(gains=totals(rate_p_x=0.1), rates=rates))
    assert ["roll oscillates at 6.4 Hz" in reason for reason in reasons] == [True] * refused


def test_gains_that_were_turned_off_in_flight_are_unsafe():
    flight = table(gains=totals(rate_p_x=0.1), adaptation=lambda t: 2.0 * (t < 40))
    assert unsafe(flight) == ["adaptation was turned off after 40 s"]


@pytest.mark.parametrize("real", [True, False])
def test_the_learned_file_starts_the_next_flight_from_the_last_theta_in_the_air(tmp_path, real):
    given = DETUNED | {"preset": "paper", "adaptation.rate.p0": 0.5, "vehicle.seed": 3}
    given["adaptation.rate.theta0.p"] = (1.0, 2.0, 3.0)
    gains = {"rate/p/y/theta": lambda t: t * (t <= 50), "rate/lag/x/theta": np.cos}
    flight = table(gains=gains, settings=resolve(given).values)
    flight.airborne = flight.time_s <= 50
    if real:
        del flight.columns["true_position"]
    write_learned_gains(flight, tmp_path / "a.yaml")
    written = read_parameter_file(tmp_path / "a.yaml")
    expected = given | {"adaptation.rate.theta0.p": (1.0, 50.0, 3.0), "vehicle.seed": 0}
    expected["px4.alpha_p"] = 0.3 if real else 1.0
    assert resolve(written).values == resolve(expected).values
    assert "adaptation.position.p0" not in written


def test_rate_gains_that_flew_only_through_the_link_rise_by_one_step():
    gains = totals(rate_p_x=0.135, attitude_p_x=5.95)
    result = changes(table(gains=gains, settings=DETUNED, simulated=False), detuned_px4())
    assert result["MC_ROLLRATE_P"].after == pytest.approx(1.5 * 0.045)
    assert result["MC_ROLL_P"].after == pytest.approx(1.95 + 1)


def test_one_gain_that_an_aircraft_was_given_does_not_make_the_defaults_its_own():
    flight = table(settings={"gains.rate.p": (0.08, 0.15, 0.2)}, simulated=False)
    with pytest.raises(UnknownGains, match="--px4-params"):
        px4_gains(flight)


@pytest.mark.parametrize("hertz", [9.0, 22.0])
def test_a_flight_that_is_probed_throughout_shows_a_resonance_and_not_the_probe(hertz):
    def sines(time_s):
        return sum(np.sin(2 * np.pi * each * time_s) for each in (5.25, 7.5, 10.5))

    def rates(time_s):
        noise = np.random.default_rng(0).normal(0, 0.05, (len(time_s), 3))
        noise[:, 0] += 3 * signal.lfilter(*signal.iirpeak(hertz, 25, 100), noise[:, 0])
        return noise + on_axis(0, sines)(time_s - 0.03) * 0.1

    roll = flight_spectra(table(rates=rates, probe=on_axis(0, sines)))[0]
    assert roll.peak_at(np.array([hertz])) > 3
    assert roll.peak_at(np.array([5.25, 7.5, 10.5])).max() < 1.6
