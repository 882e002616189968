"""A known aircraft and its tuning, for the tests of the design and the ceiling."""

from dataclasses import replace

from adaptive_autopilot.control.identification.model import Aircraft, Axis
from adaptive_autopilot.parameters.tuning import tuning_from
from adaptive_autopilot.settings.resolve import resolve


def tuning(**values):
    """`gains__rate__p=...` sets `gains.rate.p`."""
    return tuning_from(resolve({name.replace("__", "."): value for name, value in values.items()}))


def aircraft(effectiveness=400.0, lag=0.055, link=0.03, walk=0.02):
    """About an X500."""
    axis = Axis(effectiveness, lag, 0.005, fast_gain_sd=0.03)
    yaw, thrust = replace(axis, effectiveness=0.07 * effectiveness), replace(axis, effectiveness=35)
    return Aircraft(axis, axis, yaw, thrust, 0.56, 0.0, (0.001, 0.001, 0.001), walk, link)
