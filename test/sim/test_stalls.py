"""Whole flights in which a node is held up, and flights that follow another."""

import pytest
from simulated import SHORT, Flight, settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.maths.vectors import norm
from adaptive_autopilot.errors import InputError
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.parameters.schema import LEVELS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.sources import checked_mission, nodes_mission
from adaptive_autopilot.sim.faults import STALLS
from adaptive_autopilot.sim.monitor import monitored

LOOPS = ("position-loop", "attitude-loop")


def stalled(faults, **values):
    return Flight(preset="robust", vehicle__faults=faults, **values)


def watched(**values):
    chosen = simulated(settings(**values))
    external = chosen.text("mission.source") == "external"
    return monitored(checked_mission(chosen, simulated=True) if external else SHORT, chosen)


def names(monitor):
    return [event["name"] for event in monitor.trace.events]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("loop", LOOPS)
def test_after_a_stall_the_vehicle_stops_and_then_completes_its_mission(loop, level):
    flight = stalled(f"{loop}-stalls@8.6+0.3", level=level)
    flight.run(until=Phase.HOLDING)
    assert norm(flight.vehicle.body.velocity) > 1.5
    flight.run(until=Phase.MISSION)
    assert norm(flight.vehicle.body.velocity) < 0.7
    assert flight.height == pytest.approx(3.0, abs=0.4)
    flight.run()
    assert flight.events.index(f"{loop}-stalls") < flight.events.index("resumed")
    assert flight.events[-1] == "mission-complete"
    assert flight.vehicle.body.position[:2] == pytest.approx((9.0, 4.0), abs=0.3)


def test_a_stall_shorter_than_the_timeout_interrupts_nothing():
    flight = stalled("attitude-loop-stalls@8+0.05")
    flight.run()
    assert "attitude-loop-stalls" not in flight.events
    assert "mission-complete" in flight.events


@pytest.mark.parametrize("fault", ["position-loop-dies@8", "position-loop-stalls@8+2.5"])
def test_a_loop_that_stays_silent_for_2_s_ends_in_a_landing(fault):
    flight = stalled(fault)
    flight.run(until=Phase.HOLDING)
    flight.run(1.9)
    assert flight.events[-1] == "position-loop-stalls"
    flight.run(0.3)
    assert "position-loop-dies" in flight.events
    assert flight.commander.nav_state == m.NAV_LAND
    flight.run()
    assert not {"resumed", "crashed", "mission-complete"} & set(flight.events)


@pytest.mark.parametrize(("most", "completes"), [(2, False), (3, True)])
def test_stalls_that_keep_happening_end_in_a_landing(most, completes):
    faults = ",".join(f"attitude-loop-stalls@{at}+0.2" for at in (4, 8, 12))
    flight = stalled(faults, safety__max_stalls=most)
    flight.run()
    assert flight.events.count("resumed") == most
    assert ("mission-complete" in flight.events) == completes
    assert ("attitude-loop-dies" in flight.events) != completes
    assert "crashed" not in flight.events


def test_a_paused_flight_stays_paused_after_a_stall():
    flight = stalled("attitude-loop-stalls@10+0.2")
    flight.run(9.0)
    assert flight.supervisor.pause(flight.vehicle.time)
    flight.run(until=Phase.HOLDING)
    flight.run(4.0)
    assert flight.supervisor.phase is Phase.PAUSED
    assert flight.supervisor.start(flight.vehicle.time)
    flight.run()
    assert "mission-complete" in flight.events


def test_a_landing_goes_on_after_a_stall():
    plain = stalled("")
    plain.run(until=Phase.LANDING)
    flight = stalled(f"attitude-loop-stalls@{plain.vehicle.time - 0.5}+0.2")
    flight.run(until=Phase.LANDING)
    flight.run(until=Phase.HOLDING)
    flight.run(until=Phase.LANDING)
    flight.run()
    assert flight.events[-1] == "mission-complete"


def test_a_request_to_land_during_the_hold_is_not_undone():
    flight = stalled("attitude-loop-stalls@8+0.2")
    flight.run(until=Phase.HOLDING)
    assert flight.supervisor.land(flight.vehicle.time)
    flight.run()
    assert "resumed" not in flight.events
    assert flight.events[-2:] == ["handed-over", "disarmed"]


def test_a_stall_before_lift_off_ends_the_flight():
    flight = stalled("attitude-loop-stalls@0.5+0.2")
    flight.run()
    assert "attitude-loop-dies" in flight.events
    assert "lift-off" not in flight.events


@pytest.mark.parametrize("level", ["rates", "position"])
@pytest.mark.parametrize("length", [2.35, 2.6])
def test_a_landing_that_the_loops_asked_for_is_not_taken_for_the_users(length, level):
    values = {"mission__source": "external", "vehicle__setpoints": "circle", "level": level}
    (flight,) = watched(preset="robust", vehicle__faults=f"mission-stalls@6+{length}", **values)
    assert {"mission-dies", "handed-over"} <= set(names(flight))
    assert not {"mission-complete", "pilot-takeover"} & set(names(flight))


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("stall", ["8.6+0.33", "8.6+0.6", "8.6+2.1", "14+1.5"])
def test_a_mission_or_a_landing_outlasts_a_stall_of_the_supervisor(stall, level):
    (flight,) = watched(level=level, vehicle__faults=f"mission-stalls@{stall}")
    assert flight.broken == {}
    assert flight.trace.summary()["completed"]
    assert not {"mission-dies", "link-loss"} & set(names(flight))


