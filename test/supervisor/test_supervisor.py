import math
import random

import pytest
from simulated import SHORT, Flight, settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.vectors import ZERO, norm, sub
from adaptive_autopilot.loops.logic import AttitudeLoopLogic, PositionLoopLogic
from adaptive_autopilot.messages import MODE_OFFBOARD, Phase
from adaptive_autopilot.messages.arrays import guidance_row
from adaptive_autopilot.missions.geofence import Circle, Fence
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.parameters.schema import LEVELS
from adaptive_autopilot.supervisor.command_retry import ATTEMPTS
from adaptive_autopilot.supervisor.external import supervisor_for
from adaptive_autopilot.supervisor.transitions import TRANSITIONS

SETPOINTS = (m.TrajectorySetpoint, m.RatesSetpoint, m.ThrustSetpoint, m.TorqueSetpoint)
TO_PX4 = (*SETPOINTS, m.Heartbeat, m.Command)
LEVEL_ATTITUDE = (1.0, 0.0, 0.0, 0.0)
HOVER = Mission("hover", (Waypoint((0.0, 0.0, -3.0), hold_s=30.0),))


def of(messages, kinds):
    return [message for message in messages if isinstance(message, kinds)]


def cruising(**values):
    flight = Flight(**values)
    flight.run(until=Phase.MISSION)
    flight.run(5.0)
    return flight


def pilot_hovering(**values):
    """The pilot has taken off and climbed to 6 m; the nodes stand by."""
    flight = Flight(HOVER, auto_start=False, **values)
    flight.run(until=Phase.STANDBY)
    autopilot = flight.vehicle.autopilot
    autopilot.receive(m.Command(m.CMD_ARM, (1.0, 0.0, 0.0), 1), flight.vehicle.time)
    for _ in range(3500):
        flight.commander.select(m.NAV_POSITION, flight.vehicle.time)
        autopilot.receive(m.TrajectorySetpoint(Reference((4.0, 0.0, -6.0))), flight.vehicle.time)
        flight.sent += flight.loop.step()
    return flight


def test_every_phase_can_be_reached_and_left():
    assert {after for table in TRANSITIONS.values() for after in table.values()} == set(Phase)
    assert all(TRANSITIONS[phase] for phase in Phase)


def test_unasked_it_sends_no_command_and_no_setpoint():
    flight = Flight(auto_start=False)
    sent = flight.run(20.0)
    assert not of(sent, (*SETPOINTS, m.Command))
    assert {beat.level for beat in of(sent, m.Heartbeat)} == {"position"}
    assert flight.supervisor.start(flight.vehicle.time)
    flight.run()
    assert "mission-complete" in flight.events


@pytest.mark.parametrize("level", LEVELS)
def test_the_loops_pick_up_from_the_pilot_without_a_bump(level):
    flight = pilot_hovering(
        level=level, vehicle__airframe="jmavsim", vehicle__scenario="wind", vehicle__strength=0.8
    )
    assert not of(flight.sent, (*SETPOINTS, m.Command))
    start = flight.vehicle.body.position
    assert flight.commander.select(m.NAV_OFFBOARD, flight.vehicle.time)
    for _ in range(50):
        flight.run(0.1)
        assert norm(sub(flight.vehicle.body.position, start)) < 0.3
        assert norm(flight.vehicle.body.rates) < 0.4
    assert flight.supervisor.phase is Phase.MISSION
    assert flight.commander.level == level


def test_a_wrong_hover_thrust_costs_little_height_at_pick_up():
    flight = pilot_hovering()  # hovers at 0.73, and is told 0.60
    start = lowest = flight.height
    flight.commander.select(m.NAV_OFFBOARD, flight.vehicle.time)
    for _ in range(50):
        flight.run(0.1)
        lowest = min(lowest, flight.height)
    assert start - lowest < 0.3


@pytest.mark.parametrize("level", LEVELS)
def test_after_the_pilot_takes_over_nothing_more_is_sent(level):
    flight = cruising(level=level)
    flight.commander.select(m.NAV_POSITION, flight.vehicle.time)
    flight.run(0.03)
    assert not of(flight.run(4.0), TO_PX4)
    assert not flight.commander.select(m.NAV_OFFBOARD, flight.vehicle.time)
    assert flight.supervisor.start(flight.vehicle.time)
    flight.run(0.3)
    assert flight.commander.select(m.NAV_OFFBOARD, flight.vehicle.time)
    flight.run(until=Phase.MISSION)


