"""A quadrotor's rigid body, motors, drag and contact with flat ground at z = 0."""

from __future__ import annotations

import math
from typing import Final

from ..control.rotations import IDENTITY, from_euler, inverse, rotate, tilt_of, turned, yaw_of
from ..control.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    Vec4,
    add,
    add_scaled,
    cross,
    mul,
    norm,
    scale,
    sub,
)
from .airframes import Airframe
from .noise import STEP_S

_CRASH_SPEED_M_S: Final = 3.0
_ABSURD: Final = 1000.0
_CRASH_TILT: Final = math.radians(60.0)


class Rotor:
    def __init__(self, airframe: Airframe) -> None:
        self.speed = 0.0  # as a share of the most
        self.efficiency = 1.0
        self._thrust = airframe.rotor_thrust_n
        self._exponent = airframe.thrust_exponent
        self._idle = airframe.idle
        self._up = 1.0 - math.exp(-STEP_S / airframe.motor_lag_up_s)
        self._down = 1.0 - math.exp(-STEP_S / airframe.motor_lag_down_s)

    def step(self, command: float, armed: bool) -> float:
        """Return the mean thrust over one step, in newtons."""
        change = (self._idle + (1.0 - self._idle) * command if armed else 0.0) - self.speed
        change *= self._up if change > 0.0 else self._down
        mean = self.speed + 0.5 * change
        self.speed += change
        return self.efficiency * self._thrust * math.pow(mean, self._exponent)


class Body:
    """Scenarios act by changing `mass`, `inertia`, `centre`, `wind`, `pull` and the rotors."""

    def __init__(self, airframe: Airframe) -> None:
        self.airframe = airframe
        self.mass = airframe.mass_kg
        self.inertia = airframe.inertia_kg_m2
        self.centre = ZERO  # of mass, from the middle of the rotors, in body axes
        self.wind = ZERO
        self.pull = ZERO  # a force from outside, NED
        self.vibration = ZERO  # that the gyro feels, rad/s
        self.rotors = (Rotor(airframe), Rotor(airframe), Rotor(airframe), Rotor(airframe))
        self.position = self.velocity = self.rates = ZERO
        self.attitude = IDENTITY
        self.acceleration = ZERO
        self.on_ground = True
        self.crash = ""

    def step(self, motors: Vec4, armed: bool) -> None:
        """Advance by STEP_S. Motors are front right, back left, front left and back right."""
        frame, rotors = self.airframe, self.rotors
        a, b = rotors[0].step(motors[0], armed), rotors[1].step(motors[1], armed)
        c, d = rotors[2].step(motors[2], armed), rotors[3].step(motors[3], armed)
        airspeed = sub(self.velocity, self.wind)
        rotor_force = (0.0, 0.0, -(a + b + c + d))
        if frame.rotor_drag_n_s_m > 0.0:
            spin = rotors[0].speed + rotors[1].speed + rotors[2].speed + rotors[3].speed
            drag = scale(rotate(inverse(self.attitude), airspeed), -frame.rotor_drag_n_s_m * spin)
            rotor_force = (drag[0], drag[1], rotor_force[2])
        air = frame.linear_drag_n_s_m + frame.quadratic_drag_kg_m * norm(airspeed)
        force = add_scaled(add(rotate(self.attitude, rotor_force), self.pull), airspeed, -air)
        acceleration = add_scaled((0.0, 0.0, GRAVITY), force, 1.0 / self.mass)
        if self.on_ground and acceleration[2] >= 0.0:
            self.acceleration = ZERO
            return
        moment = (
            frame.lever_m * (b + c - a - d),
            frame.lever_m * (a + c - b - d),
            frame.yaw_moment_m * (a + b - c - d),
        )
        self._turn(sub(moment, cross(self.centre, rotor_force)))
        self.acceleration = acceleration
        mean_velocity = add_scaled(self.velocity, acceleration, 0.5 * STEP_S)
        self.position = add_scaled(self.position, mean_velocity, STEP_S)
        self.velocity = add_scaled(self.velocity, acceleration, STEP_S)
        self.on_ground = self.position[2] >= 0.0
        if self.on_ground:
            self._land()
        elif not norm(self.rates) + norm(self.velocity) < _ABSURD:
            self.crash = "broke up: its motion is too fast to simulate"
            self.velocity = self.rates = ZERO

    def _turn(self, moment: Vec3) -> None:
        rates, inertia = self.rates, self.inertia
        net = sub(moment, cross(rates, mul(inertia, rates)))
        net = add_scaled(net, rates, -self.airframe.angular_drag_n_m_s)
        change = scale((net[0] / inertia[0], net[1] / inertia[1], net[2] / inertia[2]), STEP_S)
        self.attitude = turned(self.attitude, scale(add_scaled(rates, change, 0.5), STEP_S))
        self.rates = add(rates, change)

    def _land(self) -> None:
        speed, tilt = norm(self.velocity), tilt_of(self.attitude)
        if speed > _CRASH_SPEED_M_S or tilt > _CRASH_TILT:
            self.crash = f"hit the ground at {speed:.1f} m/s, tilted {math.degrees(tilt):.0f}°"
        self.position = (self.position[0], self.position[1], 0.0)
        self.velocity = self.rates = ZERO
        self.attitude = from_euler(yaw_of(self.attitude), 0.0, 0.0)
