"""The parameters for an aircraft's launch, with a review of PX4's failsafes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..px4.failsafe_review import review
from ..settings.layers import Layer
from ..settings.on_board import OnBoard
from ..settings.overrides import real_px4, with_overrides
from ..settings.resolve import resolve
from ..settings.sources import user_layers


def aircraft_layers(
    base: Mapping[str, object], px4_params: str, params: Sequence[str], flags: Mapping[str, object]
) -> list[Layer]:
    """Like `user_layers`, but also warn of each PX4 parameter that `check` would object to."""
    layers = user_layers(px4_params, params, flags)
    if isinstance(on_board := layers[0], OnBoard):
        flown = with_overrides(resolve(base, *layers), real_px4(auto_start=False))
        on_board.warnings += [
            f"{'DO NOT FLY: ' * (each.severity == 'error')}{each.cause}; {each.mend}"
            for each in review(on_board.px4, flown)
            if each.severity != "ok"
        ]
    return layers