def test_a_link_that_returns_after_the_failsafe_does_not_bring_offboard_back():
    gaps = "link-gap@8,link-gap@8.25,link-gap@8.5"
    flight = Flight(vehicle__faults=gaps)
    flight.run(until=Phase.RELEASED)
    assert not of(flight.run(3.0), TO_PX4)
    assert flight.commander.failsafe
    flight.supervisor.start(flight.vehicle.time)
    assert not of(flight.run(1.0), TO_PX4)
    assert "offboard is still selected" in flight.supervisor.waiting_for


@pytest.mark.parametrize("level", LEVELS)
def test_a_loop_that_gives_nan_is_never_passed_on(level):
    flight = cruising(level=level)
    poison = settings(level=level, vehicle__seed=0)
    poison.values["gains.position.p"] = (math.nan,) * 3
    flight.loop.position_loop.retune(poison)
    sent = flight.run(until=Phase.HOLDING, seconds=0.05)
    for setpoint in of(sent, m.RatesSetpoint):
        assert math.isfinite(sum(setpoint.rates) + setpoint.thrust)
    flight.run()
    assert "position-loop-dies" in flight.events
    assert "crashed" not in flight.events


def test_the_heartbeat_never_outlives_the_setpoints():
    flight = Flight(level="torque", vehicle__faults="attitude-loop-dies@8,mission-dies@8")
    flight.run(until=Phase.MISSION)
    while not flight.vehicle.finished():
        sent = flight.loop.step()
        assert not of(sent, m.Heartbeat) or of(sent, SETPOINTS)


@pytest.mark.parametrize(("after", "mode"), [("land", m.NAV_LAND), ("hold", m.NAV_HOLD)])
def test_an_interrupt_hands_over_as_configured(after, mode):
    flight = cruising(safety__after_handover=after)
    flight.supervisor.shut_down(flight.vehicle.time)
    flight.run(0.2, until=Phase.RELEASED)
    assert flight.commander.nav_state == mode
    assert not flight.commander.failsafe


def test_after_a_take_over_it_can_wait_for_the_pilot():
    flight = cruising(safety__after_handover="hold", vehicle__faults="position-loop-dies@7")
    flight.run(20.0)
    assert flight.supervisor.phase is Phase.HOLDING
    assert flight.height == pytest.approx(3.0, abs=0.5)
    assert flight.supervisor.land(flight.vehicle.time)
    flight.run()
    assert flight.events[-2:] == ["handed-over", "disarmed"]


@pytest.mark.parametrize(
    ("values", "limit"),
    [
        ({"safety__max_error_m": 0.4, "alpha_p": 0.3, "preset": "paper"}, "safety.max_error_m"),
        (
            {
                "safety__max_tilt_deg": 12,
                "limits__tilt_deg": 11,
                "vehicle__scenario": "chipped-prop",
                "vehicle__onset_s": 8,
                "vehicle__strength": 1.2,
            },
            "safety.max_tilt_deg",
        ),
        (
            {
                "safety__max_height_m": 3.01,
                "vehicle__scenario": "payload-drop",
                "vehicle__onset_s": 8,
                "alpha_p": 0.5,
            },
            "safety.max_height_m",
        ),
        (
            {
                "safety__max_distance_m": 9.86,
                "alpha_p": 0.3,
                "preset": "paper",
                "adaptation__position__p0": 1e-9,
                "adaptation__velocity__p0": 1e-9,
            },
            "safety.max_distance_m",
        ),
    ],
)
def test_a_limit_first_turns_adaptation_off_and_then_hands_over(values, limit):
    flight = Flight(**values)
    events = of(flight.run(until=Phase.HOLDING), m.Event)
    own = [event for event in events if event.name in ("adaptation-off", "limit")]
    assert [event.name for event in own] == ["adaptation-off", "limit"]
    assert limit in own[-1].detail


def test_leaving_the_geofence_hands_over():
    fenced = Mission("fenced", SHORT.waypoints, fence=Fence((Circle((0.0, 0.0), 9.9, True),)))
    flight = Flight(fenced, alpha_p=0.3, preset="paper", adaptation__enabled=False)
    assert "geofence" in of(flight.run(until=Phase.HOLDING), m.Event)[-1].detail


