"""Compares and describes models of an aircraft."""

from __future__ import annotations

import math

from ..control.design.gain_set import CHANNEL_NAMES, PITCH, ROLL, YAW
from ..control.identification.model import Aircraft
from ..control.identification.responses import USABLE

_ANOTHER_AIRCRAFT = 0.25  # a smaller difference costs a loop with a peak of 2 little
_NOTICEABLE = 0.12  # a smaller change of the model is not worth a new design


def uncertainty(aircraft: Aircraft) -> float:
    return max(aircraft.uncertainty(ROLL), aircraft.uncertainty(PITCH))


def difference(known: Aircraft, found: Aircraft) -> str:
    """Return how roll or pitch differs beyond the uncertainty of the new model, or nothing."""
    for channel in (ROLL, PITCH):
        old, new = known.axes()[channel], found.axes()[channel]
        slow = new.effectiveness / old.effectiveness
        for what, ratio, sd in (
            ("gain at high frequencies", slow * old.lag / new.lag, new.fast_gain_sd),
            ("effectiveness", slow, new.effectiveness_sd / new.effectiveness),
        ):
            if abs(math.log(ratio)) > _ANOTHER_AIRCRAFT + 2.0 * sd:
                return f"{CHANNEL_NAMES[channel]} has {ratio:.2g} times its {what}"
    return ""


def is_alike(a: Aircraft, b: Aircraft | None) -> bool:
    """Whether both would get much the same design."""

    def features(each: Aircraft) -> list[float]:
        fast = [math.log(abs(axis.response(15j))) for axis in (each.roll, each.pitch)]
        slow = [math.log(each.thrust.effectiveness), 0.3 * math.log(each.yaw.effectiveness)]
        lag = math.log(each.roll.lag + each.roll.delay + each.link_delay)
        return [*fast, *slow, lag, uncertainty(each), float(each.uncertainty(YAW) < USABLE)]

    return b is not None and math.dist(features(a), features(b)) < _NOTICEABLE


def in_words(aircraft: Aircraft) -> str:
    roll, pitch, yaw = aircraft.axes()
    return (
        f"effectiveness {roll.effectiveness:.0f}, {pitch.effectiveness:.0f} and "
        f"{yaw.effectiveness:.1f} rad/s²; motors {1e3 * (roll.lag + roll.delay):.0f} ms; "
        f"link {1e3 * aircraft.link_delay:.0f} ms"
    )
