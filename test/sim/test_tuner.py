"""The tuner in whole flights: what it verifies, what it rejects, and what it takes back."""

import math
from itertools import pairwise

import pytest
from simulated import ERROR, RATE, Flight, summary

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.control.design.step_limit import MAX_STEP
from adaptive_autopilot.control.tuner.states import TunerState
from adaptive_autopilot.control.tuner.words import EVENTS
from adaptive_autopilot.messages import Event
from adaptive_autopilot.missions.files.reader import load_mission

X500 = {"vehicle__airframe": "x500_real", "vehicle__delay_ms": 28}
FAST = {
    "mission__duration_s": 90,
    "mission__speed_m_s": 6,
    "mission__acceleration_m_s2": 7,
    "mission__jerk_m_s3": 20,
}


def hovering(**values):
    return Flight(load_mission("hover"), **X500 | {"mission__duration_s": 900} | values)


def tuner_of(flight):
    return flight.loop.attitude_loop.controller.link.tuner


def names(result):
    return [event["name"] for event in result["events"]]


def until(flight, state):
    for _ in range(400):
        if tuner_of(flight).state is state:
            return
        flight.run(0.1)
    raise AssertionError(flight.events)


def test_gains_rise_one_limited_step_at_a_time_and_each_is_tested_before_the_next():
    flight, flown = hovering(alpha_p=0.3), [0.3 * 1.8]
    for _ in range(450):
        flight.run(0.1)
        flown.append(tuner_of(flight).gains.loops["velocity"][0].p)
    assert max(b / a for a, b in pairwise(flown)) <= 1.001 * MAX_STEP
    assert flown[-1] > 5.0 * flown[0]
    order = [name for name in flight.events if name in ("gain-step", "gains-verified")]
    assert order == ["gain-step", "gains-verified"] * (len(order) // 2)
    told = [each for each in flight.sent if isinstance(each, Event) and each.name in EVENTS]
    assert all(each.detail for each in told)
    assert tuner_of(flight).state is TunerState.HOLDING


def test_a_step_on_an_aircraft_that_is_not_the_model_is_taken_back_without_a_bump():
    flight = hovering()
    until(flight, TunerState.STEPPING)
    tuner = tuner_of(flight)
    flight.vehicle.body.scale_inertia(3.0)
    until(flight, TunerState.ROLLING_BACK)
    assert "gains-rolled-back" in flight.events
    assert tuner.gains.loops["velocity"][0] == tuner.ledger.owners.loops["velocity"][0]
    assert tuner.ledger.ceiling.loops["velocity"][0].p < MAX_STEP * 1.8
    before = flight.vehicle.body.position
    flight.run(2.0)
    assert math.dist(before, flight.vehicle.body.position) < 0.1


def test_a_step_that_is_interrupted_is_not_kept():
    flight = hovering()
    until(flight, TunerState.VERIFYING)
    flight.supervisor.freeze_adaptation()
    flight.run(1.0)
    assert flight.gains("total")["velocity/p/x"] == pytest.approx(1.8, rel=0.01)


def test_a_right_stored_model_shortens_the_probing():
    def first_step_s(**values):
        events = summary("hover", **X500, **values)["events"]
        return next(event["time_s"] for event in events if event["name"] == "gain-step")

    assert first_step_s(vehicle__stored_model="own") < first_step_s() - 1.5


@pytest.mark.parametrize("seed", [1003, 1008, 1068, 1075])
def test_a_wrong_stored_model_is_rejected_before_any_step(seed):
    frame = {"vehicle__airframe": "random", "vehicle__seed": seed, "vehicle__tune": "cautious"}
    result = summary(**frame, vehicle__stored_model="crazyflie")
    assert result["completed"]
    assert "gain-step" not in names(result)[: names(result).index("stored-model-rejected")]


def test_the_report_shows_the_tuner_and_a_rejected_model(tmp_path):
    words = ["--airframe", "large_quad", "--set", "vehicle.stored_model=crazyflie"]
    assert run(["sim", "hover", *words, "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert " s the tuner rejected the stored model: roll responds" in page
    assert "<h3>The tuner</h3>" in page
    assert "roll, measured" in page


def test_rcac_lowers_the_error_in_fast_flight_and_costs_no_body_rate():
    ours, without = (
        summary("figure-eight", **X500, **FAST, adaptation__model__rcac=on) for on in (True, False)
    )
    assert ours[ERROR] < min(0.06, without[ERROR])
    assert ours[RATE] < 1.05 * without[RATE]