def test_a_vehicle_too_heavy_to_lift_is_disarmed():
    flight = Flight(vehicle__scenario="payload", vehicle__strength=4.0)
    flight.run(120.0)
    assert "no-lift-off" in flight.events
    assert not flight.commander.armed


def test_thrust_cut_in_the_air_is_taken_back():

    flight = Flight(
        Mission("high", (Waypoint((0.0, 0.0, -12.0)),)),
        vehicle__airframe="jmavsim",
        adaptation__enabled=False,
    )
    flight.run(until=Phase.LANDING)
    flight.run(2.0)
    while flight.supervisor.phase is Phase.LANDING:  # it rests on a branch, which then gives way
        body = flight.vehicle.body
        body.pull = (0.0, 0.0, min(body.pull[2] - 2.0 * body.velocity[2], 0.0))
        body.velocity = (0.0, 0.0, 0.5 * body.velocity[2])
        flight.run(0.004)
    assert flight.height > 8.0
    flight.vehicle.body.pull = ZERO
    flight.run()
    assert "false-touchdown" in flight.events
    assert "mission-complete" in flight.events
    assert "crashed" not in flight.events


def test_nothing_is_learned_on_the_ground_or_in_the_descent():
    flight = Flight(preset="paper", level="torque", alpha_p=0.5)
    flight.run(until=Phase.MISSION)
    assert set(flight.gains().values()) == {0.0}
    flight.run(until=Phase.LANDING)
    flight.run(0.02)
    learned = flight.gains()
    flight.run()
    assert flight.gains() == learned
    assert sum(value != 0.0 for value in learned.values()) == 18


def test_adaptation_can_be_frozen_reset_and_switched_off():
    flight = cruising(preset="robust", alpha_p=0.5)
    flight.supervisor.freeze_adaptation()
    flight.run(0.05)
    frozen = flight.gains()
    flight.run(1.0)
    assert flight.gains() == frozen
    assert flight.gains("total")["attitude/p/y"] > 4.0
    flight.supervisor.enable_adaptation(False)
    flight.run(0.6)
    assert flight.gains("total")["attitude/p/y"] == 3.25
    assert flight.gains() == frozen
    flight.supervisor.reset_adaptation()
    flight.run(0.05)
    assert set(flight.gains().values()) == {0.0}


def odometry(now, position=(0.0, 0.0, -3.0), counter=0):
    return m.Odometry(round(now * 1e6), State(position, ZERO, LEVEL_ATTITUDE, ZERO), counter)


class Graph:
    """The three nodes' logic, fed by a test instead of a vehicle."""

    def __init__(self, mission=HOVER, **values):
        chosen = settings(**values)
        self.supervisor = supervisor_for(mission, chosen)
        self.nodes = [self.supervisor, PositionLoopLogic(chosen), AttitudeLoopLogic(chosen)]

    def feed(self, message, now, silent=()):
        """Return what goes to PX4 or the user. The nodes in `silent` hear nothing."""
        awake = [logic for logic in self.nodes if logic not in silent]
        for logic in awake:
            logic.receive(message, now)
        sent = []
        for logic in awake:
            answers, logic.outbox = logic.outbox, []
            sent += answers
            for answer in of(answers, (m.Guidance, m.PositionOutput, m.AttitudeOutput)):
                for other in awake:
                    other.receive(answer, now)
        return sent


def test_a_refused_arming_is_retried_a_bounded_number_of_times_and_explained():
    graph, sent = Graph(mission__auto_start=True), []
    graph.feed(m.LocalFrame(True, None), 0.0)
    for step in range(1, 6000):
        now = step * 0.01
        mode = m.NAV_OFFBOARD if now > 1.5 else m.NAV_HOLD
        sent += graph.feed(m.Status(False, mode, mode, False, False, False, 1), now)
        sent += graph.feed(m.CommandAck(m.CMD_ARM, 2), now) + graph.feed(odometry(now, ZERO), now)
    assert sum(command.command == m.CMD_ARM for command in of(sent, m.Command)) == ATTEMPTS
    refusal = of(sent, m.Event)[-1]
    assert refusal.name == "arming-refused"
    assert "denied" in refusal.detail
    assert "pre-flight checks" in refusal.detail


