"""The aircraft sank below its setpoint, although the motors gave nearly all that they have."""

from __future__ import annotations

import numpy as np

from ..logs.samples import runs
from .fault import Fault
from .motion import Motion, steps

_BELOW_M = 2.0
_NEARLY_FULL = 0.88  # PX4 keeps some thrust back for roll and pitch
_LASTING_S = 1.5
_AT_SPEED_M_S = 5.0


def height_loss(motion: Motion) -> Fault | None:
    below = motion.position[:, 2] - motion.position_setpoint[:, 2]
    # An aircraft that is still climbing to a new setpoint is below it too.
    strains = (motion.thrust > _NEARLY_FULL) & (motion.velocity[:, 2] > 0.0) & motion.is_free
    for start, end in runs(below > 0.25 * _BELOW_M):
        rows = start + np.flatnonzero(strains[start:end])
        lost = float(below[start:end].max())
        if lost > _BELOW_M and len(rows) >= steps(_LASTING_S):
            thrust = float(np.median(motion.thrust[rows]))
            speed = float(np.median(np.hypot(*motion.velocity[rows, :2].T)))
            is_fast = speed > _AT_SPEED_M_S
            return Fault(
                "height-loss",
                float(motion.time_s[rows[0]]),
                f"it sank {lost:.0f} m below its setpoint{f' at {speed:.0f} m/s' * is_fast}, with "
                f"{thrust:.0%} of full thrust",
                "fly more slowly or lower the tilt limit, or take weight off"
                if is_fast
                else "take weight off, or check the battery and the propellers",
                {"below_setpoint_m": lost, "speed_m_s": speed, "thrust": thrust},
            )
    return None
