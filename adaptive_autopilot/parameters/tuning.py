"""From parameters to the control law's `Tuning`."""

from __future__ import annotations

import math

from ..control.cascade.tuning import Law, Learning, Limits, LoopTuning, Terms, Tuning
from ..control.maths.vectors import GRAVITY, ZERO, Vec3, scale
from .settings import Settings
from .stored_model import stored_aircraft

PROBING_FLIGHT = "identify"
# The rates at which the paper's firmware ran each loop.
_SAMPLE_S = {"position": 0.02, "velocity": 0.02, "attitude": 0.004, "rate": 0.004}
_TIME_CONSTANT_S = {"position": 1.0, "velocity": 0.3, "attitude": 0.15, "rate": 0.05}
_CASCADE = 0.5
_ON_BOARD = {"torque": (), "rates": ("rate",), "position": tuple(_SAMPLE_S)}


def tuning_from(settings: Settings, on_board: bool = False) -> Tuning:
    """Return the companion's tuning, in which the loops that PX4 runs mirror PX4's gains; or, with
    `on_board`, PX4's own.
    """
    number = settings.number
    mirrored = _ON_BOARD["position" if on_board else settings.text("level")]

    bounds = _bounds(settings)

    def loop(name: str) -> LoopTuning:
        factor = number("px4.alpha_p" if name in mirrored else "alpha_p")
        return LoopTuning(
            _terms(settings, f"gains.{name}", factor), _law(settings, name, bounds[name])
        )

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
        noise_limit=number("adaptation.noise_limit"),
        learning=Learning(
            enabled=settings.flag("adaptation.model.enabled"),
            probing=settings.flag("adaptation.model.probing"),
            probing_flight=settings.text("mission.source") == PROBING_FLIGHT,
            sharpness=number("adaptation.model.sharpness"),
            feedforward=settings.flag("adaptation.model.feedforward"),
            disturbance=settings.flag("adaptation.model.disturbance"),
            stored=stored_aircraft(settings),
        ),
        velocity_derivative_hz=number("filters.velocity_derivative_hz"),
        gyro_sample_hz=number("filters.gyro_sample_hz"),
        gyro_hz=number("filters.gyro_hz"),
        gyro_derivative_hz=number("filters.gyro_derivative_hz"),
        yaw_torque_hz=number("filters.yaw_torque_hz"),
    )


def _bounds(settings: Settings) -> dict[str, Vec3]:
    """Return each loop's `gain_max`, lowered so that no horizontal loop outruns the one inside it.

    That matters where the attitude loop cannot speed up too, as at the position level.
    """
    bounds = {loop: settings.vector(f"adaptation.{loop}.gain_max") for loop in _SAMPLE_S}
    if settings.flag("adaptation.model.enabled"):  # its ceiling does that
        return bounds
    on_board = settings.text("level") == "position"
    factor = settings.number("px4.alpha_p" if on_board else "alpha_p")
    for outer, inner in (("velocity", "attitude"), ("position", "velocity")):
        speed = factor * min(settings.vector(f"gains.{inner}.p")[:2])
        if settings.flag(f"adaptation.{inner}.enabled") and not (on_board and inner == "attitude"):
            speed = max(speed, min(bounds[inner][:2]) or math.inf)
        x, y, z = bounds[outer]
        bounds[outer] = (min(x, _CASCADE * speed), min(y, _CASCADE * speed), z)
    return bounds


def _least_share(loop: str, level: str) -> float:
    if loop != "rate":
        return 0.5  # the right gain of the other loops depends little on the airframe
    # Taking gain from PX4's own rate loop through the link's delay can feed a fast oscillation.
    return 0.2 if level == "torque" else 1.0


def _law(settings: Settings, loop: str, gain_max: Vec3) -> Law:
    at = f"adaptation.{loop}"
    in_thrust = loop == "velocity" and settings.text("adaptation.regressors") != "scaled"
    return Law(
        enabled=settings.flag(f"{at}.enabled"),
        regressors=settings.text("adaptation.regressors"),
        p0=settings.number(f"{at}.p0"),
        sigma=settings.vector(f"{at}.sigma"),
        mask=_terms(settings, f"{at}.mask"),
        theta0=_terms(settings, f"{at}.theta0"),
        sample_s=_SAMPLE_S[loop],
        unit=GRAVITY / settings.number("hover_thrust") if in_thrust else 1.0,
        iir=settings.flag(f"{at}.iir"),
        anti_windup=settings.flag("adaptation.anti_windup"),
        dead_zone=settings.number(f"{at}.dead_zone"),
        time_constant_s=_TIME_CONSTANT_S[loop],
        filter_lag=settings.number("adaptation.filter_lag"),
        memory_s=settings.number("adaptation.memory_s"),
        leakage_s=settings.number("adaptation.leakage_s"),
        variable_forgetting=settings.flag("adaptation.variable_forgetting"),
        bandwidth=settings.vector(f"{at}.bandwidth") if loop == "rate" else ZERO,
        gain_max=gain_max,
        oscillation_amplitude=settings.number(f"{at}.oscillation_amplitude"),
        oscillation_period_s=settings.number(f"{at}.oscillation_period_s"),
        watches_response=loop == "rate",
        least_share=_least_share(loop, settings.text("level")),
        under_ceiling=settings.flag("adaptation.model.enabled"),
        uses_rcac=settings.flag("adaptation.model.rcac"),
        penalty=settings.number("adaptation.control_penalty"),
        is_offset=loop in _ON_BOARD[settings.text("level")] and loop == "rate",
        integral_limit=max(settings.vector("limits.rate_integral")) if loop == "rate" else GRAVITY,
    )


def _terms(settings: Settings, prefix: str, factor: float = 1.0) -> Terms:
    """A term that the loop does not have is zero."""
    names = (f"{prefix}.{term}" for term in ("p", "i", "d", "ff"))
    return Terms(
        *(scale(settings.vector(n), factor) if n in settings.values else ZERO for n in names)
    )
