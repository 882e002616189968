"""The same torque command turns the aircraft much less than it did."""

from __future__ import annotations

from collections.abc import Sequence

from .fault import Fault

_LEFT = 0.6  # a battery takes at most 20%, and two good models of one aircraft differ by as much
_SURE = 0.15  # the largest standard deviation of a good model, as a fraction

Model = tuple[float, float, float, float, float]
"""The time, the effectiveness in roll and in pitch, and the standard deviation of each."""


def lost_effectiveness(models: Sequence[Model]) -> Fault | None:
    good = [
        (time_s, 0.5 * (roll + pitch))
        for time_s, roll, pitch, roll_sd, pitch_sd in models
        if roll_sd < _SURE * roll and pitch_sd < _SURE * pitch
    ]
    if not good or good[-1][1] > _LEFT * good[0][1]:
        return None
    first, last = good[0][1], good[-1][1]
    return Fault(
        "lost-effectiveness",
        next(time_s for time_s, value in good if value <= _LEFT * first),
        f"the effectiveness in roll and pitch fell from {first:.0f} to {last:.0f} rad/s²",
        "check the propellers and the battery, unless it has picked up a wide load",
        {"before_rad_s2": first, "after_rad_s2": last},
    )
