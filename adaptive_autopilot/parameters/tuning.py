"""From parameters to the control law's `Tuning`."""

from __future__ import annotations

import math

from ..control.tuning import Law, Limits, LoopTuning, Terms, Tuning
from ..control.vectors import GRAVITY, ZERO, scale
from .settings import Settings

# The rates at which the paper's firmware ran each loop.
_SAMPLE_S = {"position": 0.02, "velocity": 0.02, "attitude": 0.004, "rate": 0.004}
_ON_BOARD = {"torque": (), "rates": ("rate",), "position": tuple(_SAMPLE_S)}


def tuning_from(settings: Settings, on_board: bool = False) -> Tuning:
    """Return the companion's tuning, in which the loops that PX4 runs mirror PX4's gains; or, with
    `on_board`, PX4's own.
    """
    number = settings.number
    mirrored = _ON_BOARD["position" if on_board else settings.text("level")]

    def loop(name: str) -> LoopTuning:
        factor = number("px4.alpha_p" if name in mirrored else "alpha_p")
        return LoopTuning(_terms(settings, f"gains.{name}", factor), _law(settings, name))

    return Tuning(
        position=loop("position"),
        velocity=loop("velocity"),
        attitude=loop("attitude"),
        rate=loop("rate"),
        limits=Limits(
            horizontal_speed=number("limits.horizontal_speed_m_s"),
            climb_speed=number("limits.climb_speed_m_s"),
            descent_speed=number("limits.descent_speed_m_s"),
            tilt=math.radians(number("limits.tilt_deg")),
            thrust_min=number("limits.thrust_min"),
            thrust_max=number("limits.thrust_max"),
            thrust_margin=number("limits.thrust_margin"),
            rates=scale(settings.vector("limits.rates_deg_s"), math.pi / 180.0),
            rate_integral=settings.vector("limits.rate_integral"),
        ),
        yaw_weight=number("gains.yaw_weight"),
        hover_thrust=number("hover_thrust"),
        acceleration_feedforward=settings.flag("acceleration_feedforward"),
        velocity_derivative_hz=number("filters.velocity_derivative_hz"),
        gyro_hz=number("filters.gyro_hz"),
        gyro_derivative_hz=number("filters.gyro_derivative_hz"),
        yaw_torque_hz=number("filters.yaw_torque_hz"),
    )


def _law(settings: Settings, loop: str) -> Law:
    at = f"adaptation.{loop}"
    return Law(
        enabled=settings.flag(f"{at}.enabled"),
        regressors=settings.text("adaptation.regressors"),
        p0=settings.number(f"{at}.p0"),
        sigma=settings.vector(f"{at}.sigma"),
        mask=_terms(settings, f"{at}.mask"),
        theta0=_terms(settings, f"{at}.theta0"),
        sample_s=_SAMPLE_S[loop],
        unit=GRAVITY / settings.number("hover_thrust") if loop == "velocity" else 1.0,
    )


def _terms(settings: Settings, prefix: str, factor: float = 1.0) -> Terms:
    """A term that the loop does not have is zero."""
    names = (f"{prefix}.{term}" for term in ("p", "i", "d", "ff"))
    return Terms(
        *(scale(settings.vector(n), factor) if n in settings.values else ZERO for n in names)
    )
