"""The nodes' own loops and identifier in one object, for a simulator of the user's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ..control.cascade import signals
from ..control.cascade.signals import Preview, Reference, is_usable
from ..control.maths.rotations import yaw_of
from ..control.maths.vectors import ZERO, Vec3, add_scaled, norm
from ..errors import InputError
from ..identifier.logic import IdentifierLogic
from ..loops.attitude_controller import AttitudeController
from ..loops.position_controller import PositionController
from ..loops.samples import LONGEST_STEP_S
from ..messages import Adaptation, Event, Guidance, Identification, Phase, Step
from ..parameters.stored_model import model_parameters
from ..parameters.tuning import tuning_from
from ..settings.resolve import resolve
from .signals import Command, Setpoint, State, reference_of, vector_of

_PREVIEW_S = 0.1
_EPOCH_US = 10**15  # to the loops, a stamp of 0 means that nothing has been heard


class Autopilot:
    """It flies one flight, which begins in the air. It has no supervisor, and so no failsafes.

    `parameters` are by name, as in a parameter file; give at least `hover_thrust`. The level is
    `torque` unless they say `rates`. `model` is that of an earlier flight of the same aircraft. It
    is trusted from the first sample, so nothing is probed until the aircraft changes or oscillates.
    """

    def __init__(
        self,
        parameters: Mapping[str, object] | None = None,
        *,
        model: Mapping[str, object] | None = None,
    ) -> None:
        settings = resolve({"level": "torque"}, parameters or {}, model or {})
        tuning, level = tuning_from(settings), settings.text("level")
        if level == "position":
            raise InputError("level is position, which needs PX4; choose torque or rates")
        self._outer = PositionController(tuning, level)
        self._inner = AttitudeController(tuning, level)
        self._identifier = IdentifierLogic(settings)
        self._identifier.reports_gains = False
        adapts = settings.flag("adaptation.enabled")
        self._adaptation = Adaptation.LEARNING if adapts else Adaptation.OFF
        self._events: list[dict[str, Any]] = []
        self._stamp_us: int | None = None
        self._yaw = 0.0
        if model is not None:
            if tuning.learning.stored is None or not self._identifier.is_needed:
                raise InputError("model must be an earlier Autopilot's, and needs the preset auto")
            self._identifier.trust(tuning.learning.stored)
            self._outer.assume_drag(tuning.learning.stored.drag)

    @property
    def gains(self) -> dict[str, float]:
        """By `LOOP/TERM/AXIS/KIND`, as in the flight table."""
        reports = (self._outer.gains(0), self._inner.gains(0))
        return {k: v for each in reports for k, v in zip(each.names, each.values, strict=True)}

    @property
    def model(self) -> dict[str, Any] | None:
        """The parameters `model.*`, or None until the aircraft has been identified."""
        aircraft = self._identifier.experiment.aircraft
        if aircraft is None:
            return None
        return model_parameters(aircraft) | {"model.drag": self._outer.drag()}

    @property
    def events(self) -> list[dict[str, Any]]:
        """Each has `time_s`, `name`, `detail` and `severity`."""
        return list(self._events)

    def update(self, time_s: float, state: State, setpoint: Setpoint) -> Command:
        """Call for each sample, at 50 Hz or more. Bad input raises InputError."""
        now, wanted, jerk = _checked(time_s, state, setpoint)
        stamp_us, last_us = round(1e6 * time_s), self._stamp_us
        if last_us is not None and not 0 < stamp_us - last_us <= 1e6 * LONGEST_STEP_S:
            raise InputError(
                f"time_s went from {1e-6 * last_us:g} to {time_s:g}; it must rise by at most "
                f"{LONGEST_STEP_S:g} s at a time, and a new flight needs a new Autopilot"
            )
        if last_us is None:
            self._yaw = yaw_of(now.attitude)
            self._step(stamp_us, 0.0, Phase.STANDBY, now, Reference(now.position), None)
        self._stamp_us, dt = stamp_us, 0.0 if last_us is None else 1e-6 * (stamp_us - last_us)
        turning = 0.0 if math.isnan(wanted.yaw_rate) else wanted.yaw_rate
        self._yaw = self._yaw + turning * dt if math.isnan(wanted.yaw) else wanted.yaw
        position = _or_else(wanted.position, now.position)
        velocity, acceleration = (_or_else(v, ZERO) for v in (wanted.velocity, wanted.acceleration))
        preview = None
        if math.isfinite(norm(jerk)):
            near, far = (add_scaled(acceleration, jerk, n * _PREVIEW_S) for n in (1.0, 2.0))
            preview = Preview(_PREVIEW_S, near, far)
        reference = Reference(position, velocity, acceleration, self._yaw, turning)
        return self._step(stamp_us, dt, Phase.MISSION, now, reference, preview)

    def _step(
        self,
        stamp_us: int,
        dt: float,
        phase: Phase,
        state: signals.State,
        reference: Reference,
        preview: Preview | None,
    ) -> Command:
        """Pass the messages that the nodes would."""
        time_s, stamp_us = 1e-6 * stamp_us, stamp_us + _EPOCH_US
        guidance = Guidance(stamp_us, phase, self._adaptation, 0, 0, reference, 0.0, preview)
        step = Step(stamp_us, dt, 0, state, guidance)
        output = self._inner.run(step, self._outer.run(step).thrust)
        self._identifier.receive(output, time_s)
        said, self._identifier.outbox = self._identifier.outbox, []
        if (keeper := self._inner.keeper) is not None:
            said, keeper.events = [*said, *keeper.events], []
            if keeper.outer is not None:
                self._outer.follow(keeper.outer)
        for message in said:
            if isinstance(message, Identification):
                self._inner.follow(message)
            elif isinstance(message, Event):
                words = {key: getattr(message, key) for key in ("name", "detail", "severity")}
                self._events.append({"time_s": time_s, **words})
        return Command(norm(output.thrust) + output.probe[3], output.torque, output.rates)


def _checked(
    time_s: float, state: State, wanted: Setpoint
) -> tuple[signals.State, Reference, Vec3]:
    try:
        w, x, y, z = map(float, state.attitude)
        position, velocity, rates = map(vector_of, (state.position, state.velocity, state.rates))
        now = signals.State(position, velocity, (w, x, y, z), rates)
        reference, jerk = reference_of(wanted), vector_of(wanted.jerk)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            "give a State and a Setpoint, with three numbers for each vector and four for the "
            f"attitude: {error}"
        ) from error
    if not (is_usable(now) and math.isfinite(time_s)):
        raise InputError(f"at {time_s:g} s, {state} is not finite or has no unit quaternion")
    numbers = (*reference.position, *reference.velocity, *reference.acceleration, *jerk)
    if any(map(math.isinf, (*numbers, reference.yaw, reference.yaw_rate))):
        raise InputError(f"at {time_s:g} s, {wanted} is infinite")
    return now, reference, jerk


def _or_else(wanted: Vec3, otherwise: Vec3) -> Vec3:
    x, y, z = (b if math.isnan(a) else a for a, b in zip(wanted, otherwise, strict=True))
    return (x, y, z)
