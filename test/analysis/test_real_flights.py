"""The verdict on what real aircraft do, from a ULog to its words and figures."""

import numpy as np
import pytest
from synthetic_ulogs import fall, flight_topics, hop, message, parameter, wave, write_ulog

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.analysis.verdict import verdicts
from adaptive_autopilot.logs import read_flights


@pytest.fixture
def judge(tmp_path):
    def judge(topics=None, mav_type=2, extra=(), **options):
        parameters = {"MAV_TYPE": mav_type, "MC_ROLLRATE_P": 0.15}
        path = write_ulog(tmp_path / "a.ulg", topics or flight_topics(**options), parameters, extra)
        (flight,) = read_flights(path)
        summary = summarise(flight)
        return summary, {each.topic: each for each in verdicts([flight], [summary])[0]}

    return judge


def shock(g, seconds, at_s=24):
    return lambda t: 9.81 * g * (abs(t - at_s - 1e-3) < seconds / 2)


def flip(t):
    return 2.0 * np.exp(-(((t - 23.5) / 0.4) ** 2))


def test_an_ordinary_flight_raises_no_warning(judge):
    summary, found = judge(force=np.zeros_like, held=np.isfinite, mode=2)
    assert (summary["crashed"], summary["vehicle"]) == (False, "multicopter")
    assert {finding.tone for finding in found.values()} <= {"good", "plain"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"height": fall, "force": shock(16, 0.05)}, "at 24 s (an impact of 17 g after sinking"),
        ({"force": shock(39, 0.02, 15)}, "at 15 s (an impact of 40 g)"),
        ({"height": fall}, "at 24 s (an impact of 7.3 m/s)"),
        ({"height": fall, "roll": flip}, "overturned at 23 s (tilted 115°)"),
        ({"roll": lambda t: flip(t + 13)}, "counts as a crash, although the log shows no impact"),
    ],
)
def test_an_impact_or_an_overturn_is_a_crash_although_it_ends_upright(judge, options, words):
    summary, found = judge(**options)
    assert summary["crashed"] is True
    assert words in found["Flight"].text


def test_the_figures_end_at_an_impact(judge):
    summary, _ = judge(height=fall, force=shock(16, 0.05))
    assert summary["window_s"][1] == pytest.approx(24, abs=0.05)
    assert summary["clipped_samples"] == 0


def test_a_sharp_touchdown_on_stiff_legs_is_a_hard_landing_and_no_crash(judge):
    summary, found = judge(force=shock(13, 0.01, 27.9))
    assert summary["crashed"] is False
    assert "hard at 28 s (14 g)" in found["Flight"].text


@pytest.mark.parametrize("options", [{"mode": 10}, {"asked": flip}])
def test_a_flip_that_was_meant_is_no_crash(judge, options):
    assert judge(roll=flip, **options)[0]["crashed"] is False


@pytest.mark.parametrize("height", [np.zeros_like, lambda t: 0.06 * t], ids=["still", "drifting"])
def test_a_bench_test_is_no_flight(judge, height):
    summary, found = judge(height=height)
    assert summary["duration_s"] is summary["crashed"] is None
    assert "did not leave the ground" in found["Flight"].text


def test_a_vehicle_carried_without_thrust_is_no_flight(judge):
    topics = flight_topics(roll=wave(1.4, 1.0))
    time_s, fields = topics["vehicle_attitude_setpoint"]
    fields["float[3] thrust_body"] = np.zeros((len(time_s), 3))
    summary, _ = judge(topics)
    assert summary["duration_s"] is summary["oscillations"] is None


def test_a_log_that_ends_in_the_air_says_so(judge):
    summary, found = judge(end_s=18)
    assert (summary["ends_in_air"], summary["crashed"]) == (True, None)
    assert "at least 16 s. The log ends in the air" in found["Flight"].text
    assert "not searched under 1 Hz" in found["Stability"].text


