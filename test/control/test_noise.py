import numpy as np
import pytest

from adaptive_autopilot.control.identification.noise import VelocityNoise


def measured(density, steps_s, manoeuvre=0.0):
    """A random walk of this density to the north, on top of a brisk circle of this speed."""
    dt = np.resize(steps_s, round(60.0 / np.mean(steps_s)))
    time = np.cumsum(dt)
    walk = np.cumsum(np.random.default_rng(0).normal(size=len(dt)) * density * np.sqrt(dt))
    north, east = walk + manoeuvre * np.cos(time), manoeuvre * np.sin(time)
    noise = VelocityNoise()
    for step, x, y in zip(dt.tolist(), north.tolist(), east.tolist(), strict=True):
        noise.update((x, y, 0.0), step)
    return noise


@pytest.mark.parametrize("steps_s", [[0.004], [0.008, 0.008, 0.008, 0.016], [0.02]])
@pytest.mark.parametrize("density", [0.03, 0.12])
def test_the_random_walk_is_measured_at_any_rate_and_through_manoeuvres(density, steps_s):
    assert measured(density, steps_s, manoeuvre=4.0).density() == pytest.approx(density, rel=0.12)


def test_a_jump_that_continues_nothing_is_not_noise():
    noise = VelocityNoise()
    for velocity, dt in [
        (0.0, 0.0),
        (0.0, 0.01),
        (0.0, 0.01),
        (5.0, 0.0),
        (5.0, 0.01),
        (5.0, 0.01),
    ]:
        noise.update((velocity, 0.0, 0.0), dt)
    assert noise.density() == 0.0


def test_headroom_falls_with_noise_by_at_most_a_quarter():
    noise = measured(0.1, [0.01])
    limits = (0.0, 0.2, 0.9 * noise.density(), 0.01)
    assert [noise.headroom(limit) for limit in limits] == pytest.approx([1.0, 1.0, 0.9, 0.75])
