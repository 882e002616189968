"""The flags that the flying commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..errors import InputError
from ..parameters.schema import LEVELS, PRESETS, SCENARIOS, SCHEMA, Value
from ..parameters.values import coerce

# Each flag sets one parameter.
_FLAGS = {
    "--alpha-p": ("alpha_p", "A", "scale of the fixed gains"),
    "--preset": ("preset", "NAME", ", ".join(PRESETS)),
    "--level": ("level", "L", ", ".join(LEVELS)),
    "--airframe": (
        "vehicle.airframe",
        "NAME|FILE",
        "x500, x500_real, random, another built-in or a file",
    ),
    "--scenario": ("vehicle.scenario", "NAME", ", ".join(SCENARIOS)),
    "--strength": ("vehicle.strength", "X", "of the scenario"),
    "--onset": ("vehicle.onset_s", "S", "of the scenario, after arming; -1 is its own"),
    "--delay-ms": ("vehicle.delay_ms", "MS", "the link's round trip"),
    "--duration": ("mission.duration_s", "S", "repeat laps this long"),
    "--seed": ("vehicle.seed", "N", "of the noise and the weather"),
}


def add_parameter_options(parser: argparse.ArgumentParser, *flags: str) -> None:
    """Add the given flags, and the ways to set any parameter."""
    add = parser.add_argument
    for flag in flags:
        name, metavar, text = _FLAGS[flag]
        add(flag, dest=name, metavar=metavar, help=f"{text} (default: {SCHEMA[name].default})")
    add(
        "--params",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.yaml",
        help="a parameter file; may be repeated",
    )
    add(
        "--px4-params",
        type=Path,
        metavar="FILE",
        help="PX4's parameters, from QGroundControl or a ULog",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any parameter; may be repeated",
    )
    add(
        "--json", action="store_true", help="print one JSON object; progress goes to standard error"
    )


def add_flight_options(parser: argparse.ArgumentParser, without: tuple[str, ...] = ()) -> None:
    add = parser.add_argument
    add(
        "mission",
        nargs="?",
        metavar="MISSION",
        help="default, hover, figure-eight, identify, a YAML file or a .plan",
    )
    add_parameter_options(parser, *(flag for flag in _FLAGS if flag not in without))
    if "--no-adapt" not in without:
        add("--no-adapt", action="store_true", help="same preset and feedforward, adaptation off")
    add(
        "--fault",
        action="append",
        default=[],
        metavar="NAME@SECONDS",
        help="inject a fault after arming; may be repeated",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="for the results (default: a new folder in ./flights)",
    )


def assignment(text: str, flag: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {text}: write it as NAME=VALUE")
    return name.strip(), value


def values_set(texts: Iterable[str]) -> dict[str, Value]:
    pairs = (assignment(text, "--set") for text in texts)
    return {name: coerce(name, value, "--set") for name, value in pairs}


def layers_from(args: argparse.Namespace, real_px4: bool = False) -> list[Mapping[str, object]]:
    """Return the user's files and flags, to be resolved in this order."""
    from ..settings.sources import user_layers
    from ..settings.stand_in import suit_vehicle
    from ..sim.faults import parse_faults

    given = vars(args)
    flags = values_set(args.set)
    for flag, (name, _, _) in _FLAGS.items():
        if given.get(name) is not None:
            flags[name] = coerce(name, given[name], flag)
    if given.get("mission") is not None:
        flags["mission.source"] = args.mission
    if given.get("no_adapt"):
        flags["adaptation.enabled"] = False
    if given.get("fault"):
        flags["vehicle.faults"] = ",".join(args.fault)
    if real_px4:
        from ..px4.msgs_package import installed_release

        flags |= installed_release()
    layers = user_layers(args.px4_params, args.params, flags)
    if args.px4_params and not real_px4:
        layers, notices = suit_vehicle(layers)
        for notice in notices:
            print(notice, file=sys.stderr)
    for layer in layers:
        parse_faults(str(layer.get("vehicle.faults", "")))
    return layers
