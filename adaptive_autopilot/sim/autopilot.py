"""The stand-in for PX4: it takes PX4's inputs, flies a body, and gives PX4's outputs."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.maths.rotations import yaw_of
from ..control.maths.vectors import Vec4, add, add_scaled, horizontal_norm
from ..messages import (
    NAV_LAND,
    NAV_OFFBOARD,
    NAV_POSITION,
    Command,
    Heartbeat,
    LandDetected,
    Message,
    RatesSetpoint,
    ThrustSetpoint,
    TorqueSetpoint,
    TrajectorySetpoint,
)
from ..parameters.schema import RELEASES
from ..parameters.settings import Settings
from ..parameters.tuning import tuning_from
from .actuators import Delay, desaturated
from .body import Body
from .commander import Commander
from .estimator import Estimator
from .gyro import Gyro
from .noise import STEP_S, Noise
from .onboard import Onboard

_MIN_THRUST: Final = 0.12
_MANUAL_IDLE: Final = 0.09
_OUTER_STEP_S: Final = 2 * STEP_S
_LAND_SPEED_M_S: Final = 0.7
_STOPPING_S: Final = 0.7


class LandDetector:
    """PX4's, by its defaults. Below the position level, `landed` clears before lift-off."""

    def __init__(self, stage_s: float) -> None:
        """Ground contact, maybe landed and landed each take `stage_s`."""
        self._stage_s = stage_s
        self.ground_contact = self.landed = True
        self._still_s = 3.0 * stage_s

    def update(
        self,
        state: State,
        sink: float,
        thrust: float,
        hover: float,
        descending: bool | None,
        dt: float,
    ) -> None:
        """`descending` is whether a descent is commanded, or None below the position level."""
        still = abs(sink) < 0.25 and horizontal_norm(state.velocity) < 1.5
        low = thrust <= _MIN_THRUST + 0.6 * (hover - _MIN_THRUST)
        idle = thrust <= (_MANUAL_IDLE if descending is None else _MIN_THRUST + 0.1 * hover)
        if not (still and low and (descending is not False or self.landed)):
            self._still_s = 0.0
        elif idle:
            self._still_s += dt
        else:
            self._still_s = min(self._still_s + dt, self._stage_s)
        self.ground_contact = self._still_s >= self._stage_s
        self.landed = self._still_s >= 2.5 * self._stage_s


