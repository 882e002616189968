"""The mission `external`, with a test in the place of the user's node."""

import math
from dataclasses import replace

import pytest
from simulated import Flight, settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.maths.rotations import from_euler, yaw_of
from adaptive_autopilot.control.maths.vectors import ZERO, norm, sub
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.external import external_mission
from adaptive_autopilot.missions.geofence import Circle, Fence
from adaptive_autopilot.missions.requests import FREE
from adaptive_autopilot.parameters.schema import LEVELS

NAN = math.nan
BEAT = m.UserHeartbeat("position")
FACING_EAST = (1.0, 0.0, 0.0, 0.0)  # in ENU
TO_PX4 = (m.Heartbeat, m.Command, m.TrajectorySetpoint, m.RatesSetpoint)


def setpoint(position=FREE, velocity=FREE, acceleration=FREE, yaw=NAN, yaw_rate=NAN):
    return m.UserSetpoint(Reference(position, velocity, acceleration, yaw, yaw_rate))


UP = setpoint((0.0, 0.0, -2.0))


class Flown(Flight):
    def __init__(self, fence=None, auto_start=True, **values):
        values = {"mission__source": "external", "preset": "robust"} | values
        mission = replace(external_mission(settings(**values)), fence=fence or Fence())
        super().__init__(mission, auto_start, **values)
        self.body = self.vehicle.body
        self.run(until=Phase.STANDBY)

    def say(self, *messages):
        for message in messages:
            self.supervisor.receive(message, self.vehicle.time)

    def stream(self, seconds, *messages, until=None):
        """Send the messages at 10 Hz, and return the places flown through."""
        places = []
        for _ in range(round(seconds * 10)):
            self.say(*messages)
            self.run(0.0999)
            places.append(self.body.position)
            if self.supervisor.phase is until:
                return places
        assert until is None, f"never reached {until}: {self.events}"
        return places

    def arm(self):
        self.stream(0.3, BEAT)
        for command in ((m.CMD_SET_MODE, m.MODE_OFFBOARD), (m.CMD_ARM, (1.0, 0.0, 0.0))):
            self.vehicle.receive(m.Command(*command, 1), 0.0)
        self.stream(0.3, BEAT)
        return self

    def hover(self):
        self.arm().stream(12.0, BEAT, UP, until=Phase.MISSION)
        self.stream(3.0, BEAT, UP)
        return self

    def started(self):
        """Take off on the service, as a node that speaks only ROS's types would."""
        assert self.supervisor.start(self.vehicle.time)
        self.run(until=Phase.MISSION)
        self.run(3.0)
        return self

    def event(self, name):
        return next(e for e in self.sent if isinstance(e, m.Event) and e.name == name)

    def assert_handed_over(self, name, words):
        assert self.supervisor.phase is Phase.HOLDING
        assert words in self.event(name).detail
        assert self.event(name).severity == "error"


def test_nothing_goes_to_px4_until_the_users_node_publishes_and_it_arms_by_itself():
    flight = Flown()
    assert not [each for each in flight.run(2.0) if isinstance(each, TO_PX4)]
    flight.stream(2.5, BEAT, UP)
    assert {type(each) for each in flight.sent if isinstance(each, TO_PX4)} == {m.Heartbeat}
    flight.run(1.1)
    assert not [each for each in flight.run(0.5) if isinstance(each, TO_PX4)]


@pytest.mark.parametrize(
    ("aim", "rises"),
    [
        (setpoint((0.0, 0.0, 0.0), ZERO), False),
        (setpoint(velocity=(1.0, 0.0, 0.0)), False),
        (setpoint(), False),
        (setpoint((0.0, 0.0, -500.0)), False),
        (UP, True),
        (setpoint(velocity=(0.0, 0.0, -0.5)), True),
        (setpoint(acceleration=(0.0, 0.0, -0.5)), True),
    ],
)
def test_it_takes_off_when_a_setpoint_asks_to_rise(aim, rises):
    flight = Flown().arm()
    flight.stream(0.5, BEAT, aim)
    assert flight.supervisor.phase is (Phase.SPOOL_UP if rises else Phase.GROUND)