@pytest.mark.parametrize("length", [0.35, 1.0])
def test_a_mission_that_has_touched_down_is_completed_although_the_supervisor_stalls(length):
    times = {event["name"]: event["time_s"] for event in watched()[0].trace.events}
    at = times["touchdown"] - times["armed"] + 0.3
    (flight,) = watched(vehicle__faults=f"mission-stalls@{at}+{length}")
    assert "mission-dies" in names(flight)
    assert flight.trace.summary()["completed"]


def test_a_link_that_fails_during_a_stall_of_the_supervisor_is_still_lost():
    (flight,) = watched(vehicle__faults="mission-stalls@8+1.5,link-loss@8.3")
    assert "link-loss" in names(flight)
    assert "resumed" not in names(flight)


@pytest.mark.parametrize("level", LEVELS)
def test_a_gap_that_only_the_sending_loop_finds_too_long_ends_the_supervisors_command(level):
    flight = stalled("", level=level)
    flight.run(until=Phase.MISSION)
    sender = flight.loop.position_loop if level == "position" else flight.loop.attitude_loop
    sender._authority.on_sample(flight.vehicle.time - 0.41)
    began = flight.vehicle.time
    flight.run(until=Phase.RELEASED)
    assert flight.vehicle.time - began < 0.15
    assert flight.events[-1] == "link-loss"


def test_the_nodes_agree_after_a_stall_near_the_offboard_timeout_on_a_lossy_link():
    link = {"delay_ms": 20, "packet_loss": 0.166, "skew_ms": 21, "jitter_ms": 5, "seed": 859}
    (flight,) = watched(
        level="position",
        adaptation__enabled=False,
        vehicle__faults="companion-stalls@2.85+0.374",
        **{f"vehicle__{name}": value for name, value in link.items()},
    )
    assert flight.broken == {}
    assert "link-loss" in names(flight)


def test_a_landing_that_a_loop_asks_for_as_the_supervisor_wakes_is_not_taken_for_the_pilots():
    link = {"delay_ms": 4, "packet_loss": 0.157, "skew_ms": 29, "odometry_hz": 50, "seed": 1904}
    (flight,) = watched(
        level="position",
        adaptation__enabled=False,
        vehicle__faults="mission-stalls@2.91+0.32",
        **{f"vehicle__{name}": value for name, value in link.items()},
    )
    assert names(flight)[-4:] == ["mission-stalls", "mission-dies", "handed-over", "disarmed"]


@pytest.mark.parametrize("fault", ["attitude-loop-stalls@{}+0.3", "nan-state@{}"])
def test_just_above_the_ground_px4_finishes_the_landing_without_a_hold(fault):
    def events_at(faults):
        (flight,) = watched(vehicle__faults=faults, safety__after_handover="hold")
        return flight, {event["name"]: event["time_s"] for event in flight.trace.events}

    times = events_at("")[1]
    flight, _ = events_at(fault.format(times["touchdown"] - times["armed"] - 2.3))
    assert flight.holding_s == 0.0
    assert names(flight)[-3:] == ["handed-over", "disarmed", "mission-complete"]


@pytest.mark.parametrize("skew_ms", [-20, 20])
@pytest.mark.parametrize("fault", STALLS)
def test_no_stall_near_a_timeout_splits_the_nodes(fault, skew_ms):
    for length in (0.075, 0.31, 0.39):
        faults = f"{fault}@8+{length}"
        (flight,) = watched(preset="robust", vehicle__faults=faults, vehicle__skew_ms=skew_ms)
        assert flight.broken == {}
        assert "disarmed" in names(flight)


@pytest.mark.parametrize(
    "values",
    [
        {"vehicle__faults": "mission-stalls@5+0.1"},
        {"vehicle__flights": 2},
        {"mission__source": "external", "vehicle__setpoints": "circle"},
    ],
)
def test_what_needs_one_process_is_refused_for_separate_nodes(values):
    with pytest.raises(InputError, match="only in `sim`"):
        nodes_mission(settings(**values), simulated=True)


@pytest.mark.parametrize(
    "values",
    [
        {"preset": "paper", "alpha_p": 0.5},
        {
            "preset": "robust",
            "vehicle__faults": "attitude-loop-stalls@8+0.2",
            "safety__max_stalls": 1,
        },
        {
            "preset": "robust",
            "mission__source": "external",
            "vehicle__setpoints": "circle",
            "mission__duration_s": 8,
        },
    ],
)
def test_a_second_flight_flies_as_the_first(values):
    first, second = watched(vehicle__flights=2, **values)
    before, after = first.trace.summary(), second.trace.summary()
    assert before["completed"]
    assert after["completed"]
    assert after["position_rms_m"] == pytest.approx(before["position_rms_m"], rel=0.15)


def test_a_second_flight_is_probed_again():
    assert ["probing" in names(each) for each in watched(vehicle__flights=2)] == [True, True]


def test_a_second_flight_adapts_again_after_a_limit_turned_adaptation_off():
    values = {"preset": "paper", "alpha_p": 0.3, "safety__max_error_m": 0.4}
    first, second = watched(vehicle__flights=2, **values)
    assert "adaptation-off" in names(first)
    assert second.adapted_at_lift_off


def test_a_second_flight_holds_for_the_pilot_though_the_first_was_told_to_land():
    values = {"vehicle__faults": "nan-state@6", "safety__after_handover": "hold"}
    first, second = watched(preset="robust", vehicle__flights=2, **values)
    assert second.holding_s == pytest.approx(first.holding_s, abs=0.1)
    assert first.holding_s > 10.0
