"""The optional parts of the built-in vehicle, each against its textbook model."""

import math

import numpy as np
import pytest
from scipy import signal
from simulated import Flight, settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO, norm
from adaptive_autopilot.errors import InputError
from adaptive_autopilot.parameters.schema import SETPOINT_PATTERNS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.sources import checked_mission
from adaptive_autopilot.sim.battery import Battery
from adaptive_autopilot.sim.faults import parse_faults
from adaptive_autopilot.sim.legs import Rocker
from adaptive_autopilot.sim.noise import STEP_S, Noise
from adaptive_autopilot.sim.resonance import Resonance
from adaptive_autopilot.sim.scenarios import parse_disturbances
from adaptive_autopilot.sim.setpoints import Setpoints
from adaptive_autopilot.sim.stalls import Inbox, stall
from adaptive_autopilot.sim.trace import simulate
from adaptive_autopilot.sim.vehicle import Link, Vehicle

MASS, INERTIA, WIDTH, HEIGHT = 2.0, 0.02, 0.2, 0.16


def body_of(**values):
    return Vehicle(settings(**values)).body


def hovered(body, seconds, command):
    """Return the vertical acceleration, down, after holding a command for a while."""
    for _ in range(round(seconds / STEP_S)):
        body.position, body.velocity, body.on_ground = (0.0, 0.0, -9.0), ZERO, False
        body.step((command, 0.0, 0.0, 0.0), True)
    return body.acceleration[2]


def tips(rocker, moment=0.0, push=0.0, lift=0.0):
    for _ in range(1000):
        rocker.step(moment, push, lift, MASS, INERTIA)
        if abs(rocker.angle) > 1.2:
            return True
    assert rocker.angle == 0.0
    return False


@pytest.mark.parametrize("side", [1.0, -1.0])
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_it_tips_once_the_moment_about_its_feet_exceeds_that_of_its_weight(share, side):
    weight, lift = MASS * GRAVITY, 12.0
    moment = side * share * (weight - lift) * WIDTH
    assert tips(Rocker(WIDTH), moment=moment, lift=lift) == (share > 1.0)
    assert tips(Rocker(WIDTH), push=side * share * weight * WIDTH / HEIGHT) == (share > 1.0)


@pytest.mark.parametrize("share", [0.95, 1.05])
def test_a_sideways_touchdown_tips_it_if_the_energy_lifts_it_over_its_feet(share):
    reach = math.hypot(WIDTH, HEIGHT)
    about_feet = INERTIA + MASS * reach**2
    rate = math.sqrt(2.0 * MASS * GRAVITY * (reach - HEIGHT) / about_feet)
    rocker = Rocker(WIDTH)
    rocker.touch(0.0, 0.0, share * rate * about_feet / (MASS * HEIGHT), MASS, INERTIA)
    assert tips(rocker) == (share > 1.0)


@pytest.mark.parametrize("tipping", [False, True])
def test_a_roll_command_on_the_ground_tips_the_vehicle_over_only_if_asked_for(tipping):
    body = body_of(vehicle__tipping=tipping)
    for _ in range(500):
        body.step((0.5, 1.0, 0.0, 0.0), True)
        if body.crash:
            break
    assert body.crash == ("tipped over on the ground" if tipping else "")


@pytest.mark.parametrize(("hertz", "gain"), [(8.0, 0.3), (40.0, -0.5)])
def test_the_resonance_is_its_transfer_function(hertz, gain):
    omega, drive = math.tau * hertz, np.random.RandomState(0).normal(size=500)
    mode, rates = Resonance(hertz, gain), []
    for each in drive.tolist():
        mode.step(each, -2.0 * each)
        rates.append(mode.rate)
    system = ([gain, 0.0], [1.0, 2.0 * 0.03 * omega, omega**2])
    top, bottom, _ = signal.cont2discrete(system, STEP_S, "zoh")
    expected = signal.lfilter(top[0], bottom, np.append(drive, 0.0))[1:]
    assert np.array(rates) == pytest.approx(np.outer(expected, (1.0, -2.0, 0.0)), abs=1e-9)


