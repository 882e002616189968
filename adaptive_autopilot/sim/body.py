"""A multicopter's rigid body, motors, drag and contact with the ground at z = 0."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.rotations import (
    IDENTITY,
    Quat,
    from_euler,
    inverse,
    roll_pitch_yaw,
    rotate,
    tilt_of,
    turned,
    yaw_of,
)
from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    Vec4,
    add,
    add_scaled,
    clamp,
    cross,
    horizontal_norm,
    mul,
    norm,
    scale,
    sub,
)
from .airframes import Airframe, tilt_share
from .battery import Battery
from .legs import Rocker
from .noise import STEP_S
from .resonance import Resonance

_CRASH_SPEED_M_S: Final = 3.0
_IMPLAUSIBLE: Final = 1000.0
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
        self.speed = 0.0  # as a fraction of the maximum
        self.thrust = 0.0  # the mean over the last step, in newtons
        self.efficiency = 1.0  # of the propeller
        self.supply = 1.0  # the fraction of its thrust that a worn battery leaves
        self.health = 1.0  # of the motor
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

    def step(self, controls: Vec4, armed: bool, voltage: float, cushion: float) -> None:
        command = clamp(self.command(controls), 0.0, 1.0)
        goal = voltage * (self._idle + (1.0 - self._idle) * command) if armed else 0.0
        change = goal - self.speed
        change *= self._up if change > 0.0 else self._down
        mean = self.speed + 0.5 * change
        self.speed += change
        self.angle += self.top_speed * mean * STEP_S
        share = self.supply * self.efficiency * self.health * cushion
        self.thrust = share * self._thrust * math.pow(mean, self._exponent)


class Body:
    """Scenarios act through its methods, and on its public attributes and the rotors."""

    def __init__(self, airframe: Airframe) -> None:
        self.airframe = airframe
        self.mass = airframe.mass_kg
        self.inertia = airframe.inertia_kg_m2
        self.centre = ZERO  # of mass, from the middle of the rotors, in body axes
        self.wind = ZERO
        self.pull = ZERO  # a force from outside, NED
        self.cushion = 1.0  # the factor by which the ground raises the thrust
        self.slope = ZERO  # the way downhill, NED, as long as the ground's angle
        self.gyro_bias = ZERO  # that the estimator has not removed
        self.accelerometer_bias = ZERO
        self.heading_error = 0.0
        self.rotors = [Rotor(airframe, number) for number in range(airframe.rotors)]
        self.position = self.velocity = self.rates = ZERO
        self.attitude = IDENTITY
        self.acceleration = ZERO
        self.on_ground = True
        self.crash = ""
        self.touchdown = ZERO  # the highest speed, tilt and body rate with which it met the ground
        self.battery: Battery | None = None
        self.resonance: Resonance | None = None
        self.legs: tuple[Rocker, Rocker] | None = None  # without them it cannot tip over
        self._yaw_moment = self._load = 0.0
        self._inertia_scale = 1.0
        self._empty_centre = ZERO

    def load(self, share: float) -> None:
        """Add or take off this fraction of the empty mass, ahead, right of and below the centre."""
        frame = self.airframe
        total = self._load = self._load + share
        at = scale((0.3, 0.2, 0.5), frame.lever_m)
        self.mass = frame.mass_kg * (1.0 + total)
        self.centre = add_scaled(self._empty_centre, at, total / (1.0 + total))
        x, y, z = at[0] * at[0], at[1] * at[1], at[2] * at[2]
        reduced_mass = frame.mass_kg * total / (1.0 + total)
        empty = scale(frame.inertia_kg_m2, self._inertia_scale)
        self.inertia = add_scaled(empty, (y + z, x + z, x + y), reduced_mass)

    def scale_inertia(self, factor: float) -> None:
        self._inertia_scale *= factor
        self.load(0.0)

    def move_centre(self, to: Vec3) -> None:
        self._empty_centre = to
        self.load(0.0)

    def stand_on(self, slope: Vec3) -> None:
        self.slope = slope
        self._rest(0.0, 0.0)

    def felt_rates(self) -> Vec3:
        """Return the body rates where the flight controller sits, with the frame's bending."""
        return self.rates if self.resonance is None else add(self.rates, self.resonance.rate)

    def felt_attitude(self) -> Quat:
        bending = self.resonance
        return self.attitude if bending is None else turned(self.attitude, bending.angle)

    def step(self, controls: Vec4, armed: bool) -> None:
        """Advance by STEP_S under normalised thrust and roll, pitch and yaw torque."""
        frame, moment, lift, spin = self.airframe, (0.0, 0.0, 0.0), 0.0, 0.0
        battery = self.battery
        voltage = 1.0 if battery is None else battery.voltage
        for rotor in self.rotors:
            rotor.step(controls, armed, voltage, self.cushion)
            moment = add_scaled(moment, rotor.levers, rotor.thrust)
            lift += rotor.thrust
            spin += rotor.speed
        if battery is not None:
            battery.step(min(spin / len(self.rotors), 1.0))
        if self.resonance is not None:
            self.resonance.step(moment[0] / self.inertia[0], moment[1] / self.inertia[1])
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
            if self.legs is not None:
                self._rock(self.legs, sub(moment, cross(self.centre, rotor_force)), lift, air)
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
        elif not norm(self.rates) + norm(self.velocity) < _IMPLAUSIBLE:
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
        worst, rate = self.touchdown, horizontal_norm(self.rates)
        self.touchdown = (max(worst[0], speed), max(worst[1], tilt), max(worst[2], rate))
        if self.legs is None:
            self._rest(0.0, 0.0)
            self.rates = ZERO
        else:
            roll, pitch, _ = roll_pitch_yaw(self.attitude)
            ahead, beside, _ = self._in_heading(self.slope)
            roll, pitch = roll - beside, pitch + ahead
            forward, right, _ = self._in_heading(self.velocity)
            self.legs[0].touch(roll, self.rates[0], right, self.mass, self.inertia[0])
            self.legs[1].touch(pitch, self.rates[1], -forward, self.mass, self.inertia[1])
            self.rates = (self.legs[0].rate, self.legs[1].rate, 0.0)
        self.velocity = ZERO

    def _rock(self, legs: tuple[Rocker, Rocker], moment: Vec3, lift: float, air: float) -> None:
        roll, pitch = legs
        push = add_scaled(scale(self.wind, air), self.slope, self.mass * GRAVITY)
        forward, right, _ = self._in_heading(push)
        roll.step(moment[0], right, lift, self.mass, self.inertia[0])
        pitch.step(moment[1], -forward, lift, self.mass, self.inertia[1])
        self.rates = (roll.rate, pitch.rate, 0.0)
        self._rest(roll.angle, pitch.angle)
        if tilt_of(self.attitude) > _CRASH_TILT:
            self.crash = "tipped over on the ground"

    def _in_heading(self, vector: Vec3) -> Vec3:
        return rotate(from_euler(-yaw_of(self.attitude), 0.0, 0.0), vector)

    def _rest(self, roll: float, pitch: float) -> None:
        """The angles are from the ground."""
        ahead, beside, _ = self._in_heading(self.slope)
        w, x, y, z = from_euler(yaw_of(self.attitude), pitch - ahead, roll + beside)
        # The same sign as before, so that it can be blended with a moment ago.
        sign = math.copysign(1.0, w * self.attitude[0] + z * self.attitude[3])
        self.attitude = (sign * w, sign * x, sign * y, sign * z)
