"""The gains, limits and hyperparameters of the four loops. Fixed gains already include α_p."""

from __future__ import annotations

from dataclasses import dataclass

from ..identification.model import Aircraft
from ..maths.vectors import Vec3


@dataclass(frozen=True)
class Terms:
    """One number for each term of a controller and each axis."""

    p: Vec3
    i: Vec3
    d: Vec3
    ff: Vec3


@dataclass(frozen=True)
class Law:
    """How one loop adapts. The schema describes each field, under `adaptation.LOOP`."""

    enabled: bool
    regressors: str
    p0: float
    sigma: Vec3
    mask: Terms
    theta0: Terms
    sample_s: float
    """The sample time at which P0 has the paper's meaning; other rates are weighted to match."""
    time_constant_s: float
    """Of this loop with PX4's default gains, roughly."""
    unit: float
    """Loop output for one unit of φθ. The paper's velocity gains are in normalised thrust."""
    iir: bool
    anti_windup: bool
    dead_zone: float
    filter_lag: float
    memory_s: float
    leakage_s: float
    variable_forgetting: bool
    bandwidth: Vec3
    gain_max: Vec3
    oscillation_amplitude: float
    oscillation_period_s: float
    watches_response: bool
    """The detector looks at the measurement, which is the feedforward minus the error."""
    least_share: float
    """Of the fixed gain, that the detector always leaves."""
    under_ceiling: bool
    uses_rcac: bool
    penalty: float
    is_offset: bool
    """PX4 runs this loop, and what is added to it goes as an offset on its setpoint."""
    integral_limit: float


@dataclass(frozen=True)
class LoopTuning:
    gains: Terms
    law: Law


@dataclass(frozen=True)
class Limits:
    horizontal_speed: float
    climb_speed: float
    descent_speed: float
    tilt: float
    thrust_min: float
    thrust_max: float
    thrust_margin: float
    rates: Vec3
    rate_integral: Vec3


@dataclass(frozen=True)
class Learning:
    """How the aircraft is identified and its model used; the schema's `adaptation.model`."""

    enabled: bool
    probing: bool
    probing_flight: bool
    """The mission is `identify`: probe throughout, and harder."""
    sharpness: float
    feedforward: bool
    disturbance: bool
    stored: Aircraft | None


@dataclass(frozen=True)
class Tuning:
    position: LoopTuning
    velocity: LoopTuning
    attitude: LoopTuning
    rate: LoopTuning
    limits: Limits
    yaw_weight: float
    hover_thrust: float
    acceleration_feedforward: bool
    noise_limit: float
    learning: Learning
    velocity_derivative_hz: float
    gyro_sample_hz: float
    gyro_hz: float
    gyro_derivative_hz: float
    yaw_torque_hz: float

    def loop(self, name: str) -> LoopTuning:
        if name in ("rate", "attitude"):
            return self.rate if name == "rate" else self.attitude
        return self.velocity if name == "velocity" else self.position
