"""What the nodes say to each other. `stamp_us` is that of the odometry sample that caused it."""

from __future__ import annotations

from ..control.cascade.signals import Preview, Reference, State
from ..control.design.gain_set import Design, GainSet
from ..control.identification.model import Axis
from ..control.maths.vectors import Vec3, Vec4
from .base import Message
from .phases import Adaptation, Phase


class Guidance(Message):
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
        preview: Preview | None = None,
    ) -> None:
        self.stamp_us = stamp_us
        self.phase = phase
        self.adaptation = adaptation
        self.adaptation_epoch = adaptation_epoch  # a change resets the adaptive gains
        self.reset_counter = reset_counter  # the estimator frame that the reference is in
        self.reference = reference
        self.ground_thrust = ground_thrust  # collective thrust in GROUND, SPOOL_UP and TOUCHDOWN
        self.preview = preview


class LoopTrace:
    """One loop's step. `fixed` and `adaptive` are the two shares of its output."""

    def __init__(self, setpoint: Vec3, error: Vec3, fixed: Vec3, adaptive: Vec3) -> None:
        self.setpoint = setpoint
        self.error = error
        self.fixed = fixed
        self.adaptive = adaptive


class Identification(Message):
    """The identifier's word to the attitude loop's node. It repeats all that it has said in this
    flight, so a lost message loses nothing.
    """

    def __init__(
        self, stamp_us: int, epoch: int, probe_strength: float = 0.0, design: Design | None = None
    ) -> None:
        self.stamp_us = stamp_us
        self.epoch = epoch  # the `adaptation_epoch` that it belongs to
        self.probe_strength = probe_strength
        self.design = design
        self.revision = 0  # counts the designs
        self.aircraft = 0  # counts the models that differed from the one before
        self.low_margins = 0  # counts the measured sensitivities that were too high
        self.channel = 0  # of the last of those
        self.omega = 0.0


class OuterDesign(Message):
    """The ceiling of the outer loops, and the model that their feedforward and observer need.

    `stamp_us` is that of the sample at which the attitude loop's node made it.
    """

    def __init__(
        self,
        stamp_us: int,
        gains: GainSet,
        ratios: list[float],
        observer: list[float],
        tilt_lag: float,
        rate_lag: float,
        motors: Axis,
    ) -> None:
        self.stamp_us = stamp_us
        self.gains = gains  # of the velocity and position loops
        self.ratios = ratios  # by axis, the most position gain for each unit of velocity gain
        self.observer = observer  # its bandwidth in rad/s, horizontally and vertically
        self.tilt_lag = tilt_lag  # of the closed attitude loop
        self.rate_lag = rate_lag  # of the closed rate loop, with the link
        self.motors = motors  # thrust's response, with the link in its delay


class Step:
    """All that one step of a loop node depended on, so that it can be run again from a bag."""

    def __init__(
        self, stamp_us: int, dt: float, revision: int, state: State, guidance: Guidance
    ) -> None:
        self.stamp_us = stamp_us
        self.dt = dt  # 0 when the sample follows a gap or a reset and is not to be integrated
        self.revision = revision  # of the node's parameters
        self.state = state
        self.guidance = guidance


class PositionOutput(Message):
    """`thrust` is the normalised NED thrust vector that the attitude loop follows."""

    def __init__(self, step: Step, thrust: Vec3, position: LoopTrace, velocity: LoopTrace) -> None:
        self.step = step
        self.thrust = thrust
        self.position = position
        self.velocity = velocity
        self.design_stamp_us = 0  # of the OuterDesign in use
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
        self.probe: Vec4 = (0.0, 0.0, 0.0, 0.0)  # torque and thrust, included in what is sent
        self.ceiling_stamp_us = 0  # of the Identification in use
        self.alarms = 0  # counts the oscillations that the watch has seen
        self.latency_s = 0.0


class Gains(Message):
    """Gains by name, `LOOP/TERM/AXIS/KIND`, at about 10 Hz from each loop node.

    KIND is `theta` (the adaptive coefficient), `total` (fixed plus adaptive, in PX4's units, with
    MC_*RATE_K as 1) or `max` (the bound on `total` now in use, where there is one).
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
