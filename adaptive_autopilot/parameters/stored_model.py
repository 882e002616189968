"""An aircraft's model as the parameters `model.*`, and back."""

from __future__ import annotations

from ..control.identification.model import Aircraft, Axis
from .schema import Value
from .settings import Settings


def stored_aircraft(settings: Settings) -> Aircraft | None:
    number, vector = settings.number, settings.vector
    if min(vector("model.effectiveness")) <= 0.0:
        return None
    uncertainty = number("model.uncertainty")

    def axis(n: int, gain: float, damping: float, lead: float) -> Axis:
        lag, delay = vector("model.lag_s")[n], vector("model.delay_s")[n]
        spreads = (
            uncertainty * gain,
            uncertainty * lag,
            uncertainty * delay + 0.001,
            uncertainty * (lag + delay),
            1.4 * uncertainty,
        )
        return Axis(gain, lag, delay, damping, lead, *spreads)

    roll, pitch, yaw = (
        axis(n, vector("model.effectiveness")[n], vector("model.damping")[n], lead)
        for n, lead in enumerate((0.0, 0.0, number("model.yaw_lead_s")))
    )
    return Aircraft(
        roll,
        pitch,
        yaw,
        axis(0, number("model.thrust_m_s2"), 0.0, 0.0),
        number("model.hover_thrust"),
        number("model.drag"),
        vector("model.gyro_noise"),
        number("model.velocity_noise"),
        number("model.link_delay_s"),
    )


def model_parameters(aircraft: Aircraft) -> dict[str, Value]:
    """Return it as the `model.*` that start the next flight."""
    roll, pitch, yaw = aircraft.axes()
    vectors = {
        "effectiveness": "effectiveness",
        "lag_s": "lag",
        "delay_s": "delay",
        "damping": "damping",
    }
    return {
        **{
            f"model.{name}": (getattr(roll, field), getattr(pitch, field), getattr(yaw, field))
            for name, field in vectors.items()
        },
        "model.yaw_lead_s": yaw.lead,
        "model.thrust_m_s2": aircraft.thrust.effectiveness,
        "model.hover_thrust": aircraft.hover_thrust,
        "model.drag": aircraft.drag,
        "model.link_delay_s": aircraft.link_delay,
        "model.gyro_noise": aircraft.gyro_noise,
        "model.velocity_noise": aircraft.velocity_noise,
        # The battery and the load will differ a little next time.
        "model.uncertainty": min(max(aircraft.uncertainty(0), aircraft.uncertainty(1), 0.1), 1.0),
    }
