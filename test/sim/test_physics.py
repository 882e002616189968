import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from adaptive_autopilot.control.cascade.allocation import allocate
from adaptive_autopilot.control.maths.vectors import GRAVITY
from adaptive_autopilot.errors import InputError
from adaptive_autopilot.parameters import schema
from adaptive_autopilot.sim.actuators import Delay, desaturated
from adaptive_autopilot.sim.airframes import load_airframe
from adaptive_autopilot.sim.body import Body
from adaptive_autopilot.sim.estimator import Estimator
from adaptive_autopilot.sim.gyro import Butterworth, Gyro
from adaptive_autopilot.sim.noise import STEP_S, Noise
from adaptive_autopilot.sim.population import drawn
from adaptive_autopilot.sim.scenarios import SCENARIOS
from adaptive_autopilot.text.built_in import DATA

# PX4's mixer for the front right, back left, front left and back right motors.
_S = math.sqrt(0.5)
QUAD_X = np.array([[1, -_S, _S, 1], [1, _S, -_S, 1], [1, _S, _S, -1], [1, -_S, -_S, -1]])


def estimator_of(body, grade="rtk", aliases=True):
    return Estimator(body, Gyro(body, 40.0, 30.0, Noise(0, 0)), grade, 0, aliases)


def aloft(name="x500"):
    body = Body(load_airframe(name))
    body.position, body.on_ground = (0.0, 0.0, -100.0), False
    return body


def under(scenario, name="x500", strength=1.0):
    body = aloft(name)
    return body, SCENARIOS[scenario](body, strength, Noise(0, 2))


@pytest.mark.parametrize(("name", "command"), [("x500", 0.729), ("jmavsim", 0.490), ("sih", 0.490)])
def test_each_airframe_hovers_at_its_known_command(name, command):
    body = aloft(name)
    for _ in range(100):
        body.velocity = (0.0, 0.0, 0.0)
        body.step((command, 0.0, 0.0, 0.0), True)
    assert body.acceleration == pytest.approx((0.0, 0.0, 0.0), abs=0.02)


