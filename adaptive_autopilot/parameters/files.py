"""ROS 2 parameter YAML, read more strictly than ROS reads it and written so that ROS can."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path

import yaml

from ..errors import InputError
from ..text import read_yaml
from ..text.fields import as_mapping, closest, show, suggest
from .schema import SCHEMA, Value
from .values import coerce

_SECTION = "ros__parameters"
_NODES = ("mission", "position_loop", "attitude_loop", "identifier", "recorder", "vehicle")
_OWNED_BY_ROS = ("use_sim_time", "qos_overrides", "start_type_description_service")
_LAYOUT = f"begin the file with `/**:`, then `{_SECTION}:`, and indent the parameters under that"


def read_parameter_file(path: str | Path) -> dict[str, Value]:
    """Return the values that a file sets. All our nodes share them, so its sections must agree."""
    document = read_yaml(path)
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no ROS 2 parameters; {_LAYOUT}")
    sections = [(node, dict(_flatten(body, path))) for node, body in _sections(document, "", path)]
    ours = [(node, raws) for node, raws in sections if _is_ours(node, raws, path)]
    if not ours:
        raise InputError(f"{path} has no section for {', '.join(_NODES)}; {_LAYOUT}")
    values: dict[str, Value] = {}
    set_by: dict[str, str] = {}
    for node, raws in ours:
        for name, raw in raws.items():
            value = coerce(name, raw, str(path))
            if values.setdefault(name, value) != value:
                raise InputError(
                    f"{path}: {name} is {show(values[name])} under {show(set_by[name])} but "
                    f"{show(value)} under {show(node)}; a vehicle's nodes share one set of values, "
                    "so set it once, and give each vehicle its own file"
                )
            set_by[name] = node
    return values


def write_parameter_file(path: str | Path, values: Mapping[str, object]) -> None:
    """Write values for every node, each in the type that ROS declares for it."""
    lines = [
        f"    {name}: {_literal(coerce(name, raw, str(path)))}\n" for name, raw in values.items()
    ]
    body = "\n" + "".join(lines) if lines else " {}\n"
    try:
        Path(path).write_text(f"/**:\n  {_SECTION}:{body}", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def _literal(value: Value) -> str:
    quotes = '"' if isinstance(value, str) else None
    text = yaml.safe_dump(value, default_style=quotes, default_flow_style=True, width=math.inf)
    return text.split("\n", 1)[0]


def _sections(
    level: Mapping[object, object], node: str, path: str | Path
) -> Iterator[tuple[str, Mapping[object, object]]]:
    """Yield each node's full name and parameters. Namespaces may be nested keys."""
    for key, body in level.items():
        if key == _SECTION and node:
            yield node, as_mapping({} if body is None else body, f"{path}: {_SECTION}")
        elif key == _SECTION:
            raise InputError(f"{path}: {_SECTION} has no node name above it; {_LAYOUT}")
        elif closest(key, [_SECTION], 0.8):
            raise InputError(f"{path}: {show(key)} must be spelt {_SECTION}, with two underscores")
        elif isinstance(body, dict) and body:
            yield from _sections(body, f"{node}/{str(key).strip('/')}", path)
        else:
            raise InputError(f"{path}: {show(key)} is not inside {_SECTION}; {_LAYOUT}")


def _flatten(
    group: Mapping[object, object], path: str | Path, prefix: str = ""
) -> Iterator[tuple[str, object]]:
    """Yield dotted names with their values, without ROS's own parameters."""
    seen: set[str] = set()
    for key, raw in group.items():
        name = f"{prefix}{key}"
        if name.split(".")[0] in _OWNED_BY_ROS:
            continue
        if raw is None and any(known.startswith(f"{name}.") for known in SCHEMA):
            continue  # a group whose members are all commented out
        members = [(name, raw)]
        if isinstance(raw, dict) and name not in SCHEMA:
            members = list(_flatten(raw, path, f"{name}."))
        for member, value in members:
            if member in seen:
                raise InputError(f"{path}: {show(member)} is set twice; remove one")
            seen.add(member)
            yield member, value


def _is_ours(node: str, raws: Mapping[str, object], path: str | Path) -> bool:
    """Tell our sections from other packages', and refuse one that only looks like another's."""
    name = node.rsplit("/", 1)[-1]
    if any(fnmatchcase(ours, name) for ours in _NODES):
        return True
    if closest(name, _NODES, 0.85) or any(closest(key, SCHEMA, 0.75) for key in raws):
        raise InputError(
            f"{path}: there is no node {show(name)}, so ROS would ignore its parameters; "
            f"{suggest(name, (*_NODES, '/**'))}"
        )
    return False