def test_the_gyro_feels_the_frame_ring_at_its_frequency_and_the_body_does_not():
    body, felt = body_of(vehicle__resonance_hz=17.0), []
    hovered(body, 0.2, 0.73)
    for step in range(250):
        body.step((0.73, 0.05 * (step < 3), 0.0, 0.0), True)
        felt.append(body.felt_rates()[0] - body.rates[0])
    hertz, power = signal.periodogram(felt, 1.0 / STEP_S)
    assert hertz[power.argmax()] == pytest.approx(17.0, abs=1.0)
    assert body_of().felt_rates() == ZERO


def test_the_battery_sags_with_the_current_and_recovers():
    battery, voltages = Battery(0.1, 0.0, 0.5), []
    for speed in (0.0, 1.0, 0.5):
        battery.step(speed)
        voltages.append(battery.voltage)
    assert voltages[1] / voltages[0] == pytest.approx(0.9)
    assert voltages[2] == pytest.approx(1.0)


@pytest.mark.parametrize(("speed", "lost"), [(0.4, 0.17 / 16), (0.8, 0.17 / 2), (0.0, 0.0)])
def test_the_battery_runs_down_with_the_cube_of_the_rotors_speed(speed, lost):
    battery = Battery(0.0, 2.0, 0.8)
    for _ in range(round(60.0 / STEP_S)):
        battery.step(speed)
    assert battery.voltage == pytest.approx(1.0 - lost)


def test_a_weak_battery_takes_thrust_away_but_a_full_one_hovers_as_before():
    hover = body_of().airframe.hover_command()
    assert hovered(body_of(vehicle__battery_sag=0.15), 1.0, hover) == pytest.approx(0.0, abs=0.02)
    assert hovered(body_of(vehicle__battery_sag=0.15), 1.0, 1.0) > hovered(body_of(), 1.0, 1.0) + 1
    empty = hovered(body_of(vehicle__battery_minutes=0.02), 4.0, hover)
    assert empty == pytest.approx(GRAVITY * (1.0 - (3.5 / 4.2) ** 2), rel=0.03)


@pytest.mark.parametrize("hover", [0.15, 0.75])
@pytest.mark.parametrize("airframe", ["x500", "racer", "neo11"])
def test_any_airframe_can_be_made_to_hover_at_a_given_thrust(airframe, hover):
    body = body_of(vehicle__airframe=airframe, vehicle__hover_thrust=hover)
    assert hovered(body, 1.0, hover) == pytest.approx(0.0, abs=0.01)


def test_jitter_delays_messages_by_its_rms_and_keeps_their_order():
    link, late = Link(2, Noise(0, 3), 5.0), []
    for step in range(60_000):
        if step % 30 == 0:
            link.send(m.Event(str(step)))
        late += [step - int(each.name) - 2 for each in link.step()]
    assert min(late) == 0
    assert np.sqrt(np.mean(np.square(late))) == pytest.approx(5.0, rel=0.06)
    for number in range(100):
        link.send(m.Event(str(number)))
    assert [int(each.name) for _ in range(50) for each in link.step()] == list(range(100))


def test_disturbances_act_together_each_from_its_onset():
    flight = Flight(preset="robust", vehicle__disturbances="wind:0.5,payload:0.5@6")
    body, empty = flight.vehicle.body, flight.vehicle.body.mass
    flight.run(7.0)  # it arms at 1.6 s
    assert body.mass == empty
    flight.run(1.0)
    assert body.mass == pytest.approx(1.15 * empty)
    assert norm(body.wind) == pytest.approx(4.0, abs=2.5)


@pytest.mark.parametrize("text", ["wnid", "wind:", "wind:11", "wind:-1", "wind@x", "wind,wind:2"])
def test_a_bad_disturbance_is_refused(text):
    with pytest.raises(InputError, match="disturbance"):
        parse_disturbances(text)


@pytest.mark.parametrize("when", ["3", "3+0", "3+-1", "+1", "3+inf"])
def test_a_stall_needs_a_time_and_a_length(when):
    with pytest.raises(InputError, match="fault"):
        parse_faults(f"mission-stalls@{when}")