class Autopilot:
    def __init__(self, body: Body, settings: Settings) -> None:
        tuning, seed = tuning_from(settings, on_board=True), settings.integer("vehicle.seed")
        self._gyro = Gyro(body, tuning.gyro_hz, tuning.gyro_derivative_hz, Noise(seed, 0))
        aliases = RELEASES.index(settings.text("px4.release")) <= RELEASES.index("1.16")
        self.estimator = Estimator(
            body, self._gyro, settings.text("vehicle.estimator"), seed, aliases
        )
        self._to_motors = Delay(body.airframe.actuator_delay_s)
        self.commander = Commander(
            settings.integer("px4.system_id"), settings.number("px4.offboard_loss_s")
        )
        self.downlink: list[Message] = []
        self._body = body
        self._onboard = Onboard(tuning)
        self._detector = LandDetector(settings.number("vehicle.land_stage_s"))
        self._own = Reference(body.position)  # the setpoint of PX4's own modes
        self._mode = self.commander.nav_state
        self._level = "position"
        self._landed_due = 0.0
        self._outer_turn = False
        self._climb_to = math.inf

    def receive(self, message: Message, now: float) -> None:
        """Setpoints are taken in any mode. In PX4's own modes they replace its own for a cycle."""
        onboard = self._onboard
        if isinstance(message, RatesSetpoint):
            onboard.rates, onboard.thrust = message.rates, message.thrust
        elif isinstance(message, ThrustSetpoint):
            onboard.thrust = message.thrust
        elif isinstance(message, TorqueSetpoint):
            onboard.torque = message.torque
        elif isinstance(message, TrajectorySetpoint):
            onboard.trajectory = message.reference
        elif isinstance(message, Heartbeat):
            self.commander.on_heartbeat(message.level, now)
        elif isinstance(message, Command):
            self.commander.on_command(message, now, self.downlink)

    def step(self, now: float) -> Vec4:
        """Run one cycle, and return the thrust and torque that reach the motors."""
        commander, onboard = self.commander, self._onboard
        self._outer_turn = not self._outer_turn
        if self._outer_turn:
            self._outer_cycle(self.estimator.state(), now)
        if self._level != "torque":
            onboard.control_rates(self._gyro.filtered, self._detector.landed)
        controls = desaturated(self._body.rotors, onboard.thrust, onboard.torque)
        if self._level == "position" and commander.armed:
            onboard.control_attitude(self.estimator.state())
        return self._to_motors.step(controls)

    def _outer_cycle(self, state: State, now: float) -> None:
        commander, onboard, detector = self.commander, self._onboard, self._detector
        commander.update(detector.landed, now, self.downlink)
        if commander.nav_state != self._mode or commander.level != self._level:
            self._mode, self._level = commander.nav_state, commander.level
            if self._mode != NAV_POSITION:
                self._climb_to = math.inf
            stop = add_scaled(state.position, state.velocity, _STOPPING_S)
            self._own = Reference((stop[0], stop[1], state.position[2]), yaw=yaw_of(state.attitude))
            if self._mode != NAV_OFFBOARD or not commander.has_taken_off:
                onboard.trajectory = self._own_setpoint()
            elif self._level == "position":  # until a setpoint comes, it only stops
                onboard.trajectory = Reference((math.nan, math.nan, math.nan), yaw=math.nan)
        was_landed = detector.landed
        if not commander.armed:
            onboard.disarm()
        else:
            self._fly(state)
        if detector.landed != was_landed or now >= self._landed_due:
            self._landed_due = now + 1.0
            self.downlink.append(LandDetected(detector.landed))

    def _fly(self, state: State) -> None:
        onboard, detector, body = self._onboard, self._detector, self._body
        descending = None
        if self._level == "position":
            onboard.control_position(state, detector.ground_contact, _OUTER_STEP_S)
            descending = onboard.trajectory.velocity[2] > 0.275
            if self._mode != NAV_OFFBOARD:
                onboard.trajectory = self._own_setpoint()
        else:
            onboard.skip_position_control()
        if body.position[2] < -1.0:
            onboard.estimate_hover_thrust(state, body.acceleration, _OUTER_STEP_S)
        detector.update(
            state, body.velocity[2], onboard.thrust, onboard.hover_thrust, descending, _OUTER_STEP_S
        )

    def reset_estimator(self, jump: tuple[float, float, float], turn: float = 0.0) -> None:
        """PX4 moves the setpoints it already has along with the estimate."""
        self.estimator.reset(jump)
        self._body.heading_error += turn
        self._own = Reference(add(self._own.position, jump), yaw=self._own.yaw + turn)
        old = self._onboard.trajectory
        self._onboard.trajectory = Reference(
            add(old.position, jump), old.velocity, old.acceleration, old.yaw + turn, old.yaw_rate
        )

    def take_off(self, height: float, now: float) -> None:
        """As a pilot does in position mode."""
        self.commander.select(NAV_POSITION, now)
        self.commander.arm(now)
        self._climb_to = self.estimator.state().position[2] - height

    def _own_setpoint(self) -> Reference:
        own = self._own
        if self._mode != NAV_LAND and self._climb_to < math.inf:
            return Reference((own.position[0], own.position[1], self._climb_to), yaw=own.yaw)
        if self._mode != NAV_LAND and not self._detector.landed:
            return own
        return Reference(
            (own.position[0], own.position[1], math.nan), (0.0, 0.0, _LAND_SPEED_M_S), yaw=own.yaw
        )