def test_a_fixed_wing_is_named_and_not_judged(judge):
    summary, found = judge(mav_type=1, roll=lambda t: wave(1.2, 0.3)(t) + flip(t), held=np.isfinite)
    assert "a fixed-wing, not a multicopter" in found["Flight"].text
    assert summary["oscillations"] is summary["position_rms_m"] is None
    assert summary["crashed"] is False


def test_a_vtol_is_judged_only_while_it_hovers(judge):
    topics = flight_topics(roll=wave(3, 0.5), held=np.isfinite)
    time_s, status = topics["vehicle_status"]
    status["uint8_t vehicle_type"] = 1 + (abs(time_s - 15) < 7.5)
    summary, _ = judge(topics, mav_type=22)
    assert summary["oscillations"] == []
    assert summary["position_covers_s"] == pytest.approx(11, abs=0.5)


def test_a_moment_of_setpoints_gives_no_error_and_a_part_gives_its_length(judge):
    summary, _ = judge(held=lambda t: abs(t - 15) < 0.15)
    assert summary["position_rms_m"] is summary["position_rms_second_half_m"] is None
    summary, found = judge(held=lambda t: abs(t - 11.1) < 4)
    assert summary["position_rms_second_half_m"] is None
    assert "0.02 m at worst, over the 8 s of 26 s" in found["Tracking"].text


def test_a_manual_flight_is_judged_by_its_attitude(judge):
    summary, found = judge(asked=lambda t: 0.3 + 0 * t)
    assert summary["attitude_rms_deg"] == pytest.approx(np.degrees(0.3), rel=1e-3)
    assert found["Tracking"].text.startswith("Attitude was not tracked: its error was 17° RMS.")


@pytest.mark.parametrize("mode", [15, 2])
def test_what_the_stick_commands_is_no_oscillation(judge, mode):
    assert judge(roll=wave(1.5, 0.4), asked=wave(1.5, 0.4), mode=mode)[0]["oscillations"] == []


@pytest.mark.parametrize(
    ("options", "axis", "hertz"),
    [
        ({"roll": wave(0.6, 0.8, 4, 26.5)}, "roll", 0.6),
        ({"roll": wave(48, 0.3), "force": np.zeros_like}, "roll", 48),
        ({"roll": wave(40, 0.3), "force": np.zeros_like}, "roll", 40),
        ({"height": lambda t: hop(t) + wave(1.5, 1.0)(t), "mode": 1}, "height", 1.5),
    ],
)
def test_wobble_buzz_and_bounce_are_found_at_their_own_frequency(judge, options, axis, hertz):
    (found,) = judge(**options)[0]["oscillations"]
    assert (found["axis"], found["frequency_hz"]) == (axis, pytest.approx(hertz, abs=0.05))


@pytest.mark.parametrize("hertz", [48, 38])
def test_an_alias_is_never_given_as_a_frequency(judge, hertz):
    summary, found = judge(roll=wave(hertz, 0.3))
    assert summary["oscillations"] == []
    assert "too fast for this log" in found["Stability"].text


def test_failsafes_px4s_errors_and_new_gains_are_reported(judge):
    topics = flight_topics()
    time_s, status = topics["vehicle_status"]
    status["bool failsafe"] = time_s > 19.9
    status["uint8_t nav_state"] = np.where(time_s > 19.9, 5, 2)
    topics["failsafe_flags"] = (time_s, {"bool battery_warning": time_s > 19.5})
    extra = [(15, parameter("MC_ROLLRATE_P", 0.45)), (9, message(9, "Compass fault"))]
    extra += [(10, message(10, "Compass fault")), (11, message(11, "chatter", b"6"))]
    assert judge(topics, extra=extra)[1]["Events"].text == (
        "At 9.0 s and 1 more time PX4 said “Compass fault”. "
        "At 15.0 s a gain changed in flight: MC_ROLLRATE_P from 0.15 to 0.45. "
        "At 20.0 s: failsafe (battery low, mode Return)."
    )