def test_each_axis_follows_the_highest_quantity_that_is_given():
    flight = Flown().hover()
    flight.stream(4.0, BEAT, setpoint((NAN, NAN, -3.0), (1.0, -0.5, NAN), yaw_rate=0.3))
    assert flight.body.velocity == pytest.approx((1.0, -0.5, 0.0), abs=0.15)
    assert flight.height == pytest.approx(3.0, abs=0.15)
    assert yaw_of(flight.body.attitude) == pytest.approx(1.15, abs=0.15)
    flight.stream(3.0, BEAT, setpoint(FREE, (NAN, NAN, -0.4), (0.0, 0.5, NAN), yaw=-1.0))
    assert flight.body.velocity == pytest.approx((1.0, 0.9, -0.4), abs=0.2)
    flight.stream(1.0, BEAT, setpoint(velocity=ZERO, yaw=-1.0))
    assert yaw_of(flight.body.attitude) == pytest.approx(-1.0, abs=0.1)


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("down", [setpoint(velocity=(0.0, 0.0, 0.5)), setpoint((0.0, 0.0, 0.5))])
def test_it_lands_on_setpoints_and_px4_disarms(level, down):
    flight = Flown(level=level).hover()
    flight.stream(15.0, BEAT, down, until=Phase.TOUCHDOWN)
    flight.run(10.0)  # the node may end now
    assert flight.events[-3:] == ["touchdown", "disarmed", "mission-complete"]


def test_it_goes_around_and_takes_off_again_when_asked():
    flight = Flown().hover()
    down = setpoint(velocity=(0.0, 0.0, 0.7))
    flight.stream(5.0, BEAT, down, until=Phase.LANDING)
    flight.stream(0.2, BEAT, UP, until=Phase.MISSION)
    flight.stream(10.0, BEAT, down, until=Phase.TOUCHDOWN)
    flight.stream(7.0, BEAT, UP)
    assert flight.height == pytest.approx(2.0, abs=0.2)
    assert not flight.supervisor.completed


def test_a_dropped_payload_is_not_taken_for_the_ground():
    flight = Flown(vehicle__scenario="payload-drop", vehicle__onset_s=9.0, alpha_p=0.3).hover()
    flight.stream(8.0, BEAT, UP)
    assert "touchdown" not in flight.events


@pytest.mark.parametrize(
    ("message", "name", "words"),
    [
        (setpoint(), "external-invalid", "no position, velocity or acceleration for x"),
        (setpoint((1.0, NAN, -2.0), ZERO), "external-invalid", "only one of x and y"),
        (setpoint((math.inf, 0.0, -2.0), ZERO), "external-invalid", "position of inf"),
        (setpoint(velocity=(0.0, 0.0, 300.0)), "external-invalid", "velocity of 300"),
        (setpoint((0.0, 900.0, -2.0)), "limit", "safety.max_distance_m"),
        (setpoint((0.0, 0.0, 900.0)), "limit", "safety.max_height_m"),
        (m.UserHeartbeat("attitude"), "external-refused", "asks for attitude"),
    ],
)
def test_one_bad_message_stops_the_vehicle_and_hands_it_over(message, name, words):
    flight = Flown().hover()
    flight.say(message)
    flight.run(0.1)
    places = flight.stream(1.0, BEAT, UP)
    flight.assert_handed_over(name, words)
    assert norm(sub(places[-1], (0.0, 0.0, -2.0))) < 0.3


def test_a_heartbeat_for_a_lower_level_gets_no_offboard():
    flight = Flown()
    flight.stream(1.0, m.UserHeartbeat("body_rate"), UP)
    assert not flight.commander.select(m.NAV_OFFBOARD, flight.vehicle.time)
    assert flight.events.count("external-refused") == 1
    assert "body_rate" in flight.event("external-refused").detail


