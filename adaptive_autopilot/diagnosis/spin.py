"""The aircraft turns about its own vertical axis, and nobody asked it to."""

from __future__ import annotations

import math

import numpy as np

from ..logs.samples import runs
from .fault import Fault
from .motion import STEP_S, Motion, steps

_UNASKED_RAD_S = 1.5  # a yaw loop that is merely slow falls behind by less
_FASTEST_ASKED_RAD_S = math.radians(200.0)  # PX4's default limit, where the log has no setpoint
_LEAST_TURN = math.pi  # an oscillation turns back sooner
# Unstable yaw gains can end in a spin too, but the aircraft first swings the other way.
_SWUNG_RAD_S, _SWING_S = 0.6, 4.0


def spin(motion: Motion) -> Fault | None:
    rate, asked = motion.rates[:, 2], motion.rates_setpoint[:, 2]
    way = np.sign(rate)
    allowed = np.where(
        np.isnan(asked), _FASTEST_ASKED_RAD_S, np.maximum(way * asked, 0.0) + _UNASKED_RAD_S
    )
    unasked = (np.abs(rate) > allowed) & ~(motion.is_aerobatic & np.isnan(asked))
    for start, end in runs(unasked):
        turned = float(rate[start:end].sum() * STEP_S)
        if abs(turned) > _LEAST_TURN:
            earlier = (rate - np.nan_to_num(asked))[max(start - steps(_SWING_S), 0) : start]
            if (-math.copysign(1.0, turned) * earlier > _SWUNG_RAD_S).any():
                return None
            fastest = math.degrees(np.abs(rate[start:end]).max())
            return Fault(
                "spin",
                float(motion.time_s[start]),
                f"it spun to the {'right' if turned > 0.0 else 'left'} at up to {fastest:.0f}°/s, "
                f"through {abs(turned) / math.tau:.1f} turns",
                "check that every motor runs, in the direction that PX4 expects, and that no arm "
                "is twisted",
                {"yaw_rate_deg_s": fastest, "turns": turned / math.tau},
                severity="error",
            )
    return None
