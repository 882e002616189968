"""Writes docs/parameters.md: python -m adaptive_autopilot.settings.reference"""

from __future__ import annotations

import ast
import sys
from pathlib import Path

from ..parameters.schema import SCHEMA, TERMS, Parameter, Value
from ..sim import scenarios
from ..sim.airframes import MEANINGS
from ..sim.faults import EFFECTS
from ..sim.setpoints import PATTERNS
from .resolve import resolve

_INTRODUCTION = """\
# Parameters

`python -m adaptive_autopilot.settings.reference > docs/parameters.md` writes this page from the
schema. [Files](files.md) says how to set parameters. Defaults are those of the `auto` preset
and the `x500` airframe. Three numbers are for x, y and z, or roll, pitch and yaw; one number
sets all three. Only those marked *live* can change while the nodes run.
"""
_GROUPS = {
    "": "General",
    "adaptation": "Adaptation",
    "model": "Stored model",
    "gains": "Fixed gains",
    "limits": "Limits of the loops",
    "filters": "Filters",
    "mission": "Mission",
    "external": "Your own node",
    "safety": "Safety",
    "px4": "PX4",
    "vehicle": "Built-in vehicle",
    "recorder": "Recorder",
    "realtime": "Scheduling",
}


def page() -> str:
    defaults = resolve().values
    per_loop: dict[str, dict[str, str]] = {}
    lines = [_INTRODUCTION]
    for group, title in _GROUPS.items():
        lines += [f"## {title}\n", "| name | default | range | meaning |", "|---|---|---|---|"]
        for name, parameter in SCHEMA.items():
            first, *rest = name.split(".")
            if (first if rest else "") != group:
                continue
            default = f"{_show(defaults[name])} {parameter.unit}".strip()
            if group == "adaptation" and rest[0] in TERMS:
                per_loop.setdefault(".".join(rest[1:]), {})[rest[0]] = default
            else:
                lines.append(f"| `{name}` | {default} | {_explained(parameter)} |")
        if group == "adaptation":
            lines += ["\nEach loop has these, as `adaptation.LOOP.NAME`:\n"]
            lines += [f"| name | {' | '.join(TERMS)} | range | meaning |", "|---" * 7 + "|"]
            for key, by_loop in per_loop.items():
                cells = " | ".join(by_loop.get(loop, "") for loop in TERMS)
                explained = _explained(SCHEMA[f"adaptation.{next(iter(by_loop))}.{key}"])
                lines.append(f"| `{key}` | {cells} | {explained} |")
        lines.append("")
    return "\n".join([*lines, *_choices()])


def _choices() -> list[str]:
    """Return the values that the built-in vehicle's parameters take."""
    # A compiled class loses its docstring, but its source lies beside it.
    source = ast.parse((Path(__file__).parents[1] / "sim" / "scenarios.py").read_text("utf-8"))
    said = {n.name: ast.get_docstring(n) or "" for n in source.body if isinstance(n, ast.ClassDef)}
    tables = {
        "Scenarios": {name: said[kind.__name__] for name, kind in scenarios.SCENARIOS.items()},
        "Injected faults": EFFECTS,
        "Setpoint streams": PATTERNS,
        "Keys of an airframe file": MEANINGS,
    }
    lines = []
    for title, rows in tables.items():
        lines += [f"## {title}\n", "| name | meaning |", "|---|---|"]
        lines += [*(f"| `{name}` | {' '.join(text.split())} |" for name, text in rows.items()), ""]
    return lines


def _show(value: Value) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_show, value if len(set(value)) > 1 else value[:1]))
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.10g}"


def _explained(parameter: Parameter) -> str:
    span = ", ".join(map(_show, parameter.choices))
    if parameter.high is not None:
        low = _show(parameter.low) if parameter.low is not None else f"above {parameter.above:g}"
        span = f"{low} to {_show(parameter.high)}"
    return f"{span} | {parameter.description}" + " *Live.*" * parameter.live


def main() -> None:
    sys.stdout.buffer.write(page().encode())


if __name__ == "__main__":
    main()