def nodes():
    flight = Flight()
    logic = (flight.supervisor, flight.loop.position_loop, flight.loop.attitude_loop)
    names = ("mission", "position_loop", "attitude_loop")
    return {name: Inbox(name, each) for name, each in zip(names, logic, strict=True)}


def test_a_stalled_node_reads_only_the_last_message_of_each_kind_when_it_wakes():
    inboxes = nodes()
    inbox = inboxes["mission"]
    stall(inboxes, "mission", 1.0, 0.0)
    for armed in (True, False):
        inbox.put(m.Status(armed, 0, 0, False, True, False, 7), "px4", 0.5)
    inbox.catch_up(0.9)
    assert inbox.logic.known.status.system_id != 7
    inbox.catch_up(1.0)
    assert inbox.logic.known.status.system_id == 7
    assert inbox.logic.outbox == []  # no event `armed`


@pytest.mark.parametrize(("skew_s", "first"), [(0.02, "attitude_loop"), (-0.02, "position_loop")])
def test_the_skews_sign_picks_the_loop_that_hears_the_supervisor_first(skew_s, first):
    inboxes = nodes()
    stall(inboxes, "mission", 1.0, skew_s)
    loops = [inboxes["position_loop"], inboxes["attitude_loop"]]
    guidance = m.Guidance(1, m.Phase.MISSION, m.Adaptation.OFF, 0, 0, Reference(ZERO), 0.0)
    for inbox in loops:
        inbox.put(guidance, "mission", 1.01)
    assert [inbox.name for inbox in loops if inbox.logic.in_command()] == [first]
    for inbox in loops:
        inbox.catch_up(1.021)
    assert all(inbox.logic.in_command() for inbox in loops)


def stream(name, quantity, seconds=30.0):
    pattern = Setpoints(0, 3.0).pattern(name)
    times = np.arange(0.01, seconds, 0.02).tolist()
    return np.array([getattr(pattern(time_s), quantity) for time_s in times])


def test_the_circles_velocity_and_acceleration_are_its_derivatives():
    position, velocity = stream("circle", "position"), stream("circle", "velocity")
    assert np.gradient(position, 0.02, axis=0)[1:-1] == pytest.approx(velocity[1:-1], abs=1e-3)
    speeding = stream("circle", "acceleration")[1:-1]
    assert np.gradient(velocity, 0.02, axis=0)[1:-1] == pytest.approx(speeding, abs=1e-3)
    assert np.linalg.norm(velocity[-1]) == pytest.approx(3.0, abs=1e-3)


@pytest.mark.parametrize(("quantity", "size"), [("position", 0.03), ("velocity", 0.1)])
def test_the_noisy_stream_is_the_circle_with_its_stated_noise(quantity, size):
    noise = stream("noisy", quantity) - stream("circle", quantity)
    assert noise.std() == pytest.approx(size, rel=0.1)


def test_the_decaying_stream_reaches_speeds_whose_square_is_zero():
    speeds = stream("decaying", "velocity", 40.0)[100:, 0]
    assert speeds[0] == 3.0
    assert np.all(np.diff(speeds) <= 0.0)
    assert np.any((speeds > 0.0) & (speeds**2 == 0.0))


def test_the_stopping_stream_switches_its_speed_and_the_steps_jump_by_metres():
    speeds = np.linalg.norm(stream("stopping", "velocity")[200:], axis=1)
    assert set(speeds.round(9)) == {0.0, 3.0}
    jumps = np.linalg.norm(np.diff(stream("steps", "position"), axis=0), axis=1)
    assert np.count_nonzero(jumps) == 4
    assert jumps.max() > 3.0


@pytest.mark.parametrize("pattern", SETPOINT_PATTERNS)
def test_each_stream_is_flown_to_the_end(pattern):
    values = {"mission__source": "external", "mission__duration_s": 15, "preset": "robust"}
    chosen = simulated(settings(vehicle__setpoints=pattern, **values))
    flown = simulate(checked_mission(chosen, simulated=True), chosen).summary()
    assert flown["completed"]
    assert flown["position_max_m"] < 1.0
