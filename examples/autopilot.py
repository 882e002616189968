"""The whole autopilot flies a rigid body with slow motors, from a third of PX4's default gains."""

import numpy as np
from scipy.spatial.transform import Rotation

from adaptive_autopilot import Autopilot, Setpoint, State

DT, HOVER, MOTOR_LAG_S = 0.01, 0.4, 0.05
EFFECTIVENESS = np.array([90.0, 80.0, 20.0])  # rad/s² for a unit of torque

autopilot = Autopilot({"hover_thrust": HOVER, "alpha_p": 0.3})
position, velocity, rates = np.zeros((3, 3))  # NED, and FRD for the rates
attitude, motors, errors = Rotation.identity(), np.array([HOVER, 0.0, 0.0, 0.0]), []
for time_s in np.arange(0.0, 30.0, DT):
    sin, cos, east = np.sin(time_s), np.cos(time_s), np.array([0.0, 1.0, 0.0])
    setpoint = Setpoint((1.0 - cos) * east, sin * east, cos * east, yaw=0.0)
    state = State(position, velocity, np.roll(attitude.as_quat(), 1), rates)
    command = autopilot.update(time_s, state, setpoint)
    errors.append(np.linalg.norm(setpoint.position - position))

    down = np.array([0.0, 0.0, 9.81])
    position = position + DT * velocity
    velocity = velocity + DT * (down - attitude.apply(down) * motors[0] / HOVER)
    attitude = attitude * Rotation.from_rotvec(DT * rates)
    rates = rates + DT * EFFECTIVENESS * motors[1:]
    motors += ([command.thrust, *command.torque] - motors) * DT / MOTOR_LAG_S

for event in autopilot.events:
    print(f"{event['time_s']:5.1f} s  {event['name']}: {event['detail']}")
print(f"roll gain: {autopilot.gains['attitude/p/x/total']:.1f}")
print(f"error: {np.sqrt(np.mean(np.square(errors))):.3f}")
