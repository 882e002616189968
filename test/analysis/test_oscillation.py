import numpy as np
import pytest
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.oscillation import oscillations, spectrum


def noise(time_s, rms=0.05):
    return np.random.default_rng(0).normal(0, rms, len(time_s))


def hovering(**options):
    return table(position_setpoint=on_axis(0, np.zeros_like), **options)


def sine(time_s, hertz, rms):
    return rms * np.sqrt(2) * np.sin(2 * np.pi * hertz * time_s)


@pytest.mark.parametrize(
    ("hertz", "cause"),
    [(0.5, "velocity loop"), (1.1, "attitude loop"), (7.3, "the rate loop"), (31, "vibration")],
)
def test_an_oscillation_is_named_with_its_axis_frequency_and_size(hertz, cause):
    (found,) = oscillations(hovering(rates=on_axis(1, lambda t: sine(t, hertz, 0.5) + noise(t))))
    assert (found.axis, found.frequency_hz) == ("pitch", pytest.approx(hertz, abs=0.05))
    assert found.rms_rad_s == pytest.approx(0.5, rel=0.03)
    assert cause in str(found)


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
    ],
    ids=["loud noise", "manoeuvres", "faint tone", "damped kicks"],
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
