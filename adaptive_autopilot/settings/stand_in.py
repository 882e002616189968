"""Makes the built-in vehicle suit a real one's PX4 parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..parameters.schema import SCHEMA
from ..sim.population import SUITED

_SHORTEST_LOSS_S = 0.2  # the heartbeat of a vehicle that stands by comes every 0.1 s


def suit_vehicle(
    layers: Sequence[Mapping[str, object]],
) -> tuple[list[Mapping[str, object]], list[str]]:
    """The first layer is PX4's parameters. Return the layers to fly, and what was assumed."""
    px4, notices = dict(layers[0]), []
    chosen = {name for layer in layers[1:] for name in layer}
    if "hover_thrust" in px4 and "vehicle.airframe" not in chosen:
        px4["vehicle.airframe"] = SUITED
        notices.append(
            f"No airframe was given, so the simulated one hovers at {px4['hover_thrust']:g} and "
            "has the inertia that suits these gains. That tests the mission and the limits, not "
            "the tune; `identify` writes your aircraft's own airframe file."
        )
    loss = px4.get("px4.offboard_loss_s")
    if isinstance(loss, float) and loss < _SHORTEST_LOSS_S and "px4.offboard_loss_s" not in chosen:
        usual = px4["px4.offboard_loss_s"] = SCHEMA["px4.offboard_loss_s"].default
        notices.append(
            f"COM_OF_LOSS_T is {loss:g}, at which PX4 would not stay in offboard. The simulation "
            f"takes {usual}; set that on the aircraft too."
        )
    return [px4, *layers[1:]], notices
