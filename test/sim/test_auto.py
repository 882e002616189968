"""The preset `auto`: a quick seeded draw from benchmarks/auto.py and population.py."""

import json

import pytest
from auto import peak, x500
from flights import FIXED, fly
from identification import drawn_case
from simulated import ERROR, RATE, Flight, summary

from adaptive_autopilot.analysis.replay import replay
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.messages import AttitudeOutput, Phase
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.sim.airframes import load_airframe


def names(result):
    return [event["name"] for event in result["events"]]


def hovering(**values):
    return Flight(
        load_mission("hover"), vehicle__airframe="x500_real", mission__duration_s=900, **values
    )


@pytest.mark.parametrize("scenario", ["nominal", "wind", "payload-drop", "chipped-prop"])
def test_the_measured_x500_is_held_to_six_centimetres(scenario):
    ours, stock = (fly(x500(scenario=scenario) | extra, 0) for extra in ({}, FIXED))
    assert ours[ERROR] < 0.06
    assert ours[RATE] < 1.5 * stock[RATE]
    assert ours["yaw_rms_deg"] < stock["yaw_rms_deg"]
    assert ("aircraft-changed" in names(ours)) == (scenario in ("payload-drop", "chipped-prop"))


@pytest.mark.parametrize("level", ["rates", "torque", "position"])
@pytest.mark.parametrize("seed", [1000, 1002, 1006, 1068])
def test_a_drawn_airframe_flies_better_than_its_cautious_tune(seed, level):
    case = drawn_case(seed) | {"vehicle.tune": "cautious", "level": level, "vehicle.delay_ms": 8}
    ours, fixed = fly(case, seed), fly(case | FIXED, seed)
    assert ours["completed"]
    assert ours[ERROR] < fixed[ERROR]


@pytest.mark.parametrize(("seed", "rings_in"), [(1006, "hover"), (1068, "default")])
def test_a_heavy_frame_whose_tune_rings_across_the_link_is_made_calmer(seed, rings_in):
    """The first frame rings so little that the default mission's own body rate hides it."""
    case = drawn_case(seed) | {"vehicle.tune": "cautious", "level": "torque", "vehicle.delay_ms": 8}
    for mission in {"default", rings_in}:
        long = case | {"mission.source": mission, "mission.duration_s": 120.0}
        ours, fixed = fly(long, seed), fly(long | FIXED, seed)
        assert ours["completed"]
        assert ours[RATE] < (0.9 if mission == rings_in else 1.0) * fixed[RATE]


def test_defaults_that_ring_on_a_heavy_frame_are_lowered():
    ours, fixed = (fly(drawn_case(1075) | extra, 1075) for extra in ({}, FIXED))
    assert not fixed["completed"]
    assert ours["completed"]


@pytest.mark.parametrize("seed", [0, 1002, 1003])
def test_a_fifth_of_the_gains_is_recovered_from(seed):
    ours = fly(x500(alpha_p=0.2) | {"mission.duration_s": 80.0}, seed)
    assert ours["completed"]
    assert ours[ERROR] < 0.5 * fly(x500() | FIXED, 0)[ERROR]


@pytest.mark.parametrize("seed", [0, 1002, 1003])
def test_a_twentieth_of_the_gains_is_recovered_from(seed):
    ours = fly(x500(alpha_p=0.05), seed)
    assert ours["completed"]
    assert ours[ERROR] < fly(x500() | FIXED, 0)[ERROR]


@pytest.mark.parametrize(("scenario", "share"), [("wind", 0.5), ("payload-drop", 0.65)])
def test_a_disturbance_in_a_hover_costs_less_than_it_costs_stock(scenario, share):
    flown = x500(scenario=scenario)
    assert peak(flown, 0) < share * peak(flown | FIXED, 0)


def test_the_gains_depend_on_the_aircraft_and_not_on_the_preset():
    def attitude_gain(seed):
        flight = Flight(load_mission("default"), **drawn_case(seed), vehicle__tune="cautious")
        flight.run(25.0)
        return flight.gains("total")["attitude/p/x"]

    assert attitude_gain(1008) > 1.5 * attitude_gain(1068)


def test_probing_is_announced_and_can_be_turned_off():
    for probing in (True, False):
        flight = hovering(adaptation__model__probing=probing)
        outputs = [each for each in flight.run(15.0) if isinstance(each, AttitudeOutput)]
        assert any(any(each.probe) for each in outputs) == probing
        assert ("probing" in flight.events) == probing
    assert flight.gains("total")["attitude/p/x"] == 6.5