def test_a_position_stays_valid_while_the_heartbeat_lasts_but_a_velocity_does_not():
    flight = Flown().hover()
    flight.stream(2.0, BEAT)
    flight.stream(1.0, BEAT, setpoint(velocity=(1.0, 0.0, 0.0)))
    assert flight.supervisor.phase is Phase.MISSION
    flight.stream(1.0, BEAT)
    flight.assert_handed_over("external-silent", "no trajectory_setpoint")


@pytest.mark.parametrize(
    ("limits", "velocity", "words", "inside"),
    [
        ({"safety__max_distance_m": 12}, (4.0, 0.0, 0.0), "max_distance_m", lambda p: p[0] < 12.3),
        ({"safety__max_height_m": 6}, (0.0, 0.0, -2.0), "max_height_m", lambda p: p[2] > -6.3),
        (
            {"fence": Fence((Circle((12.0, 0.0), 2.0, False),))},
            (3.0, 0.0, 0.0),
            "geofence",
            lambda p: p[0] < 10.3,
        ),
    ],
)
def test_it_stops_at_a_limit_that_the_setpoints_head_for(limits, velocity, words, inside):
    flight = Flown(safety__after_handover="hold", **limits).hover()
    assert all(map(inside, flight.stream(8.0, BEAT, setpoint(velocity=velocity))))
    flight.assert_handed_over("limit", words)


def test_the_pilot_wins_over_a_node_that_goes_on():
    flight = Flown().hover()
    flight.commander.select(m.NAV_POSITION, flight.vehicle.time)
    flight.run(0.03)
    first = len(flight.sent)
    flight.stream(2.0, BEAT, setpoint((5.0, 0.0, -2.0)))
    assert not [each for each in flight.sent[first:] if isinstance(each, TO_PX4)]
    assert flight.events[-1] == "pilot-takeover"


@pytest.mark.parametrize("follows_the_reset", [False, True])
def test_an_estimator_reset_does_not_make_the_vehicle_jump(follows_the_reset):
    flight = Flown().hover()
    before = flight.body.position
    flight.vehicle.autopilot.reset_estimator((3.0, -2.0, 1.5))
    flight.run(0.03)
    aim = setpoint((3.0, -2.0, -0.5)) if follows_the_reset else UP
    moved = norm(sub(flight.stream(3.0, BEAT, aim)[-1], before))
    assert moved < (0.15 if follows_the_reset else 0.5)


def test_the_services_override_the_node():
    flight = Flown().hover()
    away = setpoint((6.0, 0.0, -2.0))
    assert flight.supervisor.pause(flight.vehicle.time)
    assert flight.stream(1.0, BEAT, away)[-1][0] < 0.2
    assert flight.supervisor.start(flight.vehicle.time)
    assert flight.stream(5.0, BEAT, away)[-1][0] > 5.7
    assert flight.supervisor.land(flight.vehicle.time)
    flight.stream(12.0, BEAT, UP, until=Phase.DONE)
    assert flight.body.position[0] > 5.7
    assert flight.events[-1] == "mission-complete"


def test_a_goal_from_rviz_starts_a_simulated_flight_keeps_its_height_and_stays_valid():
    flight = Flown()
    flight.say(m.UserPose("map", (4.0, 1.0, 0.0), FACING_EAST, goal=True))
    flight.run(until=Phase.MISSION)
    places = flight.stream(8.0)
    assert all(place[1] < 0.2 for place in places if place[2] > -1.2)
    assert places[-1] == pytest.approx((1.0, 4.0, -2.0), abs=0.2)
    assert yaw_of(flight.body.attitude) == pytest.approx(math.pi / 2, abs=0.1)
    assert flight.supervisor.phase is Phase.MISSION


def test_a_goal_is_left_to_a_planner_that_publishes_twists():
    flight = Flown().started()
    flight.say(m.UserTwist("", ZERO, 0.0))
    flight.say(m.UserPose("map", (4.0, 1.0, 0.0), FACING_EAST, goal=True))
    assert flight.stream(3.0)[-1] == pytest.approx((0.0, 0.0, -2.0), abs=0.2)
    assert "external.follow_goals" in flight.event("external-refused").detail


