"""A multicopter's rigid body, motors, drag and contact with flat ground at z = 0."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.rotations import IDENTITY, from_euler, inverse, rotate, tilt_of, turned, yaw_of
from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    Vec4,
    add,
    add_scaled,
    clamp,
    cross,
    mul,
    norm,
    scale,
    sub,
)
from .airframes import Airframe, tilt_share
from .noise import STEP_S

_CRASH_SPEED_M_S: Final = 3.0
_ABSURD: Final = 1000.0
_CRASH_TILT: Final = math.radians(60.0)


class Rotor:
    """Seen from above, rotors count clockwise from the front right, which turns anticlockwise."""

    def __init__(self, airframe: Airframe, number: int) -> None:
        bearing = math.pi * (2 * number + 1) / airframe.rotors
        arm, share = math.sqrt(2.0) * airframe.lever_m, tilt_share(airframe.rotors)
        turn = 1.0 if number % 2 == 0 else -1.0
        self.mix = (-airframe.roll_mix * share * math.sin(bearing), share * math.cos(bearing), turn)
        self.levers = (
            -arm * math.sin(bearing),
            arm * math.cos(bearing),
            turn * airframe.yaw_moment_m,
        )
        self.speed = 0.0  # as a share of the most
        self.thrust = 0.0  # the mean over the last step, in newtons
        self.efficiency = 1.0
        self.imbalance = airframe.vibration_rad_s  # what it shakes the gyro by, in a hover
        self.angle = 2.4 * number
        self.top_speed = airframe.rotor_speed_rad_s * (1.0 + 0.013 * number)  # no two are alike
        self._thrust = airframe.rotor_thrust_n
        self._exponent = airframe.thrust_exponent
        self._idle = airframe.idle
        self._up = 1.0 - math.exp(-STEP_S / airframe.motor_lag_up_s)
        self._down = 1.0 - math.exp(-STEP_S / airframe.motor_lag_down_s)

    def command(self, controls: Vec4) -> float:
        mix = self.mix
        return controls[0] + mix[0] * controls[1] + mix[1] * controls[2] + mix[2] * controls[3]

    def step(self, controls: Vec4, armed: bool) -> None:
        command = clamp(self.command(controls), 0.0, 1.0)
        change = (self._idle + (1.0 - self._idle) * command if armed else 0.0) - self.speed
        change *= self._up if change > 0.0 else self._down
        mean = self.speed + 0.5 * change
        self.speed += change
        self.angle += self.top_speed * mean * STEP_S
        self.thrust = self.efficiency * self._thrust * math.pow(mean, self._exponent)


class Body:
    """Scenarios act by changing `mass`, `inertia`, `centre`, `wind`, `pull` and the rotors."""

    def __init__(self, airframe: Airframe) -> None:
        self.airframe = airframe
        self.mass = airframe.mass_kg
        self.inertia = airframe.inertia_kg_m2
        self.centre = ZERO  # of mass, from the middle of the rotors, in body axes
        self.wind = ZERO
        self.pull = ZERO  # a force from outside, NED
        self.rotors = [Rotor(airframe, number) for number in range(airframe.rotors)]
        self.position = self.velocity = self.rates = ZERO
        self.attitude = IDENTITY
        self.acceleration = ZERO
        self.on_ground = True
        self.crash = ""
        self._yaw_moment = 0.0

    def step(self, controls: Vec4, armed: bool) -> None:
        """Advance by STEP_S under normalised thrust and roll, pitch and yaw torque."""
        frame, moment, lift, spin = self.airframe, ZERO, 0.0, 0.0
        for rotor in self.rotors:
            rotor.step(controls, armed)
            moment = add_scaled(moment, rotor.levers, rotor.thrust)
            lift += rotor.thrust
            spin += rotor.speed
        # Speeding a rotor up turns the body before its drag does.
        reaction = frame.yaw_lead_s * (moment[2] - self._yaw_moment) / STEP_S
        self._yaw_moment = moment[2]
        airspeed = sub(self.velocity, self.wind)
        rotor_force = (0.0, 0.0, -lift)
        if frame.rotor_drag_n_s_m > 0.0:
            drag = scale(rotate(inverse(self.attitude), airspeed), -frame.rotor_drag_n_s_m * spin)
            rotor_force = (drag[0], drag[1], -lift)
        air = frame.linear_drag_n_s_m + frame.quadratic_drag_kg_m * norm(airspeed)
        force = add_scaled(add(rotate(self.attitude, rotor_force), self.pull), airspeed, -air)
        acceleration = add_scaled((0.0, 0.0, GRAVITY), force, 1.0 / self.mass)
        if self.on_ground and acceleration[2] >= 0.0:
            self.acceleration = ZERO
            return
        moment = (moment[0], moment[1], moment[2] + reaction)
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
        level = from_euler(yaw_of(self.attitude), 0.0, 0.0)
        # The same sign as before, so that it can be blended with a moment ago.
        sign = math.copysign(1.0, level[0] * self.attitude[0] + level[3] * self.attitude[3])
        self.attitude = (sign * level[0], 0.0, 0.0, sign * level[3])
