"""Each hard invariant can fire. Where the nodes do not break one, the test does."""

import math

import pytest
from simulated import SHORT, Flight, settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.missions.mission import Mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.sim.monitor import Monitor, monitored

FIXED = {"preset": "robust", "adaptation__enabled": False}


def broken(tamper=lambda flight, sent: sent, **values):
    """From 7 s on, the monitor sees what `tamper` makes of each step's messages."""
    flight, monitor = Flight(**FIXED, **values), Monitor(settings(**FIXED, **values), 0.0)
    while not flight.loop.finished() and flight.vehicle.time < 15.0:
        sent = flight.loop.step()
        monitor.take(flight.loop, tamper(flight, sent) if flight.vehicle.time > 7.0 else sent)
    monitor.finish(flight.vehicle.time)
    return monitor.broken


def with_thrust(thrust):
    def tamper(_, sent):
        return [
            m.PositionOutput(each.step, thrust, each.position, each.velocity)
            if isinstance(each, m.PositionOutput)
            else each
            for each in sent
        ]

    return tamper


@pytest.mark.parametrize("faults", ["", "pilot-takeover@6", "attitude-loop-dies@6"])
def test_a_sound_flight_and_a_named_hand_over_break_nothing(faults):
    assert broken(vehicle__faults=faults) == {}


def test_an_exception_is_caught_and_named():
    def script(time_s):
        return Reference((0.0, 0.0, -2.0 / (time_s < 1.0)))

    mission = Mission("external", (), external=True, script=script)
    chosen = settings(mission__source="external", mission__duration_s=5, **FIXED)
    (flight,) = monitored(mission, simulated(chosen))
    assert "ZeroDivisionError" in flight.broken["exception"]


def test_a_command_that_is_not_finite_is_found():
    assert "not-finite" in broken(with_thrust((math.nan, 0.0, -0.5)))


@pytest.mark.parametrize(
    ("thrust", "seen"),
    [((0.3, 0.0, 0.1), "point up"), ((0.0, 0.0, -0.05), "limits"), ((0.6, 0.0, -0.9), "limits")],
)
def test_thrust_that_points_down_or_passes_a_limit_is_found(thrust, seen):
    assert seen in broken(with_thrust(thrust))["thrust"]


def test_thrust_that_cannot_fall_to_its_lower_limit_is_found():
    def tamper(flight, sent):
        flight.vehicle.body.pull = (0.0, 0.0, -100.0)
        return sent

    assert "thrust" not in broken(tamper)
    stuck = with_thrust((0.0, 0.0, -0.2))
    assert (
        "fall freely" in broken(lambda flight, sent: stuck(flight, tamper(flight, sent)))["thrust"]
    )


def test_touching_the_ground_in_the_mission_is_found_even_if_gently():
    def tamper(flight, sent):
        flight.vehicle.body.velocity = (0.0, 0.0, 1.0)
        return sent

    assert "touched the ground in MISSION" in broken(tamper)["ground-contact"]


def test_a_loop_that_stays_on_old_guidance_is_found():
    steps = []

    def tamper(_, sent):
        steps.extend(each.step for each in sent if isinstance(each, m.PositionOutput))
        return [
            m.PositionOutput(steps[0], each.thrust, each.position, each.velocity)
            if isinstance(each, m.PositionOutput)
            else each
            for each in sent
        ]

    assert "does not follow the supervisor" in broken(tamper)["authority"]


def test_two_senders_are_found():
    def tamper(_, sent):
        return sent + [m.TrajectorySetpoint(g.reference) for g in sent if isinstance(g, m.Guidance)]

    assert "both send" in broken(tamper)["authority"]


def test_a_hand_over_without_an_event_is_found():
    def tamper(_, sent):
        return [each for each in sent if not isinstance(each, m.Event)]

    assert set(broken(tamper, vehicle__faults="pilot-takeover@6")) == {"silent-handover"}


def test_a_short_stall_that_ends_the_mission_is_found():
    chosen = settings(vehicle__faults="attitude-loop-stalls@6+0.2", safety__max_stalls=0, **FIXED)
    (flight,) = monitored(SHORT, simulated(chosen))
    assert set(flight.broken) == {"stall-ends-mission"}


def test_tipping_over_after_px4_has_landed_is_found():
    flight = Flight(**FIXED, vehicle__faults="pilot-takeover@6", vehicle__tipping=True)
    monitor = Monitor(settings(**FIXED), 0.0)
    while not flight.loop.finished():
        if flight.commander.nav_state == m.NAV_LAND:
            flight.vehicle.body.slope = (1.1, 0.0, 0.0)
        monitor.take(flight.loop, flight.loop.step())
    assert "tipped over" in monitor.broken["ground-contact"]


def test_a_vehicle_that_px4_cannot_stop_is_a_fly_away():
    frame = {"vehicle__airframe": "random", "vehicle__tune": "cautious"}
    storm = {"vehicle__faults": "pilot-takeover@8", "vehicle__disturbances": "wind:4@8"}
    chosen = settings(**FIXED, **frame, **storm)
    assert "strayed" in monitored(SHORT, simulated(chosen))[0].broken["fly-away"]