def test_a_zero_twist_holds_position_for_its_time_and_the_next_twist_is_flown():
    flight = Flown(external__hold_s=6.0).started()
    stop = m.UserTwist("", ZERO, 0.0)
    flight.say(stop)
    assert flight.stream(5.0)[-1] == pytest.approx((0.0, 0.0, -2.0), abs=0.2)
    assert flight.stream(2.0, m.UserTwist("", (1.0, 0.0, 0.0), 0.0))[-1][0] > 0.8
    flight.say(stop)
    flight.stream(5.5)
    assert flight.supervisor.phase is Phase.MISSION
    flight.stream(1.0)
    assert flight.event("external-silent").detail == "no cmd_vel for 6 s"


def test_a_goal_does_not_wait_long_for_a_flight():
    flight = Flown(auto_start=False)
    flight.say(m.UserPose("map", (4.0, 1.0, 3.0), FACING_EAST))
    flight.run(10.5)
    assert flight.started().body.position == pytest.approx((0.0, 0.0, -2.0), abs=0.2)


@pytest.mark.parametrize("frame", ["", "base_link", "map"])
def test_a_twist_is_flown_in_its_frame_until_it_stops_coming(frame):
    flight = Flown().started()
    twist = m.UserTwist(frame, (1.0, 0.5, 0.2), 0.0)
    flight.stream(3.0, twist)
    expected = (0.5, 1.0, -0.2) if frame == "map" else (1.0, -0.5, -0.2)  # it faces north
    assert flight.body.velocity == pytest.approx(expected, abs=0.15)
    flight.run(1.0)
    flight.assert_handed_over("external-silent", "no cmd_vel")


def test_a_stream_of_poses_must_go_on_and_shuts_out_other_sources():
    flight = Flown().started()
    pose = m.UserPose("map", (0.0, 0.0, 2.0), from_euler(math.pi / 2, 0.0, 0.0))
    flight.stream(0.3, pose)
    assert flight.stream(1.5, pose, m.UserTwist("", (2.0, 0.0, 0.0), 0.0))[-1][0] < 0.15
    assert "cmd_vel is ignored while pose" in flight.event("external-refused").detail
    flight.run(1.0)
    flight.assert_handed_over("external-silent", "no pose")


@pytest.mark.parametrize("frame", ["odom", "base_link", "map_ned", ""])
def test_a_pose_in_another_frame_is_refused_by_name(frame):
    flight = Flown()
    flight.stream(1.5, m.UserPose(frame, (0.0, 0.0, 2.0), FACING_EAST))
    assert f"in the frame {frame!r}; send it in map" in flight.event("external-refused").detail
    assert not [each for each in flight.sent if isinstance(each, TO_PX4)]


def path(*rows):
    """Each row is a time, a position and a velocity."""
    return m.UserPath(
        [
            m.PathPoint(t, m.UserPose("map", place, FACING_EAST), m.UserTwist("map", speed, 0.0))
            for t, place, speed in rows
        ]
    )


def test_a_trajectory_is_flown_on_time_from_the_ground_and_its_end_stays_valid():
    flight = Flown()
    flight.say(
        path((0, ZERO, ZERO), (3, (0, 0, 2), ZERO), (6, (3, 0, 2), (1, 0, 0)), (9, (5, 0, 2), ZERO))
    )
    flight.run(until=Phase.MISSION)
    assert flight.stream(6.0)[-1] == pytest.approx((0.0, 3.0, -2.0), abs=0.2)
    assert flight.stream(5.0)[-1] == pytest.approx((0.0, 5.0, -2.0), abs=0.2)
    flight.say(path((0, (5, 0, 2), ZERO), (2, (6, 0, 2), (1, 0, 0))))
    flight.run(3.1)
    flight.assert_handed_over("external-silent", "no trajectory")
