"""RCAC, the ceiling and the identifier in whole flights."""

import numpy as np
import pytest
from simulated import ERROR, RATE, Flight, summary

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.messages import AttitudeOutput, Event, Phase
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.schema import TERMS

X500 = {"vehicle__airframe": "x500_real", "vehicle__delay_ms": 28}
DETUNED = X500 | {"alpha_p": 0.3}
FAST = {
    "mission__duration_s": 90,
    "mission__speed_m_s": 6,
    "mission__acceleration_m_s2": 7,
    "mission__jerk_m_s3": 20,
}
WHOLE = "position_rms_m"


def hovering(**values):
    return Flight(load_mission("hover"), **X500 | {"mission__duration_s": 900} | values)


def names(result):
    return [event["name"] for event in result["events"]]


def time_of(result, name):
    return result["events"][names(result).index(name)]["time_s"]


def detail(flight, name):
    return next(
        each.detail for each in flight.sent if isinstance(each, Event) and each.name == name
    )


def p_gains(flight, kind="total"):
    return {name: value for name, value in flight.gains(kind).items() if "/p/" in name}


@pytest.mark.parametrize("seed", range(3))
def test_a_detuned_x500_has_its_model_in_three_seconds_and_tracks_the_whole_mission(seed):
    result = summary(**DETUNED, vehicle__seed=seed)
    assert time_of(result, "identified") - time_of(result, "lift-off") < 3.0
    assert result[WHOLE] < 0.1
    assert result["position_max_m"] < 0.3
    assert [each for each in result["events"] if each["severity"] != "info"] == []
    assert "aircraft-changed" not in names(result)


def test_every_gain_stays_between_the_owners_and_its_ceiling_and_all_four_loops_rise():
    flight = Flight(load_mission("default"), **DETUNED)
    own = p_gains(flight)
    flight.run(until=Phase.MISSION)
    for _ in range(200):
        flight.run(0.1)
        tops = p_gains(flight, "max")
        for name, gain in p_gains(flight).items():
            assert own[name] - 1e-9 <= gain <= 1.03 * tops[name]
    assert all(p_gains(flight)[f"{loop}/p/x"] > 1.15 * own[f"{loop}/p/x"] for loop in TERMS)


@pytest.mark.parametrize("loop", TERMS)
@pytest.mark.parametrize("change", [{"p0": 1e-12}, {"sigma": -1.0}])
def test_without_its_rcac_a_loop_keeps_its_gains_and_the_error_grows(loop, change):
    values = {f"adaptation__{loop}__{name}": value for name, value in change.items()}
    frame = {"vehicle__airframe": "random", "vehicle__seed": 1007, "vehicle__tune": "cautious"}
    flight = Flight(load_mission("default"), **frame, alpha_p=0.3, **values)
    own = p_gains(flight)[f"{loop}/p/x"]
    flight.run(25.0)
    assert p_gains(flight)[f"{loop}/p/x"] == pytest.approx(own, rel=0.02)
    without, whole = (summary(**frame, alpha_p=0.3, **each)[WHOLE] for each in (values, {}))
    assert without > 1.2 * whole


def test_the_penalty_on_the_output_settles_the_gains_below_their_ceiling():
    def shares(penalty):
        flight = Flight(load_mission("default"), **DETUNED, adaptation__control_penalty=penalty)
        flight.run(30.0)
        gains, tops = p_gains(flight), p_gains(flight, "max")
        return np.mean([gains[name] / tops[name] for name in gains])

    assert shares(0.0) > shares(1.0) + 0.05 > shares(4.0) + 0.1


def test_without_rcac_the_gains_go_straight_to_the_ceiling():
    flight = hovering(alpha_p=0.3, adaptation__model__rcac=False, adaptation__rate__p0=1e-12)
    flight.run(20.0)
    assert p_gains(flight) == pytest.approx(p_gains(flight, "max"))


def test_fast_flight_is_held_to_five_centimetres():
    results = [summary("figure-eight", **X500, **FAST, vehicle__seed=seed) for seed in range(4)]
    assert np.mean([each[ERROR] for each in results]) < 0.055
    stock = summary("figure-eight", **X500, **FAST, adaptation__enabled=False)
    assert results[0][RATE] < 1.05 * stock[RATE]


def test_the_measured_sensitivity_is_that_of_the_gains_that_fly():
    """A position loop that never hears its ceiling leaves the thrust loop slow."""

    def measured(is_deaf):
        flight = hovering(alpha_p=0.3)
        if is_deaf:
            flight.loop._position.miss("attitude_loop", 1e9)
        flight.run(25.0)
        return float(detail(flight, "gains-verified").rpartition("thrust ")[2])

    assert measured(True) < measured(False) - 0.2


