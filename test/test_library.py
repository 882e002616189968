"""The law as a library, against batch least squares, SciPy's rotations and other simulators."""

import math
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from adaptive_autopilot import Autopilot, InputError, Rcac, RotorPyController, Setpoint, State
from adaptive_autopilot.api.rotorpy import setpoint_from, state_from

EXAMPLES = Path(__file__).parents[1] / "examples"
ZERO = (0.0, 0.0, 0.0)
LEVEL = State(ZERO, ZERO, (1.0, 0.0, 0.0, 0.0), ZERO)


@pytest.fixture
def hummingbird():
    return pytest.importorskip("rotorpy.vehicles.hummingbird_params").quad_params


@pytest.mark.parametrize(
    ("name", "most"), [("rcac", 0.01), ("autopilot", 0.3), ("in_rotorpy", 0.2)]
)
def test_each_example_runs_outside_the_checkout(tmp_path, name, most):
    if name == "in_rotorpy":
        pytest.importorskip("rotorpy")
    shutil.copy(EXAMPLES / f"{name}.py", tmp_path)
    installed = Path(sys.prefix).glob("lib/*/site-packages/adaptive_autopilot/api/rcac.py")
    path = "" if any(installed) else os.pathsep.join(sys.path)
    printed = subprocess.check_output(
        [sys.executable, f"{name}.py"], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}
    )
    assert float(printed.split()[-1]) < most


@pytest.mark.parametrize(("sigma", "taps"), [(1, (1.0,)), (-1, (0.2, 0.5, 0.3))])
def test_rcac_minimises_the_retrospective_cost(sigma, taps):
    random, theta0, p0 = np.random.default_rng(0), np.array([0.1, -0.2, 0.3]), 0.7
    phi, z = random.normal(size=(40, 3)), random.normal(size=40)
    rcac = Rcac(theta0, p0=p0, sigma=sigma, filter_taps=taps)
    u = np.array([rcac.update(*each) for each in zip(phi, z, strict=True)])
    phi_f, u_f = (sigma * lfilter([0.0, *taps], 1.0, each, axis=0) for each in (phi, u))
    rows = np.vstack([phi_f, np.eye(3) / math.sqrt(p0)])
    best = np.linalg.lstsq(rows, np.append(z + u_f, theta0 / math.sqrt(p0)), rcond=None)[0]
    assert rcac.gains == pytest.approx(best)
    assert u[-1] == pytest.approx(phi[-1] @ best)


def test_the_autopilot_identifies_the_examples_aircraft_and_starts_from_that_model():
    example = runpy.run_path(EXAMPLES / "autopilot.py")
    model = example["autopilot"].model
    assert model["model.effectiveness"] == pytest.approx(example["EFFECTIVENESS"], rel=0.05)
    warm = Autopilot({"hover_thrust": 0.4, "alpha_p": 0.3}, model=model)
    for step in range(50):
        warm.update(0.01 * step, LEVEL, Setpoint(ZERO))
    assert warm.events == []
    assert warm.gains["rate/p/x/max"] == pytest.approx(
        example["autopilot"].gains["rate/p/x/max"], rel=0.2
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Rcac([0.0] * 5, p0=1.0), "1 to 4"),
        (lambda: Rcac([0.0], p0=0.0), "above 0"),
        (lambda: Rcac([0.0], p0=1.0).update([1.0, 2.0], 0.0), "1 finite"),
        (lambda: Rcac([0.0], p0=1.0).update([1.0], math.nan), "finite"),
        (lambda: Autopilot({"level": "position"}), "torque or rates"),
        (lambda: Autopilot(model={}), "earlier"),
        (lambda: Autopilot().update(0.0, LEVEL, Setpoint((1.0, 2.0))), "three numbers"),
        (lambda: Autopilot().update(0.0, State(ZERO, ZERO, (0,) * 4, ZERO), Setpoint()), "unit"),
        (lambda: RotorPyController({}), "rotor_pos"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_time_must_go_forwards():
    autopilot = Autopilot()
    autopilot.update(5.0, LEVEL, Setpoint(ZERO))
    with pytest.raises(InputError, match="a new flight needs a new Autopilot"):
        autopilot.update(0.0, LEVEL, Setpoint(ZERO))


@pytest.mark.parametrize("seed", range(5))
def test_rotorpys_frames_are_converted_as_scipy_turns_them(seed):
    random, flip = np.random.default_rng(seed), Rotation.from_euler("x", math.pi)
    theirs = Rotation.from_rotvec(random.normal(size=3))
    x, v, w = random.normal(size=(3, 3))
    state = state_from({"x": x, "v": v, "w": w, "q": theirs.as_quat()})
    ours = Rotation.from_quat(np.roll(state.attitude, -1))
    assert (ours.inv() * flip * theirs * flip).magnitude() < 1e-12
    assert [state.position, state.velocity, state.rates] == pytest.approx(flip.apply([x, v, w]))
    setpoint = setpoint_from({"x": x, "yaw": theirs.as_euler("ZYX")[0]})
    assert setpoint.yaw == pytest.approx(ours.as_euler("ZYX")[0])


@pytest.mark.parametrize("axis", range(3))
def test_a_spin_in_rotorpy_is_opposed_about_that_axis_alone(hummingbird, axis):
    from rotorpy.vehicles.multirotor import Multirotor

    controller, spin = RotorPyController(hummingbird), 0.2 * np.eye(3)[axis]
    state = {"x": ZERO, "v": ZERO, "w": spin, "q": (0.0, 0.0, 0.0, 1.0)}
    for step in range(20):
        speeds = controller.update(0.01 * step, state, {"x": ZERO})["cmd_motor_speeds"]
    vehicle = Multirotor(hummingbird, aero=False)
    force, moment = vehicle.compute_body_wrench(np.zeros(3), speeds, np.zeros(3))
    assert force[2] == pytest.approx(hummingbird["mass"] * 9.81, rel=0.06)  # with the probe
    assert moment[axis] / np.linalg.norm(moment) < -0.9
