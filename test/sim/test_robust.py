"""A quick seeded draw from `python benchmarks/robustness.py`, with the same targets."""

import pytest
from flights import FIXED, INDI, case, mean
from indi import Gains
from robustness import drift
from simulated import Flight
from targets import Target, stock_targets

from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.files.reader import load_mission

DRAW = [
    ("x500", "rates", "α_p 0.3"),
    ("x500", "rates", "wind"),
    ("x500", "rates", "chipped-prop"),
    ("x500", "torque", "α_p 0.1"),
    ("x500", "torque", "light-frame"),
    ("x500", "torque", "battery-sag"),
    ("jmavsim", "rates", "payload"),
    ("jmavsim", "rates", "slung-load"),
    ("jmavsim", "torque", "payload-drop"),
    ("sih", "rates", "α_p 0.5"),
    ("sih", "torque", "heavy-frame"),
]


@pytest.mark.parametrize(("airframe", "level", "name"), DRAW)
def test_the_robust_preset_meets_its_target(airframe, level, name):
    (target,) = [target for target in stock_targets(airframe, level) if target.name == name]
    assert target.misses([0]) == []


@pytest.mark.parametrize(
    ("airframe", "level", "alpha_p"), [("jmavsim", "torque", 1.5), ("x500", "rates", 3.0)]
)
def test_gains_high_enough_to_oscillate_are_lowered(airframe, level, alpha_p):
    high = case(airframe, level, alpha_p=alpha_p)
    assert mean(high | FIXED, [0]).rate > 0.8
    assert Target("", high, high | FIXED, rate=0.5).misses([0]) == []


def test_the_error_does_not_depend_on_the_odometry_rate():
    errors = [
        mean(case("x500", "rates", alpha_p=0.3, odometry_hz=hz), [0]).error for hz in (50, 100, 250)
    ]
    assert max(errors) <= 1.25 * min(errors)


def test_laps_on_a_slow_link_do_not_drift():
    error, rate, last_error, last_rate = drift(case("x500", "torque", delay_ms=20), 0, minutes=15)
    assert last_error <= 1.1 * error
    assert last_rate <= 1.1 * rate


def test_the_drag_that_is_learned_is_the_airframes():
    flight = Flight(load_mission("default"), vehicle__airframe="sih", preset="robust")
    flight.run(until=Phase.LANDING)
    gains = flight.gains("total")
    assert (gains["velocity/ff/x"], gains["velocity/ff/y"]) == pytest.approx((1.0, 1.0), abs=0.25)


@pytest.mark.parametrize(
    ("estimator", "velocity_p", "expected"),
    [
        ("rtk", 1.8, (1.5, 3.2, 8.0)),
        ("gps", 1.8, (1.125, 2.4, 5.2)),
        ("gps", 3.5, (1.125, 3.5, 6.5)),
    ],
)
def test_only_a_noisy_estimate_lowers_the_horizontal_bounds(estimator, velocity_p, expected):
    flight = Flight(preset="robust", vehicle__estimator=estimator, gains__velocity__p=velocity_p)
    flight.run(until=Phase.LANDING)
    bounds = flight.gains("max")
    horizontal = [bounds[f"{loop}/p/y"] for loop in ("position", "velocity", "attitude")]
    assert horizontal == pytest.approx(expected, abs=0.01)
    assert bounds["velocity/p/z"] == 7.0


def test_on_a_noisy_estimate_it_shakes_about_as_little_as_stock():
    noisy = case("sih", "rates", estimator="gps") | {"mission.source": "hover"}
    stock, robust, unlimited = (
        mean(noisy | values | {"mission.duration_s": 120.0}, [0]).rate
        for values in (FIXED, {}, {"adaptation.noise_limit": 0.0})
    )
    assert robust < 1.25 * stock < 1.5 * stock < unlimited


def test_the_indi_baseline_is_no_straw_man():
    nominal = case("x500", "rates") | FIXED
    assert mean(nominal | {INDI: Gains(4.0, 4.0, 8.0)}, [0]).error < 0.5 * mean(nominal, [0]).error
