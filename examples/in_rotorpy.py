"""The autopilot flies RotorPy's Hummingbird round a circle. It needs the extra `rotorpy`."""

import numpy as np
from rotorpy.trajectories.circular_traj import ThreeDCircularTraj
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor

from adaptive_autopilot import RotorPyController

DT = 0.01
vehicle, controller = Multirotor(quad_params), RotorPyController(quad_params)
circle = ThreeDCircularTraj(np.array([-2, 0, 0]), np.array([2, 2, 0]), freq=np.full(3, 0.05))
state, errors = vehicle.initial_state | {"rotor_speeds": np.zeros(4)}, []
for time_s in np.arange(0.0, 15.0, DT):
    flat_output = circle.update(time_s)
    errors.append(np.linalg.norm(flat_output["x"] - state["x"]))
    state = vehicle.step(state, controller.update(time_s, state, flat_output), DT)

print([event["name"] for event in controller.autopilot.events])
print(f"error: {np.sqrt(np.mean(np.square(errors))):.3f}")
