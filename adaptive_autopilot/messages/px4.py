"""What PX4 says, and what it is told."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.maths.vectors import Vec3
from .base import Message

# vehicle_status.nav_state
NAV_POSITION: Final = 2
NAV_HOLD: Final = 4
NAV_RETURN: Final = 5
NAV_OFFBOARD: Final = 14
NAV_LAND: Final = 18

# vehicle_command.command
CMD_LAND: Final = 21
CMD_SET_MODE: Final = 176
CMD_ARM: Final = 400
CMD_RUN_CHECKS: Final = 401

# Parameters of CMD_SET_MODE: custom mode, main mode and sub-mode.
MODE_OFFBOARD = (1.0, 6.0, 0.0)
MODE_HOLD = (1.0, 4.0, 3.0)
MODE_LAND = (1.0, 4.0, 6.0)


@dataclass(frozen=True)
class GeoPoint:
    latitude_deg: float
    longitude_deg: float
    altitude_amsl_m: float


# From PX4


class Odometry(Message):
    def __init__(self, stamp_us: int, state: State, reset_counter: int) -> None:
        self.stamp_us = stamp_us
        self.state = state
        self.reset_counter = reset_counter


class Status(Message):
    def __init__(
        self,
        armed: bool,
        nav_state: int,
        intended_nav_state: int,
        failsafe: bool,
        checks_pass: bool,
        has_taken_off: bool,
        system_id: int,
    ) -> None:
        self.armed = armed
        self.nav_state = nav_state
        self.intended_nav_state = intended_nav_state
        self.failsafe = failsafe
        self.checks_pass = checks_pass
        self.has_taken_off = has_taken_off
        self.system_id = system_id


class LandDetected(Message):
    def __init__(self, landed: bool) -> None:
        self.landed = landed


class LocalFrame(Message):
    """Whether the position estimate is valid, and where on Earth its origin lies, if known."""

    def __init__(
        self, valid: bool, origin: GeoPoint | None, sample: Odometry | None = None
    ) -> None:
        self.valid = valid
        self.origin = origin
        self.sample = sample  # from the built-in vehicle, for users' nodes; ours read odometry


class CommandAck(Message):
    def __init__(self, command: int, result: int) -> None:
        self.command = command
        self.result = result


# To PX4


class Heartbeat(Message):
    def __init__(self, level: str) -> None:
        self.level = level


class TrajectorySetpoint(Message):
    def __init__(self, reference: Reference) -> None:
        self.reference = reference


class RatesSetpoint(Message):
    def __init__(self, rates: Vec3, thrust: float) -> None:
        self.rates = rates
        self.thrust = thrust


class ThrustSetpoint(Message):
    def __init__(self, thrust: float) -> None:
        self.thrust = thrust


class TorqueSetpoint(Message):
    def __init__(self, torque: Vec3) -> None:
        self.torque = torque


class Command(Message):
    def __init__(self, command: int, parameters: Vec3, system_id: int) -> None:
        self.command = command
        self.parameters = parameters
        self.system_id = system_id


SETPOINTS: Final[dict[str, tuple[type[Message], ...]]] = {
    "position": (TrajectorySetpoint,),
    "rates": (RatesSetpoint,),
    "torque": (ThrustSetpoint, TorqueSetpoint),
}
"""What the loops send at each level."""
