import pytest
from simulated import ERROR, RATE, SHORT, summary

from adaptive_autopilot.parameters.schema import LEVELS, PRESETS

JMAVSIM = {"preset": "paper", "level": "torque", "vehicle__airframe": "jmavsim"}


def test_the_papers_experiment_comes_out_as_in_the_paper():
    stock = summary(**JMAVSIM, adaptation__enabled=False)
    detuned = summary(**JMAVSIM, alpha_p=0.3, adaptation__enabled=False)
    adaptive = summary(**JMAVSIM, alpha_p=0.3)
    assert all(flight["completed"] for flight in (stock, detuned, adaptive))
    assert detuned["position_rms_m"] >= 2 * stock["position_rms_m"]
    assert detuned["duration_s"] > stock["duration_s"]
    assert adaptive[ERROR] <= 1.1 * stock[ERROR]
    assert adaptive["duration_s"] == pytest.approx(stock["duration_s"], rel=0.15)


def test_a_seed_gives_the_same_flight_and_another_seed_does_not():
    flights = [summary(SHORT, vehicle__scenario="wind", vehicle__seed=seed) for seed in (1, 1, 2)]
    assert flights[0] == flights[1]
    assert flights[0][ERROR] != flights[2][ERROR]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("airframe", ["x500", "jmavsim", "sih"])
def test_it_takes_off_and_lands_with_an_estimate_that_wanders_like_gps(airframe, level):
    flight = summary(SHORT, level=level, vehicle__airframe=airframe, vehicle__estimator="gps")
    assert flight["completed"]


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_flies_to_an_end(preset):
    flight = summary(preset=preset, level="torque", alpha_p=0.5)
    assert flight["completed"] == (preset != "printed")
    assert flight[RATE] > 0.0


def test_an_airframe_too_quick_for_the_time_step_ends_as_a_crash():
    assert summary(
        SHORT, vehicle__scenario="light-frame", vehicle__strength=10, vehicle__airframe="sih"
    )["crashed"]


def test_the_law_cannot_tell_alpha_p_from_gains_that_were_always_low():
    low = {
        "gains__position__p": (0.475, 0.475, 0.5),
        "gains__velocity__p": (0.9, 0.9, 2.0),
        "gains__velocity__i": (0.2, 0.2, 1.0),
        "gains__velocity__d": (0.1, 0.1, 0.0),
        "gains__attitude__p": (3.25, 3.25, 1.4),
        "gains__rate__p": (0.075, 0.075, 0.1),
        "gains__rate__i": (0.1, 0.1, 0.05),
        "gains__rate__d": (0.0015, 0.0015, 0.0),
    }
    assert summary(SHORT, **low) == summary(SHORT, alpha_p=0.5)
