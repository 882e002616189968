"""From what the user typed to a mission: a built-in name, a YAML file or a plan."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ...errors import InputError
from ...text import read_text
from ...text.built_in import DATA
from ...text.fields import show, suggest
from ..mission import EXTERNAL, Mission
from .plan import is_waypoint_list, read_plan, read_waypoint_list
from .yaml_mission import read_yaml_mission

_BUILT_IN = DATA / "missions"
_PLAN_KEY = re.compile(r'"(fileType|groundStation)"\s*:')


def load_mission(source: str) -> Mission:
    """A built-in name wins over a file of that name. A plan is known by its content too."""
    built_in = {path.stem: path for path in sorted(_BUILT_IN.glob("*.yaml"))}
    if source in built_in:
        return read_yaml_mission(built_in[source])
    if source == EXTERNAL:
        raise InputError(
            "the mission external follows your own node, so it needs `fly`, a launch file, "
            "or simulated setpoints (--setpoints)"
        )
    if re.fullmatch(r"[\w -]*", source) and not os.path.isfile(source):
        raise InputError(
            f"the mission {show(source)} is neither built in nor a file; "
            f"{suggest(source, built_in)}"
        )
    path = Path(os.path.expanduser(source) if source.isprintable() else source)
    text = read_text(path, comments=True).lstrip()
    if path.suffix.lower() == ".waypoints" or is_waypoint_list(text):
        return read_waypoint_list(path)
    if path.suffix.lower() == ".plan" or (text.startswith("{") and _PLAN_KEY.search(text)):
        return read_plan(path)
    return read_yaml_mission(path)
