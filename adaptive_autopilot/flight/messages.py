"""Everything that passes between the nodes and PX4, free of ROS.

The supervisor, the loops and the built-in vehicle consume and produce these objects. A node turns
them into topics with `px4.wire`; the simulator hands them over directly.
"""

from __future__ import annotations

from enum import IntEnum
from typing import Final

from ..control.signals import Reference, State
from ..control.vectors import Vec3
from .mission import GeoPoint

# vehicle_status.nav_state
NAV_POSITION: Final = 2
NAV_HOLD: Final = 4
NAV_OFFBOARD: Final = 14
NAV_LAND: Final = 18

# vehicle_command.command
CMD_SET_MODE: Final = 176
CMD_ARM: Final = 400
CMD_RUN_CHECKS: Final = 401


class Phase(IntEnum):
    """The supervisor's states. The numbers are stored in bags."""

    WAITING = 0
    STANDBY = 1
    GROUND = 2
    SPOOL_UP = 3
    MISSION = 4
    PAUSED = 5
    LANDING = 6
    TOUCHDOWN = 7
    HOLDING = 8
    YIELDING = 9
    RELEASED = 10
    DONE = 11


class Adaptation(IntEnum):
    """What the adaptive terms do. The numbers are stored in bags."""

    OFF = 0
    FROZEN = 1
    LEARNING = 2


class Message:
    """Base of everything below."""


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

    def __init__(self, valid: bool, origin: GeoPoint | None) -> None:
        self.valid = valid
        self.origin = origin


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


# Between the nodes. `stamp_us` is always that of the odometry sample that caused the message.


class Directive(Message):
    """The supervisor's word to the loops: the reference, and what they may do with it."""

    def __init__(
        self,
        stamp_us: int,
        phase: Phase,
        adaptation: Adaptation,
        adaptation_epoch: int,
        reset_counter: int,
        reference: Reference,
        ground_thrust: float,
    ) -> None:
        self.stamp_us = stamp_us
        self.phase = phase
        self.adaptation = adaptation
        self.adaptation_epoch = adaptation_epoch  # a change resets the adaptive gains
        self.reset_counter = reset_counter  # the estimator frame that the reference is in
        self.reference = reference
        self.ground_thrust = ground_thrust  # collective thrust in GROUND, SPOOL_UP and TOUCHDOWN


class LoopTrace:
    """One loop's step. `fixed` and `adaptive` are the two shares of its output."""

    def __init__(self, setpoint: Vec3, error: Vec3, fixed: Vec3, adaptive: Vec3) -> None:
        self.setpoint = setpoint
        self.error = error
        self.fixed = fixed
        self.adaptive = adaptive


class Step:
    """All that one step of a loop node depended on, so that it can be run again from a bag."""

    def __init__(
        self, stamp_us: int, dt: float, revision: int, state: State, directive: Directive
    ) -> None:
        self.stamp_us = stamp_us
        self.dt = dt  # 0 when the sample follows a gap or a reset and is not to be integrated
        self.revision = revision  # of the node's parameters
        self.state = state
        self.directive = directive


class PositionOutput(Message):
    """`thrust` is the normalised NED thrust vector that the attitude loop follows."""

    def __init__(self, step: Step, thrust: Vec3, position: LoopTrace, velocity: LoopTrace) -> None:
        self.step = step
        self.thrust = thrust
        self.position = position
        self.velocity = velocity
        self.latency_s = 0.0  # from the sample's arrival until the command was published


class AttitudeOutput(Message):
    """`thrust` is the vector that was followed. `torque` is sent at the torque level only."""

    def __init__(
        self,
        step: Step,
        thrust: Vec3,
        rates: Vec3,
        torque: Vec3,
        attitude: LoopTrace,
        rate: LoopTrace,
    ) -> None:
        self.step = step
        self.thrust = thrust
        self.rates = rates
        self.torque = torque
        self.attitude = attitude
        self.rate = rate
        self.latency_s = 0.0


class Gains(Message):
    """Gains by name, `LOOP/TERM/AXIS/KIND`, at about 10 Hz from each loop node.

    KIND is `theta` (the adaptive coefficient), `total` (fixed plus adaptive, in PX4's units, with
    MC_*RATE_K as 1) or `max` (the bound on `total` now in force, where there is one).
    """

    def __init__(self, stamp_us: int, names: tuple[str, ...], values: list[float]) -> None:
        self.stamp_us = stamp_us
        self.names = names
        self.values = values


class Event(Message):
    """Something the user should know. `severity` is info, warning or error."""

    def __init__(self, name: str, detail: str = "", severity: str = "info") -> None:
        self.name = name
        self.detail = detail
        self.severity = severity


class ParametersInForce(Message):
    """A node's parameters, sent at start (revision 0) and after each live change."""

    def __init__(self, node: str, revision: int, values: dict[str, object]) -> None:
        self.node = node
        self.revision = revision
        self.values = values


class Truth(Message):
    """The built-in vehicle's true state, in the estimator's frame, at an odometry sample."""

    def __init__(self, stamp_us: int, state: State) -> None:
        self.stamp_us = stamp_us
        self.state = state