def test_a_long_hover_with_vibration_neither_learns_nor_forgets():
    flight = hovering()
    flight.run(30.0)
    model = flight.loop.identifier.experiment.aircraft
    for rotor in flight.vehicle.body.rotors:
        rotor.imbalance = 0.2
    for _ in range(12):
        flight.sent = [each for each in flight.sent if hasattr(each, "severity")]
        flight.run(10.0)
    assert flight.loop.identifier.experiment.aircraft == model
    assert flight.events.count("probing") == 1


def test_turning_adaptation_off_under_a_load_does_not_drop_the_vehicle():
    flight = hovering(vehicle__scenario="payload", vehicle__onset_s=20.0)
    flight.run(45.0)
    height = flight.height
    flight.supervisor.enable_adaptation(False)
    for _ in range(30):
        flight.run(0.1)
        assert flight.height == pytest.approx(height, abs=0.15)


def test_a_reset_forgets_the_model_and_learns_it_again():
    flight = hovering()
    flight.run(25.0)
    flight.supervisor.reset_adaptation()
    flight.run(1.0)
    assert flight.loop.identifier.experiment.aircraft is None
    assert flight.gains("total")["velocity/p/x"] < 2.2  # the constant ceiling
    flight.run(20.0)
    assert flight.events.count("identified") == 2
    assert flight.supervisor.phase is Phase.MISSION


def test_a_flight_is_recorded_replayed_exported_and_starts_the_next(tmp_path, capsys):
    first, second = tmp_path / "first", tmp_path / "second"
    common = ["--airframe", "x500_real", "--alpha-p", "0.3"]
    assert run(["sim", *common, "--out", str(first)]) == 0
    for node in replay(first / "bag", {}).values():
        assert node.command_difference == node.gain_difference == 0.0
    (flight,) = read_flights(first)
    truth = load_airframe("x500_real").effectiveness()
    assert flight.gains["model/effectiveness/x/value"].values[-1] == pytest.approx(
        truth[0], rel=0.15
    )
    assert flight.gains["attitude/phase_margin_deg/x/value"].values[-1] > 40
    assert flight.gains["tuner/predicted_peak/roll/value"].values[-1] < 2.0
    assert read_parameter_file(first / "gains.yaml")["model.effectiveness"] == pytest.approx(
        truth, rel=0.15
    )

    capsys.readouterr()
    assert run(["export", str(first), "--out", str(tmp_path / "x.params"), "--json"]) == 0
    assert "The rate loop keeps" in json.loads(capsys.readouterr().out)["notes"][0]
    assert "designed" in (tmp_path / "x.params").read_text()
    assert (
        run(["sim", *common[:2], "--params", str(first / "gains.yaml"), "--out", str(second)]) == 0
    )
    (again,) = read_flights(second)
    assert "stored-model-accepted" in [event.name for event in again.events]
    errors = [f.columns["position_error"][f.tracked].std() for f in (flight, again)]
    assert errors[1] < 1.05 * errors[0]


def test_the_report_says_what_was_learned_and_when(tmp_path):
    assert (
        run(
            ["sim", "--airframe", "x500_real", "--scenario", "payload-drop", "--out", str(tmp_path)]
        )
        == 0
    )
    page, (flight,) = (tmp_path / "report.html").read_text(), read_flights(tmp_path)
    learned = next(event for event in flight.events if event.name == "identified")
    assert f"At {learned.time_s:.0f} s it identified the aircraft." in page
    final = flight.gains["model/effectiveness/x/value"].values[-1]
    assert f"The final model: effectiveness {final:.0f}," in page
    assert " s the aircraft changed: it" in page
    assert "margins of the last gains: rate" in page
    assert "<h3>The model</h3>" in page


def test_choosing_robust_warns_of_its_limit():
    warnings = [e for e in summary("hover", preset="robust")["events"] if e["severity"] != "info"]
    assert "few kilograms" in warnings[0]["detail"]


def test_a_slow_frame_that_rings_is_not_harmed_while_there_is_no_model():
    slow = drawn_case(1068) | {"vehicle.tune": "cautious", "adaptation.model.probing": False}
    slow |= {"gains.velocity.p": (1.2, 1.2, 2.5), "gains.velocity.i": (0.4, 0.4, 1.0)}
    assert fly(slow, 1068)[ERROR] < 1.3 * fly(slow | FIXED, 1068)[ERROR]


def test_at_level_position_px4s_attitude_gain_bounds_the_outer_loops():
    def flown(attitude_p):
        inner = {"level": "position", "gains.attitude.p": attitude_p}
        flight = Flight(load_mission("default"), **x500(alpha_p=0.3) | inner)
        flight.run(25.0)
        assert "probing" not in flight.events
        return flight.gains("total")["velocity/p/x"]

    assert flown((21.0, 21.0, 9.0)) > 2.0  # PX4's own are 0.3 of these
    assert flown((7.0, 7.0, 9.0)) < 0.9
