"""What the search draws, how it shrinks, and that each invariant that needs a twin can fire."""

from unittest.mock import Mock

import pytest
from simulated import settings_of

from adaptive_autopilot.parameters.schema import LEVELS, SETPOINT_PATTERNS, TERMS
from adaptive_autopilot.search.stress import invariants
from adaptive_autopilot.search.stress.comparison import worse_than_twin
from adaptive_autopilot.search.stress.draw import draw
from adaptive_autopilot.search.stress.invariants import judge
from adaptive_autopilot.search.stress.search import shrunk, size_of
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.faults import FAULTS, STALLS, parse_faults
from adaptive_autopilot.sim.population import airframe_of
from adaptive_autopilot.sim.scenarios import parse_disturbances

RINGS = "hover --preset paper --set adaptation.attitude.theta0.p=[20,20,0]"
MILD_RING = "hover --preset paper --set adaptation.attitude.theta0.p=[14,14,0] --airframe x500_real"


@pytest.fixture(scope="module")
def drawn():
    return [resolve(draw({}, 0, flight)) for flight in range(500)]


def test_the_seed_and_the_flights_number_decide_the_draw():
    assert draw({}, 4, 7) == draw({}, 4, 7)
    assert len({str(draw({}, seed, flight)) for seed in range(3) for flight in range(3)}) == 9


def test_the_draws_span_what_the_manual_lists(drawn):
    def seen(name):
        return {each.values[name] for each in drawn}

    masses = [airframe_of(each).mass_kg for each in drawn]
    hovers = seen("vehicle.hover_thrust") - {0.0}
    assert min(masses) < 0.04
    assert 30.0 < max(masses) <= 40.0
    assert (min(hovers), max(hovers)) == pytest.approx((0.15, 0.75), abs=0.02)
    assert (min(seen("vehicle.delay_ms")), max(seen("vehicle.delay_ms"))) == pytest.approx(
        (0, 120), abs=3
    )
    assert seen("level") == set(LEVELS)
    assert seen("vehicle.setpoints") == {"none", *SETPOINT_PATTERNS}
    assert seen("vehicle.flights") == {1, 2}
    faults = {fault.name for text in seen("vehicle.faults") for fault in parse_faults(text)}
    assert faults == {*FAULTS, *STALLS} - {"packet-loss", "identifier-dies", "identifier-stalls"}
    assert max(seen("vehicle.packet_loss")) > 0.15


def test_the_draws_hold_what_real_flights_meet(drawn):
    found = [parse_disturbances(each.text("vehicle.disturbances")) for each in drawn]
    names = {name for each in found for name in each}
    assert {"sensor-bias", "ground-effect", "slope", "light-frame", "heavy-frame"} <= names
    motors = {each["weak-motor"][0] for each in found if "weak-motor" in each}
    assert min(motors) < 1.0 < max(motors) == 4.0
    assert {each.number("mission.duration_s") for each in drawn} >= {0.0, 600.0}
    assert {each.number("vehicle.land_stage_s") for each in drawn} == {0.33}


def test_nothing_is_drawn_that_freezes_the_motors(drawn):
    faults = ",".join(
        each.text("vehicle.faults") for each in drawn if each.text("level") == "torque"
    )
    assert {fault.name for fault in parse_faults(faults)} & {
        "link-gap",
        "link-loss",
        "companion-stalls",
        "mission-stalls",
    } == {"mission-stalls"}


@pytest.mark.parametrize(
    ("held", "also"),
    [
        ({"level": "rates", "vehicle.delay_ms": 12.0, "vehicle.faults": ""}, ()),
        ({"vehicle.airframe": "racer"}, ("vehicle.hover_thrust",)),
        ({"gains.rate.p": (0.1, 0.1, 0.1)}, ("vehicle.tune", "alpha_p")),
        ({"vehicle.scenario": "wind"}, ("vehicle.disturbances",)),
        ({"model.drag": 0.2}, ("vehicle.stored_model",)),
    ],
)
def test_what_is_held_is_never_drawn_and_nor_is_what_would_change_it(held, also):
    free, rest = ({name for n in range(30) for name in draw(each, 0, n)} for each in ({}, held))
    assert set(also) <= free
    assert not rest & {*held, *also}


