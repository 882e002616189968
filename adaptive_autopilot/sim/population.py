"""Airframes that are no file: a seeded population, and one that suits the user's PX4 parameters."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..control.maths.vectors import GRAVITY, clamp, scale
from ..parameters.schema import Value
from ..parameters.settings import Settings
from .airframes import Airframe, load_airframe
from .noise import STEP_S

RANDOM = "random"
SUITED = "suited"
OWN = "own"


def airframe_of(settings: Settings) -> Airframe:
    source = settings.text("vehicle.airframe")
    if source == RANDOM:
        frame = drawn(settings.integer("vehicle.seed"))
    else:
        frame = suited(settings) if source == SUITED else load_airframe(source)
    hover = settings.number("vehicle.hover_thrust")
    return _hovering_at(frame, hover) if hover > 0.0 else frame


def _hovering_at(frame: Airframe, command: float) -> Airframe:
    """Return the frame with stronger or weaker motors. PX4's guess is as wrong as it was."""
    slower = frame.hover_speed() / (frame.idle + (1.0 - frame.idle) * command)
    guess = frame.px4_hover_thrust * command / frame.hover_command()
    return replace(
        frame,
        rotor_thrust_n=frame.rotor_thrust_n * math.pow(slower, frame.thrust_exponent),
        px4_hover_thrust=round(clamp(guess, 0.13, 0.9), 3),
        rotor_drag_n_s_m=frame.rotor_drag_n_s_m * slower,
        rotor_speed_rad_s=frame.rotor_speed_rad_s * slower,
    )


def stored_model(settings: Settings) -> dict[str, Value]:
    """Return the `model.*` that a flight of the airframe `vehicle.stored_model` would store."""
    source = settings.text("vehicle.stored_model")
    frame = airframe_of(settings) if source == OWN else load_airframe(source)
    lag, delay, noise = frame.motor_lag_s(), frame.actuator_delay_s, frame.gyro_noise_rad_s
    sample_s = 1.0 / settings.number("vehicle.odometry_hz")
    link_s = 1e-3 * settings.number("vehicle.delay_ms") + frame.estimator_lag_s + sample_s
    return {
        "model.effectiveness": frame.effectiveness(),
        "model.lag_s": (lag, lag, lag),
        "model.delay_s": (delay, delay, delay),
        "model.yaw_lead_s": frame.yaw_lead_s,
        "model.thrust_m_s2": frame.rotors * frame.thrust_slope_n() / frame.mass_kg,
        "model.hover_thrust": frame.hover_command(),
        "model.link_delay_s": link_s,
        "model.gyro_noise": scale(noise, math.sqrt(2.0 * STEP_S)),
    }


def drawn(seed: int) -> Airframe:
    """Sizes scale with mass as the measured frames' do, which end at 3.5 kg."""
    chance = np.random.RandomState([seed, 100])

    def between(low: float, high: float) -> float:
        return float(chance.uniform(low, high))

    def spread(low: float, high: float) -> float:
        return math.exp(between(math.log(low), math.log(high)))

    mass = spread(0.03, 40.0)
    size = mass / 2.0
    rotors = 4 if mass < 1.5 else (4, 4, 6, 8)[int(between(0.0, 4.0))]
    arm = 0.25 * math.pow(size, 0.42) * spread(0.8, 1.25)
    roll = mass * arm * arm * between(0.12, 0.25)
    pitch = roll * spread(0.85, 1.2)
    lag = clamp(0.05 * math.pow(size, 0.25) * spread(0.4, 2.8), 0.015, 0.25)
    slower_down, noise = between(0.0, 0.3), spread(0.008, 0.04)
    frame = Airframe(
        mass_kg=mass,
        inertia_kg_m2=(roll, pitch, 0.9 * (roll + pitch)),
        lever_m=arm * math.sqrt(0.5),
        rotor_thrust_n=mass * GRAVITY * spread(1.8, 4.5) / rotors,
        yaw_moment_m=arm * between(0.05, 0.12),
        motor_lag_up_s=lag * (1.0 - slower_down),
        motor_lag_down_s=lag * (1.0 + slower_down),
        px4_hover_thrust=0.5,
        thrust_exponent=between(1.3, 2.0),
        idle=between(0.0, 0.1),
        quadratic_drag_kg_m=0.02 * math.pow(size, 0.67) * spread(0.5, 2.0),
        gyro_noise_rad_s=(noise, noise, noise),
        rotors=rotors,
        actuator_delay_s=between(0.001, 0.01),
        estimator_lag_s=between(0.002, 0.01),
        vibration_rad_s=between(0.0, 0.08),
    )
    speed = frame.hover_speed()
    return replace(
        frame,
        px4_hover_thrust=round(frame.hover_command() * spread(0.9, 1.1), 3),
        rotor_drag_n_s_m=mass * between(0.08, 0.45) / (rotors * speed),
        rotor_speed_rad_s=math.tau * 90.0 * math.pow(size, -0.3) * spread(0.8, 1.25) / speed,
    )


def suited(settings: Settings) -> Airframe:
    """Return an X500 changed to hover at `hover_thrust`, and to be well damped under the gains."""
    frame, hover = load_airframe("x500"), settings.number("hover_thrust")
    thrust = frame.mass_kg * GRAVITY / (4.0 * hover)
    frame = replace(frame, thrust_exponent=1.0, idle=0.0, rotor_thrust_n=thrust)
    attitude, rate = settings.vector("gains.attitude.p"), settings.vector("gains.rate.p")
    integral, damping = settings.vector("gains.rate.i"), settings.vector("gains.rate.d")
    inertia = []
    for axis in range(3):
        speed = max(3.0 * attitude[axis], 4.0 * integral[axis] / rate[axis], 3.0)
        speed = min(speed, 8.0 if axis == 2 else 25.0, 1.5 * rate[axis] / max(damping[axis], 1e-9))
        inertia.append(frame.inertia_kg_m2[axis] * frame.effectiveness()[axis] * rate[axis] / speed)
    return replace(
        frame, inertia_kg_m2=(inertia[0], inertia[1], inertia[2]), px4_hover_thrust=hover
    )


def cautious_tune(frame: Airframe) -> dict[str, Value]:
    """Return gains by rule of thumb, as a careful pilot would leave them: safe, but not sharp.

    The outer ones are PX4's defaults, or lower where the motors are slow.
    """
    lag = frame.motor_lag_s() + frame.actuator_delay_s + 0.012
    roll, pitch, yaw = frame.effectiveness()
    speed = min(1.6 / lag, 25.0, 0.6 * min(roll, pitch))
    turning = min(0.6 / (lag + 0.08), 0.6 * yaw)
    p = (speed / roll, speed / pitch, turning / yaw)
    lead = 0.45 * frame.motor_lag_s()
    tilt = min(6.5, 0.36 * speed)
    level, vertical = min(1.8, 0.45 * tilt), min(4.0, 0.5 / lag)
    return {
        "gains.rate.p": p,
        "gains.rate.i": (0.08 * speed * p[0], 0.08 * speed * p[1], 0.1 * turning * p[2]),
        "gains.rate.d": (lead * p[0], lead * p[1], 0.0),
        "gains.attitude.p": (tilt, tilt, min(2.8, 0.5 * turning)),
        "gains.velocity.p": (level, level, vertical),
        "gains.velocity.i": (level * level / 8.0, level * level / 8.0, vertical * vertical / 8.0),
        "gains.position.p": (0.52 * level, 0.52 * level, min(1.0, 0.4 * vertical)),
    }