def test_a_tumbling_flight_agrees_with_scipys_integrator():
    motors = np.array([0.55, 0.5, 0.56, 0.45])
    arms = 0.2 * np.array([[1, 1, 0], [-1, -1, 0], [1, -1, 0], [-1, 1, 0]])
    inertia = np.array([0.025, 0.025, 0.030])

    def slope(time, y):
        velocity, attitude, rates = y[3:6], Rotation.from_quat(y[6:10]), y[10:]
        thrusts = 5.0 * motors * (1 - math.exp(-time / 0.05))
        moment = np.cross(arms, np.outer(thrusts, (0, 0, -1))).sum(axis=0) - 0.025 * rates
        moment[2] += 0.02 * thrusts @ (1, 1, -1, -1)
        force = attitude.apply((0, 0, -thrusts.sum())) + np.array([0, 0, GRAVITY]) - velocity
        turning = 0.5 * np.append(y[9] * rates + np.cross(y[6:9], rates), -y[6:9] @ rates)
        spin = (moment - np.cross(rates, inertia * rates)) / inertia
        return np.concatenate([velocity, force, turning, spin])

    start = [0, 0, -100, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
    end = solve_ivp(slope, (0, 1), start, rtol=1e-9, atol=1e-9).y[:, -1]
    body = aloft("sih")
    for _ in range(250):
        body.step(tuple(np.linalg.solve(QUAD_X, motors).tolist()), True)
    attitude = Rotation.from_quat([*body.attitude[1:], body.attitude[0]])
    assert Rotation.from_quat(end[6:10]).magnitude() > 1.0
    assert body.position == pytest.approx(end[:3], abs=0.01)
    assert body.rates == pytest.approx(end[10:], abs=0.01)
    assert (attitude.inv() * Rotation.from_quat(end[6:10])).magnitude() < 0.005


@pytest.mark.parametrize(("height", "crashes"), [(0.2, False), (1.0, True)])
def test_a_fall_is_a_crash_only_when_it_is_hard(height, crashes):
    body = aloft()
    body.position = (0.0, 0.0, -height)
    for _ in range(250):
        body.step((0.0,) * 4, False)
    assert body.on_ground
    assert bool(body.crash) == crashes


def test_the_schema_names_every_scenario():
    assert tuple(SCENARIOS) == schema.SCENARIOS


def test_the_wind_has_the_mean_and_the_gusts_of_the_standard():
    body, wind = under("wind")
    samples = []
    for step in range(500_000):
        wind.act(2.0 + step * STEP_S)
        samples.append(body.wind)
    winds = np.array(samples[::10])
    assert np.linalg.norm(winds.mean(axis=0)) == pytest.approx(8.0, rel=0.05)
    assert winds.std(axis=0) == pytest.approx((1.54, 1.54, 0.8), rel=0.12)


def test_a_payload_weighs_and_pitches_the_nose_down():
    body, payload = under("payload")
    payload.begin()
    for _ in range(25):
        body.step((0.729, 0.0, 0.0, 0.0), True)
    assert body.mass == pytest.approx(1.3 * 2.064)
    assert body.rates[1] < -0.1
    assert body.rates[0] > 0.1


def test_a_slung_load_swings_like_a_pendulum():
    body, load = under("slung-load")
    pulls = []
    for step in range(5000):
        load.act(step * STEP_S)
        pulls.append(body.pull)
    sideways, down = np.array(pulls)[250:, ::2].T
    crossings = np.flatnonzero(np.diff(np.sign(sideways)))
    assert 2 * np.diff(crossings).mean() * STEP_S == pytest.approx(
        math.tau / math.sqrt(GRAVITY), rel=0.01
    )
    assert down.mean() == pytest.approx(0.15 * 2.064 * GRAVITY, rel=0.01)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_scenario_at_strength_zero_changes_nothing(scenario):
    plain, (body, acting) = aloft(), under(scenario, strength=0.0)
    acting.begin()
    for step in range(100):
        acting.act(step * STEP_S)
        for each in (plain, body):
            each.step((0.72, 0.01, 0.01, -0.005), True)
    assert body.position == pytest.approx(plain.position, abs=1e-12)
    assert body.rates == pytest.approx(plain.rates, abs=1e-12)


def test_the_gps_estimate_wanders_as_px4_sitl_was_measured_to():
    estimator = estimator_of(aloft("sih"), "gps")
    states = []
    for step in range(500_000):
        estimator.step(True)
        if step % 50 == 0:
            state = estimator.state()
            states.append((state.position[2], state.velocity[2], state.rates[0]))
    assert np.std(states, axis=0) == pytest.approx((0.46, 0.23, 0.095), rel=0.2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("mass_kg: 2.064", "mass_kg: -2", "mass_kg is -2"),
        ("mass_kg: 2.064", "", "mass_kg is missing"),
        ("mass_kg", "mass_kgs", "mass_kg"),
        ("idle: 0.15", "idle: 1.5", "idle must be below 1"),
        ("format_version: 2", "format_version: 3", "format_version is 3"),
        ("idle: 0.15", "rotors: 5", "rotors is 5"),
        ("[0.0238, 0.0238, 0.044]", "[0.02, 0.02]", "inertia_kg_m2"),
    ],
)
def test_a_bad_airframe_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    good = DATA / "airframes" / "x500.yaml"
    (tmp_path / "mine.yaml").write_text(good.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_airframe(str(tmp_path / "mine.yaml"))


def test_the_gyro_filter_is_scipys_butterworth():
    samples, ours = np.random.RandomState(0).normal(size=200), Butterworth(40.0)
    filtered = [ours.update((sample, 0.0, 0.0))[0] for sample in samples.tolist()]
    assert filtered == pytest.approx(signal.lfilter(*signal.butter(2, 40, fs=250), samples))


def test_the_actuator_delay_may_end_between_steps():
    delay = Delay(0.005)
    assert [delay.step((1.0, 0.0, 0.0, 0.0))[0] for _ in range(3)] == pytest.approx([0, 0.75, 1])


@pytest.mark.parametrize(("aliases", "low", "high"), [(True, 0.06, 0.08), (False, 0.0, 0.02)])
def test_a_rotor_near_the_odometrys_rate_shows_at_a_few_hertz_up_to_1_16(aliases, low, high):
    frame = replace(load_airframe("x500_real"), vibration_rad_s=0.0, gyro_noise_rad_s=(0.0,) * 3)
    body = Body(replace(frame, rotor_speed_rad_s=math.tau * 122.0 / frame.hover_speed()))
    body.rotors[0].imbalance, estimator, rates = 0.1, estimator_of(body, aliases=aliases), []
    for step in range(1500):
        body.step((0.999 * frame.hover_command(), 0.0, 0.0, 0.0), True)
        estimator.step(True)
        rates += [estimator.state().rates[0]] * (step >= 500 and step % 2)
    hertz, power = signal.periodogram(rates, 125.0)
    assert hertz[power.argmax()] == pytest.approx(3.0, abs=0.3)
    assert low < np.std(rates) < high


def test_a_quadrotor_is_allocated_as_the_rate_loop_expects():
    chance, rotors = np.random.RandomState(0), aloft("sih").rotors
    for thrust, *torque in chance.uniform(
        (0, -0.8, -0.8, -0.8), (1, 0.8, 0.8, 0.8), (300, 4)
    ).tolist():
        motors = np.maximum(QUAD_X @ desaturated(rotors, thrust, tuple(torque)), 0.0)
        assert motors == pytest.approx(allocate(thrust, tuple(torque)), abs=1e-9)


@pytest.mark.parametrize("rotors", [4, 6, 8])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_torque_turns_one_axis_as_the_airframes_effectiveness_says(rotors, axis):
    frame = replace(load_airframe("neo11"), rotors=rotors)
    body, torque = Body(frame), 0.01 * np.eye(3)[axis]
    for _ in range(100):
        body.position, body.on_ground, body.rates = (0.0, 0.0, -9.0), False, (0.0, 0.0, 0.0)
        body.step((frame.hover_command(), *torque.tolist()), True)
    expected = torque * frame.effectiveness()
    assert np.array(body.rates) / STEP_S == pytest.approx(expected, rel=0.01, abs=0.02)


def test_the_population_spans_its_stated_range_and_repeats():
    frames = [drawn(seed) for seed in range(500)]
    masses, lags = [f.mass_kg for f in frames], [f.motor_lag_s() for f in frames]
    assert 0.03 <= min(masses) < 0.035
    assert 35 < max(masses) <= 40
    assert (min(lags), max(lags)) == pytest.approx((0.015, 0.25))
    assert {frame.rotors for frame in frames} == {4, 6, 8}
    assert all(0.15 < frame.hover_command() < 0.8 for frame in frames)
    assert drawn(7) == frames[7]


def test_a_whirling_slung_load_keeps_its_angular_momentum():
    """In free fall without air, the cable's tension tells how fast the pair turns."""
    frame = replace(
        load_airframe("x500"), linear_drag_n_s_m=0.0, quadratic_drag_kg_m=0.0, rotor_drag_n_s_m=0.0
    )
    body = Body(frame)
    body.position, body.on_ground = (0.0, 0.0, -1e5), False
    load, tensions = SCENARIOS["slung-load"](body, 4.0, Noise(0, 0)), []
    load.act(0.0)
    body.velocity = (10.0, 0.0, 0.0)
    for step in range(1, round(20.0 / STEP_S)):
        load.act(step * STEP_S)
        body.step((0.0, 0.0, 0.0, 0.0), False)
        tensions.append(math.hypot(*body.pull))
    assert tensions[-1] == pytest.approx(tensions[round(2.0 / STEP_S)], rel=0.01)
    assert tensions[-1] > 5.0 * frame.mass_kg
