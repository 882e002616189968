"""This package's own messages as rows of numbers: the payload of its Float64MultiArray topics.

Columns may be appended in later releases, but never moved or removed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..control.cascade.signals import Preview, Reference, State
from ..control.design.gain_set import CHANNEL_NAMES, LOOPS, Design
from ..control.identification.model import Axis, Pid
from ..control.maths.vectors import ZERO, Vec3
from .nodes import (
    AttitudeOutput,
    Guidance,
    Identification,
    LoopTrace,
    OuterDesign,
    PositionOutput,
    Step,
    Truth,
)
from .phases import Adaptation, Phase
from .px4 import Odometry, RatesSetpoint
from .user import Asked

Row = Sequence[float]


def _vectors(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}.{axis}" for name in names for axis in "xyz")


def _trace_columns(loop: str) -> tuple[str, ...]:
    return _vectors(*(f"{loop}.{part}" for part in ("setpoint", "error", "fixed", "adaptive")))


_STATE = (
    *_vectors("state.position", "state.velocity"),
    *(f"state.attitude.{part}" for part in "wxyz"),
    *_vectors("state.rates"),
)
GUIDANCE_COLUMNS = (
    "reference.stamp_us",
    "phase",
    "adaptation",
    "adaptation_epoch",
    "reset_counter",
    *_vectors("reference.position", "reference.velocity", "reference.acceleration"),
    "reference.yaw",
    "reference.yaw_rate",
    "ground_thrust",
)
_STEP = ("stamp_us", "dt", "revision", "latency_s", *_STATE, *GUIDANCE_COLUMNS)
POSITION_COLUMNS = (
    *_STEP,
    *_vectors("thrust"),
    *_trace_columns("position"),
    *_trace_columns("velocity"),
)
ATTITUDE_COLUMNS = (
    *_STEP,
    *_vectors("thrust", "rates", "torque"),
    *_trace_columns("attitude"),
    *_trace_columns("rate"),
)
TRUTH_COLUMNS = ("stamp_us", *_STATE)
ASKED_COLUMNS = ("stamp_us", *_vectors("position"), "yaw")
# Appended in version 2 of the bag.
POSITION_APPENDED = ("design.stamp_us",)
ATTITUDE_APPENDED = (*_vectors("probe.torque"), "probe.thrust")
# Appended in version 3, to the reference and to the position loop. A step of 0 means no preview.
PREVIEW_COLUMNS = ("preview.step_s", *_vectors("preview.near", "preview.far"))
DESIGN_COLUMNS = (
    "stamp_us",
    *(
        f"{direction}.{name}"
        for direction in ("horizontal", "vertical")
        for name in (
            "position.p",
            "velocity.p",
            "velocity.i",
            "velocity.d",
            "crossover",
            "disturbance",
        )
    ),
    "tilt_lag",
    *(f"thrust.{name}" for name in ("effectiveness", "lag", "delay")),
)
# New or appended in version 4.
DESIGN_APPENDED = ("horizontal.position.ratio", "vertical.position.ratio", "rate_lag")
WATCH_COLUMNS = ("ceiling.stamp_us", "oscillations")
CEILING_COLUMNS = (
    *("stamp_us", "adaptation_epoch", "revision", "aircraft"),
    *("low_margin.count", "low_margin.channel", "low_margin.omega", "probe_strength"),
    *(f"{loop}.{n}.{axis}" for loop in LOOPS for axis in "xyz" for n in ("p", "i", "d", "ratio")),
    *(f"{channel}.{n}" for channel in CHANNEL_NAMES for n in ("effectiveness", "lag", "delay")),
    *("horizontal.disturbance", "vertical.disturbance"),
)

_AFTER_STEP = len(_STEP)
_POSITION_PREVIEW = len(POSITION_COLUMNS + POSITION_APPENDED)
_PROBE = len(ATTITUDE_COLUMNS)
_PHASES = tuple(Phase)
_ADAPTATIONS = tuple(Adaptation)


def guidance_row(guidance: Guidance) -> list[float]:
    row: list[float] = []
    _put_guidance(row, guidance)
    _put_preview(row, guidance.preview)
    return row


def position_row(output: PositionOutput) -> list[float]:
    row = _step_row(output.step, output.latency_s)
    _put(row, output.thrust)
    _put_trace(row, output.position)
    _put_trace(row, output.velocity)
    row.append(float(output.design_stamp_us))
    _put_preview(row, output.step.guidance.preview)
    return row


def attitude_row(output: AttitudeOutput) -> list[float]:
    row = _step_row(output.step, output.latency_s)
    _put(row, output.thrust)
    _put(row, output.rates)
    _put(row, output.torque)
    _put_trace(row, output.attitude)
    _put_trace(row, output.rate)
    x, y, z, thrust = output.probe
    _put(row, (x, y, z))
    _put(row, (thrust, float(output.ceiling_stamp_us), float(output.alarms)))
    return row


def design_row(design: OuterDesign) -> list[float]:
    row = [float(design.stamp_us)]
    for axis in (1, 2):
        gains = design.gains["velocity"][axis]
        row += [design.gains["position"][axis].p, gains.p, gains.i, gains.d]
        row += [gains.p, design.observer[axis - 1]]
    motors = design.motors
    return [
        *row,
        design.tilt_lag,
        motors.effectiveness,
        motors.lag,
        motors.delay,
        *design.ratios[1:],
        design.rate_lag,
    ]


def read_design(row: Row) -> OuterDesign:
    gains = {
        "velocity": [Pid(row[at], row[at + 1], row[at + 2]) for at in (2, 2, 8)],
        "position": [Pid(row[at]) for at in (1, 1, 7)],
    }
    level, vertical, rate_lag = row[17:20] or (math.inf, math.inf, 0.0)
    ratios = [level, level, vertical]
    motors = Axis(row[14], row[15], row[16])
    return OuterDesign(int(row[0]), gains, ratios, [row[6], row[12]], row[13], rate_lag, motors)


def ceiling_row(said: Identification) -> list[float]:
    counts = (
        said.stamp_us,
        said.epoch,
        said.revision,
        said.aircraft,
        said.low_margins,
        said.channel,
    )
    row, design = [*map(float, counts), said.omega, said.probe_strength], said.design
    if design is None:
        return row + [0.0] * (len(CEILING_COLUMNS) - len(row))
    for loop in LOOPS:
        for gains, ratio in zip(design.gains[loop], design.ratios[loop], strict=True):
            row += [gains.p, gains.i, gains.d, ratio]
    for axis in design.axes:
        row += [axis.effectiveness, axis.lag, axis.delay]
    return [*row, *design.observer]


def read_ceiling(row: Row) -> Identification:
    said = Identification(int(row[0]), int(row[1]), row[7])
    said.revision, said.aircraft, said.low_margins, said.channel = map(int, row[2:6])
    said.omega = row[6]
    if said.revision > 0:
        starts = {loop: range(8 + 12 * n, 20 + 12 * n, 4) for n, loop in enumerate(LOOPS)}
        said.design = Design(
            {loop: [Pid(*row[at : at + 3]) for at in starts[loop]] for loop in LOOPS},
            {loop: [row[at + 3] for at in starts[loop]] for loop in LOOPS},
            (row[68], row[69]),
            [Axis(*row[at : at + 3]) for at in range(56, 68, 3)],
        )
    return said


def truth_row(truth: Truth) -> list[float]:
    row = [float(truth.stamp_us)]
    _put_state(row, truth.state)
    return row


def odometry_row(odometry: Odometry) -> list[float]:
    row = [float(odometry.stamp_us), float(odometry.reset_counter)]
    _put_state(row, odometry.state)
    return row


def rates_row(setpoint: RatesSetpoint) -> list[float]:
    roll, pitch, yaw = setpoint.rates
    return [roll, pitch, yaw, setpoint.thrust]


def asked_row(asked: Asked) -> list[float]:
    return [float(asked.stamp_us), *asked.position, asked.yaw]


def read_guidance(row: Row) -> Guidance:
    return _guidance(row, 0, _preview(row, len(GUIDANCE_COLUMNS)))


def _preview(row: Row, at: int) -> Preview | None:
    if len(row) <= at or row[at] == 0.0:
        return None
    return Preview(row[at], _vector(row, at + 1), _vector(row, at + 4))


def _guidance(row: Row, at: int, preview: Preview | None) -> Guidance:
    return Guidance(
        int(row[at]),
        _PHASES[int(row[at + 1])],
        _ADAPTATIONS[int(row[at + 2])],
        int(row[at + 3]),
        int(row[at + 4]),
        Reference(
            _vector(row, at + 5),
            _vector(row, at + 8),
            _vector(row, at + 11),
            row[at + 14],
            row[at + 15],
        ),
        row[at + 16],
        preview,
    )


def read_position(row: Row) -> PositionOutput:
    at, step = _AFTER_STEP, _step(row, _preview(row, _POSITION_PREVIEW))
    output = PositionOutput(step, _vector(row, at), _trace(row, at + 3), _trace(row, at + 15))
    if len(row) > len(POSITION_COLUMNS):
        output.design_stamp_us = int(row[len(POSITION_COLUMNS)])
    return output


def read_attitude(row: Row) -> AttitudeOutput:
    at = _AFTER_STEP
    output = AttitudeOutput(
        _step(row, None),
        _vector(row, at),
        _vector(row, at + 3),
        _vector(row, at + 6),
        _trace(row, at + 9),
        _trace(row, at + 21),
    )
    if len(row) > _PROBE + 4:
        output.probe = (row[_PROBE], row[_PROBE + 1], row[_PROBE + 2], row[_PROBE + 3])
        output.ceiling_stamp_us, output.alarms = int(row[_PROBE + 4]), int(row[_PROBE + 5])
    return output


def _put(row: list[float], vector: Vec3) -> None:
    """Compiled, this is several times faster than unpacking, which builds a tuple first."""
    row.append(vector[0])
    row.append(vector[1])
    row.append(vector[2])


def _put_guidance(row: list[float], guidance: Guidance) -> None:
    reference = guidance.reference
    _put(row, (float(guidance.stamp_us), float(guidance.phase), float(guidance.adaptation)))
    row.append(float(guidance.adaptation_epoch))
    row.append(float(guidance.reset_counter))
    _put(row, reference.position)
    _put(row, reference.velocity)
    _put(row, reference.acceleration)
    _put(row, (reference.yaw, reference.yaw_rate, guidance.ground_thrust))


def _put_preview(row: list[float], preview: Preview | None) -> None:
    row.append(0.0 if preview is None else preview.step_s)
    _put(row, ZERO if preview is None else preview.near)
    _put(row, ZERO if preview is None else preview.far)


def _put_state(row: list[float], state: State) -> None:
    w, x, y, z = state.attitude
    _put(row, state.position)
    _put(row, state.velocity)
    row.append(w)
    _put(row, (x, y, z))
    _put(row, state.rates)


def _put_trace(row: list[float], trace: LoopTrace) -> None:
    _put(row, trace.setpoint)
    _put(row, trace.error)
    _put(row, trace.fixed)
    _put(row, trace.adaptive)


def _step_row(step: Step, latency_s: float) -> list[float]:
    row = [float(step.stamp_us), step.dt, float(step.revision), latency_s]
    _put_state(row, step.state)
    _put_guidance(row, step.guidance)
    return row


def _vector(row: Row, at: int) -> Vec3:
    return (row[at], row[at + 1], row[at + 2])


def _step(row: Row, preview: Preview | None) -> Step:
    attitude = (row[10], row[11], row[12], row[13])
    state = State(_vector(row, 4), _vector(row, 7), attitude, _vector(row, 14))
    return Step(int(row[0]), row[1], int(row[2]), state, _guidance(row, 17, preview))


def _trace(row: Row, at: int) -> LoopTrace:
    return LoopTrace(
        _vector(row, at), _vector(row, at + 3), _vector(row, at + 6), _vector(row, at + 9)
    )