def test_a_measured_peak_that_is_too_high_lowers_the_ceiling():
    """The frame gets lighter once the model is complete, by too little to make it ring."""
    flight = hovering(level="torque", alpha_p=0.3)
    while "verifying" not in flight.events:
        flight.run(0.1)
    before = p_gains(flight, "max")["attitude/p/y"]
    flight.vehicle.body.scale_inertia(0.7)
    flight.run(8.0)
    assert "has too little stability margin" in detail(flight, "ceiling-lowered")
    assert "gains-verified" not in flight.events[: flight.events.index("ceiling-lowered")]
    assert p_gains(flight, "max")["attitude/p/y"] < 0.8 * before


def test_a_frame_that_changes_in_the_final_descent_lands_calmly():
    flight = hovering(alpha_p=0.3, level="torque", vehicle__delay_ms=8, mission__duration_s=0)
    flight.run(until=Phase.LANDING)
    flight.vehicle.body.scale_inertia(0.3)
    steps = [each for each in flight.run(until=Phase.TOUCHDOWN) if isinstance(each, AttitudeOutput)]
    assert "oscillate" in detail(flight, "ceiling-lowered")
    assert max(abs(each.step.state.rates[0]) for each in steps[-200:]) < 0.5


@pytest.mark.parametrize("fault", ["identifier-dies@20", "identifier-stalls@20+5"])
def test_losing_the_identifier_changes_nothing_but_an_event(fault):
    whole, without = (summary(**DETUNED, vehicle__faults=each) for each in ("", fault))
    assert without[WHOLE] == whole[WHOLE]
    more = ["identifier-silent", *["identifier-resumed"] * ("stalls" in fault)]
    assert [name for name in names(without) if name not in names(whole)] == more


def test_the_probe_stops_when_the_identifier_dies():
    flight = hovering(vehicle__faults="identifier-dies@4")
    flight.run(10.0)
    assert not any(any(each.probe) for each in flight.run(2.0) if isinstance(each, AttitudeOutput))


@pytest.mark.parametrize("seed", [1002, 1006, 1068])
def test_without_an_identifier_it_flies_under_a_constant_ceiling_and_says_so(seed):
    frame = {"vehicle__airframe": "random", "vehicle__seed": seed, "vehicle__tune": "cautious"}
    flight = Flight(load_mission("default"), **frame, alpha_p=0.5)
    flight.loop._identifier.alive = False
    flight.run()
    assert {"no-identifier", "mission-complete"} <= set(flight.events)
    ours = summary(**frame, alpha_p=0.5, vehicle__faults="identifier-dies@0")
    assert ours[WHOLE] < summary(**frame, alpha_p=0.5, adaptation__enabled=False)[WHOLE]


@pytest.mark.parametrize("seed", [1003, 1008, 1068, 1075])
def test_a_stored_model_is_accepted_if_it_is_the_aircrafts_and_else_changes_nothing(seed):
    frame = {"vehicle__airframe": "random", "vehicle__seed": seed, "vehicle__tune": "cautious"}
    assert "stored-model-accepted" in names(summary(**frame, vehicle__stored_model="own"))
    wrong = summary(**frame, vehicle__stored_model="crazyflie")
    assert wrong["completed"]
    assert "stored-model-rejected" in names(wrong)
    assert wrong[WHOLE] == summary(**frame)[WHOLE]


@pytest.mark.parametrize("preset", ["paper", "paper_x500"])
def test_the_papers_law_completes_under_the_ceiling_where_it_fails_without(preset):
    flown = {"level": "torque", "alpha_p": 0.3, "mission__duration_s": 150}
    assert not summary(**flown, preset=preset)["completed"]
    guarded = summary(**flown, preset=f"{preset}_guarded")
    assert guarded["completed"]
    assert guarded[ERROR] < 0.3 * summary(**flown, adaptation__enabled=False)[ERROR]
    assert guarded[RATE] < 0.5


def test_a_failed_flight_writes_no_gains(tmp_path):
    words = ["--preset", "paper_x500", "--level", "torque", "--alpha-p", "0.3"]
    assert run(["sim", *words, "--out", str(tmp_path)]) == 1
    assert (tmp_path / "report.html").exists()
    assert not (tmp_path / "gains.yaml").exists()


def test_the_report_shows_the_identifier_and_a_rejected_model(tmp_path):
    words = ["--airframe", "large_quad", "--set", "vehicle.stored_model=crazyflie"]
    assert run(["sim", "hover", *words, "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert " s it rejected the stored model: roll has" in page
    assert "<h3>The identifier</h3>" in page
    assert "roll, measured" in page