def users_message(chance):
    """Mostly what a sound node sends."""
    if chance.random() < 0.995:
        aim = Reference((0.0, 0.0, chance.choice([-4.0, -4.0, 1.0])))
        return chance.choice([m.UserHeartbeat("position"), m.UserSetpoint(aim)])
    vector = tuple(chance.choice([0.0, 1.0, 1.0, -2.0, math.nan, 1e30]) for _ in range(3))
    pose = m.UserPose(chance.choice(["map", "odom"]), vector, LEVEL_ATTITUDE, chance.random() < 0.5)
    return chance.choice(
        [
            m.UserHeartbeat("attitude"),
            m.UserSetpoint(Reference(vector, vector, vector, vector[0], vector[1])),
            m.UserTwist("", vector, 0.1),
            pose,
            m.UserPath([m.PathPoint(float(n), pose) for n in range(chance.randrange(3))]),
        ]
    )


@pytest.mark.parametrize(
    ("external", "seed"), [*((False, n) for n in range(40)), *((True, n) for n in range(24))]
)
def test_it_never_commands_without_authority(external, seed):
    """The test keeps its own account of authority, from PX4's messages and the requests alone."""
    chance = random.Random(seed)
    mission = Mission("external", (), external=True) if external else HOVER
    user, talks, heard = random.Random(seed), True, False
    graph = Graph(
        mission, level=LEVELS[seed % 3], safety__after_handover=chance.choice(["land", "hold"])
    )
    supervisor, now, counter, silent = graph.supervisor, 0.0, 0, ()
    graph.feed(m.LocalFrame(True, None), now)
    offboard = armed = asked = had_control = barred = False
    last_sample, setpoints = 0.0, 0
    for _ in range(6000):
        now += 0.01
        message, roll = odometry(now, counter=counter), chance.random()
        if roll < 0.03:
            if chance.random() < 0.3:
                offboard, armed = chance.random() < 0.6, chance.random() < 0.8
            mode = m.NAV_OFFBOARD if offboard else chance.choice([m.NAV_POSITION, m.NAV_HOLD])
            message = m.Status(
                armed, mode, mode, not offboard and chance.random() < 0.3, True, armed, 1
            )
            barred = barred or (had_control and not offboard)
        elif roll < 0.04:
            if supervisor.start(now):
                asked = True
                if supervisor.phase is Phase.WAITING:
                    had_control = barred = False
        elif roll < 0.045:
            chance.choice([supervisor.pause, supervisor.land, supervisor.tick])(now)
        elif roll < 0.047:
            now += chance.choice([0.1, 0.3, 1.0])
        elif roll < 0.05:
            silent = chance.choice([(), (), (), *([logic] for logic in graph.nodes[1:])])
        elif roll < 0.06:
            counter += chance.random() < 0.3
            message = odometry(now, chance.choice([(math.nan,) * 3, (0.0, 0.0, -3.0)]), counter)
        elif roll < 0.07:
            message = m.LandDetected(chance.random() < 0.3)
        if isinstance(message, m.Odometry):
            barred = barred or (had_control and now - last_sample > 0.5)
            last_sample = now
        talks ^= user.random() < (0.002 if talks else 0.01)
        if external and talks and user.random() < 0.3:
            supervisor.receive(users_message(user), now)
            heard = True
        # A node that was held up reads the status that came meanwhile.
        sent = graph.feed(message, now, () if isinstance(message, m.Status) else silent)

        commands = [c for c in of(sent, m.Command) if c.command != m.CMD_RUN_CHECKS]
        grabs = [c for c in commands if c.command == m.CMD_ARM or c.parameters == MODE_OFFBOARD]
        assert asked or not grabs
        assert offboard or not (of(sent, SETPOINTS) or len(commands) > len(grabs))
        assert asked or heard or not (external and of(sent, TO_PX4))
        for guidance in of(sent, m.Guidance):
            assert math.isfinite(sum(guidance_row(guidance)))
        assert not (barred and of(sent, TO_PX4))
        for beat in of(sent, m.Heartbeat):
            assert of(sent, SETPOINTS) or (beat.level == "position" and not had_control)
        had_control = had_control or bool(of(sent, SETPOINTS))
        setpoints += len(of(sent, SETPOINTS))
    assert setpoints > 0
