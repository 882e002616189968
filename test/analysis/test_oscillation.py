import numpy as np
import pytest
from scipy.signal import lsim
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.oscillation import oscillations, spectrum
from adaptive_autopilot.logs.table import Span


def noise(time_s, rms=0.05):
    return np.random.default_rng(0).normal(0, rms, len(time_s))


def hovering(**options):
    return table(position_setpoint=on_axis(0, np.zeros_like), **options)


def sine(time_s, hertz, rms):
    return rms * np.sqrt(2) * np.sin(2 * np.pi * hertz * time_s)


@pytest.mark.parametrize("hertz", [0.5, 1.1, 7.3, 19.8, 31])
def test_an_oscillation_has_its_axis_frequency_and_size_but_no_loop_without_evidence(hertz):
    (found,) = oscillations(hovering(rates=on_axis(1, lambda t: sine(t, hertz, 0.5) + noise(t))))
    assert (found.axis, found.frequency_hz) == ("pitch", pytest.approx(hertz, abs=0.05))
    assert found.rms_rad_s == pytest.approx(0.5, rel=0.03)
    assert found.loop is None
    assert "loop" not in str(found)


@pytest.mark.parametrize(
    ("axis", "rate_share", "attitude_share", "loop"),
    [
        (0, 0.1, 0.0, "rate"),
        (0, 1.0, 0.1, "attitude"),
        (0, 1.0, 1.0, "position"),
        (2, 1.0, 0.0, "attitude"),
        (2, 1.0, 1.0, None),
        (0, 0.48, 0.0, None),
    ],
)
def test_the_loop_is_the_outermost_whose_output_swings(axis, rate_share, attitude_share, loop):
    flight = hovering(
        rates=on_axis(axis, lambda t: sine(t, 0.5, 0.5)),
        rates_setpoint=on_axis(axis, lambda t: sine(t, 0.5, 0.5 * rate_share)),
        attitude_setpoint=on_axis(axis, lambda t: sine(t, 0.5, 0.5 * attitude_share / np.pi)),
        yaw_setpoint=np.zeros_like,
    )
    assert [found.loop for found in oscillations(flight)] == [loop]


@pytest.mark.parametrize(
    ("mode", "setpoint", "count"),
    [
        ("Stabilized", "attitude_setpoint", 0),
        ("Acro", "rates_setpoint", 0),
        ("Stabilized", "rates_setpoint", 1),
        ("Position", "attitude_setpoint", 1),
        ("Offboard", "attitude_setpoint", 1),
    ],
)
def test_a_setpoint_is_a_command_only_in_a_mode_where_the_pilot_gives_it(mode, setpoint, count):
    size = 0.5 if setpoint == "rates_setpoint" else 0.5 / (4 * np.pi)
    swings = {setpoint: on_axis(0, lambda t: sine(t, 2, size))}
    flight = table(rates=on_axis(0, lambda t: sine(t, 2, 0.5)), **swings)
    flight.modes = [Span(0, 60, mode)]
    assert len(oscillations(flight)) == count


def test_turns_that_overshoot_at_each_waypoint_are_commanded():
    def turning(t):
        return 0.8 * (t % 4.8 > 0.8)

    def rates(t):
        return lsim(([10], [1, 1.6, 10]), turning(t), t)[1]

    def heading(t):
        return np.cumsum(turning(t)) / 100

    assert oscillations(table(rates=on_axis(2, rates), yaw_setpoint=heading)) == []
    assert oscillations(table(rates=on_axis(2, rates), yaw_setpoint=np.zeros_like))


def test_a_test_signal_is_commanded_while_it_lasts():
    rates = on_axis(0, lambda t: sine(t, 2, 0.5))
    (found,) = oscillations(table(rates=rates, probe=on_axis(0, lambda t: 0.3 * (t < 30))))
    assert found.start_s == pytest.approx(31, abs=1)


def test_a_bounce_is_found_unless_the_reference_asks_for_it():
    climb = on_axis(2, lambda t: sine(t, 0.5, 0.6))
    asked = on_axis(2, lambda t: sine(t, 0.5, 0.6 / np.pi))
    still, thrust = on_axis(0, noise), lambda t: 0.5 + sine(t, 0.5, 0.1)
    (found,) = oscillations(hovering(rates=still, velocity=climb, thrust=thrust))
    assert (found.axis, found.rms_rad_s, found.loop) == ("height", None, "position")
    assert found.rms_m_s == pytest.approx(0.6, rel=0.03)
    assert oscillations(table(rates=still, velocity=climb, position_setpoint=asked)) == []


def test_vibration_neither_hides_a_wobble_nor_passes_for_an_oscillation():
    def wobble(t):
        return sine(t, 4, 0.2)

    flight = table(
        hz=200, rates=on_axis(0, wobble), gyro=on_axis(0, lambda t: wobble(t) + sine(t, 130, 0.6))
    )
    assert [round(found.frequency_hz) for found in oscillations(flight)] == [4]


def test_no_frequency_falls_between_the_slow_and_the_fast_search():
    for hertz in np.arange(0.6, 1.4, 0.03):
        assert oscillations(hovering(rates=on_axis(0, lambda t, f=hertz: sine(t, f, 0.5)))), hertz


def test_slow_motion_that_the_reference_or_a_pilot_may_have_asked_for_is_no_oscillation():
    rates = on_axis(1, lambda t: sine(t, 0.4, 0.6))
    # A sway takes a tilt rate of its jerk over g.
    sway = on_axis(0, lambda t: sine(t, 0.4, 0.5) * 9.81 / (2 * np.pi * 0.4) ** 3)
    assert len(oscillations(hovering(rates=rates))) == 1
    assert oscillations(table(rates=rates, position_setpoint=sway)) == []
    assert oscillations(table(rates=rates)) == []


def test_a_short_episode_in_a_long_flight_is_found_and_timed():
    rates = on_axis(0, lambda t: sine(t, 6, 0.4) * (abs(t - 205) < 5) + noise(t))
    (found,) = oscillations(table(seconds=600, rates=rates))
    assert (found.start_s, found.end_s) == pytest.approx((200, 210), abs=2)


@pytest.mark.parametrize(
    "signal",
    [
        lambda t: noise(t, 0.5),
        lambda t: sine(t, 0.15, 0.8),
        lambda t: sine(t, 8, 0.04),
        lambda t: sine(t, 3, 1.0) * np.exp(-2 * (t % 12)),
        lambda t: sine(t, 1.3, 3.0) * np.exp(-1.5 * (t % 20)),
    ],
    ids=["loud noise", "manoeuvres", "faint tone", "damped kicks", "a hard kick"],
)
def test_ordinary_flight_is_no_oscillation(signal):
    assert oscillations(hovering(rates=on_axis(0, signal))) == []


def test_missing_short_or_slow_rates_give_no_answer():
    rates = on_axis(0, noise)
    flights = (table(), table(seconds=3, rates=rates), table(hz=5, rates=rates))
    assert [oscillations(flight) for flight in flights] == [None] * 3


def test_the_spectrum_integrates_to_the_mean_square():
    hertz, density = spectrum(table(rates=on_axis(2, lambda t: sine(t, 12, 0.3) + noise(t, 0.4))))
    assert np.sum(density[:, 2] ** 2) * (hertz[1] - hertz[0]) == pytest.approx(0.25, rel=0.05)
    assert hertz[density[:, 2].argmax()] == pytest.approx(12)
