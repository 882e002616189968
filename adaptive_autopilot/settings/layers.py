"""A layer of parameter values that knows where it came from, and the list of what each one gave."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..parameters.schema import SCHEMA

_MIRRORED = [name for name in SCHEMA if name.startswith(("hover_thrust", "gains.", "limits."))]


class Layer(dict[str, object]):
    def __init__(self, source: str, values: Mapping[str, object]) -> None:
        super().__init__(values)
        self.source = source
        self.warnings: list[str] = []


def shown(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value)


def origins(layers: Sequence[Layer]) -> list[str]:
    """Return lines that give the source of every gain and limit, and of each other value that
    differs from its default.
    """
    winner = {name: layer for layer in layers for name in layer}
    lines = []
    for layer in layers:
        own = [
            f"  {name}: {shown(value)}"
            for name, value in layer.items()
            if winner[name] is layer and (name in _MIRRORED or value != SCHEMA[name].default)
        ]
        lines += [f"From {layer.source}:", *own] if own else []
    if assumed := [name for name in _MIRRORED if name not in winner]:
        lines.append(f"Not given, so the defaults are assumed: {', '.join(assumed)}")
    return lines