def test_shrinking_keeps_just_what_the_failure_needs_and_rounds_it():
    values = {
        "level": "torque",
        "vehicle.delay_ms": 87.0,
        "vehicle.jitter_ms": 3.21,
        "vehicle.faults": "link-gap@3.14,mission-stalls@27.4+0.313,clock-jump@9",
    }

    def fails(trial):
        faults = parse_faults(trial.get("vehicle.faults", ""))
        stalled = any(0.305 < fault.duration_s < 0.32 for fault in faults)
        return stalled and trial.get("vehicle.delay_ms", 8.0) > 60.0

    smallest = shrunk(values, fails)
    assert smallest == {"vehicle.delay_ms": 90.0, "vehicle.faults": "mission-stalls@27+0.31"}
    assert (size_of(values), size_of(smallest)) == (6, 2)


def test_a_calm_flight_breaks_nothing():
    assert judge(settings_of("hover --preset robust")).violations == {}


def test_a_law_that_ends_a_flight_which_its_twin_completes_is_found():
    wrong_sign = "--set adaptation.position.p0=1 --set adaptation.position.sigma=-1"
    found = judge(settings_of(f"--preset paper {wrong_sign}"))
    assert found.violations["not-completed"] == "it ended with limit"


def test_a_law_that_rings_breaks_the_bounds_on_error_rate_and_oscillation():
    found = judge(settings_of(RINGS))
    assert {"peak-error", "body-rate", "oscillation"} <= set(found.violations)


@pytest.mark.parametrize(
    ("first", "second", "seen"),
    [
        ("", "--no-adapt", "without adaptation"),
        ("--preset auto", "--preset auto --set adaptation.model.probing=false", "not probed"),
        ("", "--fault pilot-takeover@6", "not completed"),
        ("", "--disturbance payload:1.5@10", "m against"),
        (
            "--fault nan-state@6 --set safety.after_handover=hold",
            "--fault nan-state@6",
            "did not hold",
        ),
    ],
)
def test_a_second_flight_that_differs_from_the_first_is_found(monkeypatch, first, second, seen):
    """The nodes keep nothing from one flight to the next, so two separate flights stand in."""
    settings = [settings_of(f"hover --preset robust {flags}") for flags in (first, second)]
    flights = [judge(each).flights[0] for each in settings]
    monkeypatch.setattr(invariants, "monitored", lambda *_: flights)
    assert seen in judge(settings[0]).violations["second-flight"]


def test_a_law_that_spoils_only_the_heading_is_found():
    found = judge(settings_of("--preset paper --set adaptation.attitude.theta0.p=[0,0,25]"))
    assert "yaw-error" in found.violations


def test_gains_without_margin_are_found_although_they_do_not_ring():
    frozen = " ".join(f"--set adaptation.{loop}.p0=1e-12" for loop in TERMS)
    stiff = "--set adaptation.attitude.theta0.p=[6,6,0] --airframe x500_real --delay-ms 28"
    found = judge(settings_of(f"hover --preset paper {frozen} {stiff}"))
    assert "sensitivity peak" in found.violations["margins"]
    assert "oscillation" not in found.violations


def test_the_soft_rules_apply_to_flights_that_the_pilot_ends():
    found = judge(settings_of(f"{MILD_RING} --fault pilot-takeover@18"))
    assert not found.twin.trace.summary()["completed"]
    assert {"body-rate", "oscillation"} <= set(found.violations)


def test_a_hard_touchdown_is_found():
    gentle, hard = (
        judge(settings_of(f"hover --no-adapt --set mission.landing_speed_m_s={speed}")).twin
        for speed in (0.4, 1.5)
    )
    assert "m/s" in worse_than_twin(hard, gentle)["touchdown"]
    assert "touchdown" not in worse_than_twin(gentle, hard)


def test_a_crash_is_excused_only_if_the_twin_crashed_no_later(monkeypatch):
    early, late = (
        judge(settings_of(f"hover --no-adapt --disturbance weak-motor:4@{at}")).twin
        for at in (8, 15)
    )
    chosen = settings_of("hover --disturbance weak-motor:4@8")
    for flights, exempt in (([late, early], True), ([early, late], False)):
        monkeypatch.setattr(invariants, "monitored", Mock(side_effect=[[x] for x in flights * 2]))
        found = judge(chosen)
        assert ("ground-contact" in found.violations) != exempt == found.unflyable


def test_a_crash_is_accepted_only_if_the_fixed_gains_cannot_fly_the_aircraft():
    unstable = judge(settings_of("hover --no-adapt --level torque --delay-ms 100"))
    assert unstable.unflyable
    assert "ground-contact" in unstable.flights[0].broken
    assert "ground-contact" not in unstable.violations
    by_the_law = judge(settings_of(RINGS))
    assert not by_the_law.unflyable
    assert "ground-contact" in by_the_law.violations
