"""The parameters for an aircraft's launch, with a review of PX4's failsafes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..logs.folders import PX4_PARAMETERS
from ..parameters.settings import Settings
from ..px4.mavlink_links import is_link
from ..settings.layers import Layer
from ..settings.on_board import OnBoard
from ..settings.overrides import Overrides, real_px4, with_overrides
from ..settings.resolve import resolve
from ..settings.sources import user_layers
from ..text.saving import save_text

ALLOW_UNSAFE = "allow_unsafe_parameters"


def aircraft_layers(
    base: Mapping[str, object], px4_params: str, params: Sequence[str], flags: Mapping[str, object]
) -> list[Layer]:
    """Like `user_layers`, but also warn of each PX4 parameter that `check` would object to."""
    layers = user_layers(px4_params, params, flags)
    if isinstance(on_board := layers[0], OnBoard):
        flown = with_overrides(resolve(base, *layers), real_px4(auto_start=False))
        on_board.warnings += [
            f"{'DO NOT FLY: ' * (each.severity == 'error')}{each.cause}; {each.fix}"
            for each in on_board.findings(flown)
            if each.severity != "ok"
        ]
    return layers


def refusal(layers: Sequence[object], settings: Settings) -> Overrides:
    """The nodes start all the same, so that they can tell the pilot why they will not engage."""
    flown = with_overrides(settings, real_px4(auto_start=False))
    findings = (each for px4 in _on_board(layers) for each in px4.findings(flown))
    errors = [f"{each.cause}; {each.fix}" for each in findings if each.severity == "error"]
    return {"safety.refusal": errors[0]} if errors else {}


def mavlink(layers: Sequence[object], settings: Settings) -> Overrides:
    """The link that PX4's parameters came over also carries the messages to the pilot."""
    links = [each.source for each in _on_board(layers) if is_link(each.source)]
    return {"px4.mavlink": settings.text("px4.mavlink") or links[0]} if links else {}


def save_px4_parameters(layers: Sequence[object], folder: Path) -> None:
    """A bag does not hold them, and gains cannot be exported without them."""
    for on_board in _on_board(layers):
        rows = (f"{name} {value:.10g}\n" for name, value in sorted(on_board.px4.items()))
        save_text(folder / PX4_PARAMETERS, "# PX4's parameters at the launch\n" + "".join(rows))


def _on_board(layers: Sequence[object]) -> list[OnBoard]:
    return [each for each in layers if isinstance(each, OnBoard)]
