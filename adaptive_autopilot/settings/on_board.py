"""What PX4 runs on board. That is a fact about the aircraft, so no parameter file overrides it."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import cast

import numpy as np

from ..errors import InputError
from ..parameters.settings import Settings
from ..px4.failsafe_review import REVIEWED, review, review_link
from ..px4.findings import Finding
from ..px4.mavlink_links import is_link
from ..px4.mavlink_parameters import read_vehicle_parameters
from ..px4.parameter_files import as_typed, read_px4_parameters
from ..px4.parameter_map import TUNING, to_settings
from ..px4.vehicle_kinds import FIXED_WING, HOVERING, vehicle_kind, with_article
from .layers import Layer, shown

_USED = TUNING | REVIEWED
_LOOK_ALIKES = ("MPC_VEL_LP", "LNDMC_XY_VEL_MAX", "UXRCE_DDS_", "SC_")  # PX4 has these too
_ALIKE = 0.9
_MAY_BE_LOWERED = (
    "limits.horizontal_speed_m_s",
    "limits.climb_speed_m_s",
    "limits.descent_speed_m_s",
    "limits.tilt_deg",
)


class OnBoard(Layer):
    """Our values for PX4's parameters, which come from a file or from the vehicle itself."""

    def __init__(self, source: str, release: str) -> None:
        if is_link(source):
            px4 = {name: as_typed(value) for name, value in read_vehicle_parameters(source).items()}
        else:
            px4 = read_px4_parameters(Path(source))
        _check_hovers(px4, source)
        super().__init__(source, to_settings(px4, source, release))
        self.px4 = px4
        self.warnings = _misspellings(px4, source)
        if not self:
            advice = "; ".join(self.warnings) or "save all of PX4's parameters"
            raise InputError(f"{source}: holds no multicopter gain or limit; {advice}")

    def findings(self, flown: Settings) -> list[Finding]:
        link = review_link(self.source, self.px4, flown) if is_link(self.source) else []
        return link + review(self.px4, flown)

    def overrule(self, file: Layer) -> None:
        """Remove all that PX4 decides from a file, which may only lower a speed or the tilt."""
        for name, ours, theirs in self._conflicts(file):
            lowers = name in _MAY_BE_LOWERED and cast(float, ours) < cast(float, theirs)
            outcome = "the lower limit is used" if lowers else "PX4's value is used"
            file.warnings.append(f"{self._conflict(file, name, theirs)}; {outcome}")
            if not lowers:
                del file[name]
        for name in [name for name in file if name in self and _agree(file[name], self[name])]:
            del file[name]

    def compare(self, flags: Layer) -> None:
        """A flag is given on purpose for one flight, so it holds."""
        for name, _, theirs in self._conflicts(flags):
            flags.warnings.append(f"{self._conflict(flags, name, theirs)}; yours is used")

    def _conflicts(self, other: Layer) -> list[tuple[str, object, object]]:
        facts = self | ({"px4.alpha_p": 1.0} if "gains.rate.p" in self else {})
        return [
            (name, value, facts[name])
            for name, value in other.items()
            if name in facts and not _agree(value, facts[name])
        ]

    def _conflict(self, other: Layer, name: str, theirs: object) -> str:
        ours = shown(other[name])
        return f"{name} is {ours} in {other.source}, but {shown(theirs)} in {self.source}"


def _agree(ours: object, theirs: object) -> bool:
    """PX4 keeps only a 32-bit float."""
    return bool(np.allclose(np.array(ours, float), np.array(theirs, float), rtol=1e-5, atol=0.0))


def _misspellings(px4: Mapping[str, float], source: str) -> list[str]:
    """PX4 has many similar names, so only a name that is missing can have been misspelt."""
    others = [name for name in px4 if name not in _USED and not name.startswith(_LOOK_ALIKES)]
    missing = sorted(_USED - px4.keys())
    return [
        f"{source}: {name} is ignored; did you mean {match[0]}?"
        for name in others
        if (match := difflib.get_close_matches(name, missing, 1, _ALIKE))
    ]


def _check_hovers(px4: Mapping[str, float], source: str) -> None:
    kind = vehicle_kind(px4.get("MAV_TYPE"))
    families = {name.partition("_")[0] for name in px4}
    if kind is None and "FW" in families and not families & {"MC", "MPC"}:
        kind = FIXED_WING
    if kind is not None and kind not in HOVERING:
        raise InputError(
            f"{source}: is from {with_article(kind)}, so it has no multicopter gains that were "
            "flown; give a multicopter's parameters"
        )
