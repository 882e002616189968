import numpy as np
import pytest
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.oscillation import oscillations


def ring(hertz, damping, size=2.0, seconds=3.0):
    def rate(time_s):
        since = (time_s - 20).clip(0, seconds)
        turn = 2 * np.pi * hertz * since
        return size * np.exp(-damping * turn) * np.sin(turn) * (since < seconds)

    return rate


def hovering(rate, **options):
    def noisy(time_s):
        return rate(time_s) + np.random.default_rng(0).normal(0, 0.05, len(time_s))

    return table(rates=on_axis(1, noisy), position_setpoint=on_axis(0, np.zeros_like), **options)


@pytest.mark.parametrize(
    ("hertz", "damping", "options"),
    [
        (3.0, 0.05, {}),
        (0.7, 0.05, {"seconds": 6}),
        (8, 0.02, {}),
        (2.5, -0.06, {"size": 0.3, "seconds": 2}),
    ],
)
def test_ringing_has_its_frequency_and_damping(hertz, damping, options):
    (found,) = oscillations(hovering(ring(hertz, damping, **options)))
    assert (found.axis, found.frequency_hz) == ("pitch", pytest.approx(hertz, rel=0.05))
    assert found.damping_ratio == pytest.approx(damping, abs=0.012)
    assert found.start_s == pytest.approx(20, abs=1)
    assert ("growing" in str(found)) == (damping < 0)


@pytest.mark.parametrize(
    "rate",
    [ring(1.6, 0.15, 5.0), ring(1.6, 0.0, seconds=1.5), ring(1.6, 0.02, 0.25)],
    ids=["well damped", "two swings", "faint"],
)
def test_other_swings_are_no_ringing(rate):
    assert oscillations(hovering(rate)) == []


def test_swings_that_the_stick_or_a_probe_asks_for_are_no_ringing():
    rate = ring(1.6, 0.0)
    assert oscillations(hovering(rate))
    assert oscillations(hovering(rate, pitch_stick=lambda t: rate(t) / (0.61 * 10))) == []
    assert oscillations(hovering(rate, probe=on_axis(1, rate))) == []


def test_random_manoeuvres_are_no_ringing():
    for seed in range(10):
        noise = np.random.default_rng(seed).normal(0, 1, 6000)
        rate = 0.3 * np.convolve(noise, np.hanning(15 + 5 * seed), "same")
        found = oscillations(hovering(lambda _, rate=rate: rate))
        assert all(each.damping_ratio is None for each in found)