@pytest.mark.parametrize(("step", "tone"), [(3, "good"), (7, "warning"), (12, "bad")])
def test_vibration_is_judged_by_flight_reviews_limits(judge, step, tone):
    summary, found = judge(force=lambda t: step / 2 * np.cos(200 * np.pi * t))
    assert summary["vibration_m_s2"] == pytest.approx(step)
    assert found["Vibration"].tone == tone


def test_clipping_in_flight_is_named(judge):
    topics = flight_topics(force=np.zeros_like)
    time_s, imu = topics["sensor_combined"]
    imu["uint8_t accelerometer_clipping"][2000:2007] = 4
    imu["uint8_t accelerometer_clipping"][time_s > 27.5] = 4  # the touchdown
    summary, found = judge(topics)
    assert (summary["clipped_samples"], found["Vibration"].tone) == (7, "bad")


def test_the_ringing_before_a_crash_is_named_and_not_the_buzz_after_it(judge):
    def roll(t):
        return wave(1.6, 1.8, 20, 24)(t) * np.exp(-0.2 * (t - 20).clip(0)) + wave(23, 0.4, 25, 40)(
            t
        )

    topics = flight_topics(roll, height=fall, force=shock(16, 0.05), end_s=40)
    topics["vehicle_land_detected"][1]["bool landed"][20:] = False
    topics["vehicle_status"][1]["uint8_t arming_state"][20:] = 2
    summary, found = judge(topics)
    (ringing,) = summary["oscillations"]
    assert ringing["damping_ratio"] == pytest.approx(0.02, abs=0.01)
    assert "Before that, roll rang at 1.6 Hz, from 20 s on." in found["Flight"].text
    assert found["Stability"].tone == "bad"


def test_a_flight_that_rings_after_a_stick_pulse_and_falls(samples):
    (flight,) = read_flights(samples / "hazards/rings_then_falls.ulg")
    found = {each.topic: each.text for each in verdicts([flight], [summarise(flight)])[0]}
    assert found["Stability"].startswith("Pitch rings at 1.6 Hz")
    assert "Before that, pitch rang at 1.6 Hz" in found["Flight"]


def landed_during(start_s, until_s, thrust, **options):
    """The land detector also says "landed" in that time, when the thrust is as given."""
    topics = flight_topics(**options)
    time_s, detector = topics["vehicle_land_detected"]
    detector["bool landed"] |= (time_s >= start_s) & (time_s < until_s)
    time_s, setpoint = topics["vehicle_attitude_setpoint"]
    level = np.where(
        (time_s >= start_s) & (time_s < until_s), thrust, 0.5 * (abs(time_s - 15) < 13)
    )
    setpoint["float[3] thrust_body"] = np.outer(level, (0, 0, -1))
    return topics


@pytest.mark.parametrize(("start_s", "end_s"), [(12, 16), (12, 12.6), (12, 30), (0, 30)])
def test_a_landing_in_mid_air_is_not_believed(judge, start_s, end_s):
    summary, found = judge(landed_during(start_s, end_s, 0.5))
    assert summary["duration_s"] == pytest.approx(26, abs=2.6)
    assert "land detector said “landed” in mid-air" in found["Flight"].text
    assert "4.0 m high with a thrust of 0.50" in found["Flight"].text
    assert found["Flight"].tone == "warning"


def test_a_fall_after_a_landing_in_mid_air_is_part_of_the_flight(judge):
    summary, found = judge(landed_during(21, 30, 0.0, height=fall))
    assert summary["crashed"] is True
    assert "At 21 s PX4's land detector said “landed” in mid-air" in found["Flight"].text


def test_a_log_that_ends_while_landed_in_mid_air_ends_in_the_air(judge):
    assert judge(landed_during(12, 30, 0.5, end_s=18))[0]["ends_in_air"] is True


def test_a_landing_on_a_roof_is_believed(judge):
    summary, found = judge(landed_during(20, 30, 0.05, height=lambda t: hop(t.clip(0, 20))))
    assert summary["duration_s"] == pytest.approx(18, abs=0.3)
    assert "mid-air" not in found["Flight"].text
