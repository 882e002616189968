"""The flags that the flying commands share."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..errors import InputError
from ..parameters.schema import LEVELS, PRESETS, SCENARIOS, SCHEMA, SETPOINT_PATTERNS, Value
from ..parameters.values import coerce

# Each flag sets one parameter.
_FLAGS = {
    "--alpha-p": ("alpha_p", "A", "α_p, a factor on all the fixed gains"),
    "--preset": ("preset", "NAME", f"the adaptive law: {', '.join(PRESETS)}"),
    "--level": ("level", "L", f"which setpoints are sent to PX4: {', '.join(LEVELS)}"),
    "--airframe": (
        "vehicle.airframe",
        "NAME|FILE",
        "the simulated vehicle: x500, x500_real, random, another built-in one or a file",
    ),
    "--scenario": ("vehicle.scenario", "NAME", ", ".join(SCENARIOS)),
    "--strength": ("vehicle.strength", "X", "strength of the scenario"),
    "--onset": (
        "vehicle.onset_s",
        "S",
        "seconds from arming until the scenario starts; -1 uses its default",
    ),
    "--setpoints": (
        "vehicle.setpoints",
        "NAME",
        f"simulated setpoints for `sim external`: {', '.join(SETPOINT_PATTERNS)}",
    ),
    "--delay-ms": ("vehicle.delay_ms", "MS", "round-trip delay of the link"),
    "--duration": ("mission.duration_s", "S", "repeat the mission for S seconds; 0 flies it once"),
    "--seed": ("vehicle.seed", "N", "random seed for the noise and the weather"),
}
# Each of these may be repeated, and the parameter lists them all.
_LISTS = {
    "--disturbance": (
        "vehicle.disturbances",
        "NAME[:STRENGTH][@SECONDS]",
        "add another scenario to the flight",
    ),
    "--fault": (
        "vehicle.faults",
        "NAME@SECONDS",
        "inject a fault after arming; a stall is NAME@SECONDS+LENGTH",
    ),
}


def add_parameter_options(
    parser: argparse.ArgumentParser, *flags: str, defaults: Mapping[str, str] | None = None
) -> None:
    """Add the given flags, and the ways to set any parameter.

    `defaults` describes, by flag, the defaults in which a command differs from the schema.
    """
    add = parser.add_argument
    for flag in flags:
        name, metavar, text = _FLAGS[flag]
        default = (defaults or {}).get(flag, SCHEMA[name].default)
        add(flag, dest=name, metavar=metavar, help=f"{text} (default: {default})")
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
        metavar="FILE|LINK",
        help="PX4's parameters: a QGroundControl dump, a ULog, or the vehicle's own over MAVLink "
        "at serial:DEVICE[:BAUD], udpin:ADDRESS:PORT or udpout:ADDRESS:PORT",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set any parameter; may be repeated",
    )
    add(
        "--json", action="store_true", help="print one JSON object; progress goes to standard error"
    )


def add_flight_options(
    parser: argparse.ArgumentParser,
    without: tuple[str, ...] = (),
    defaults: Mapping[str, str] | None = None,
) -> None:
    add = parser.add_argument
    add(
        "mission",
        nargs="?",
        metavar="MISSION",
        help="default, hover, figure-eight, autotune, identify, external, or a YAML, .plan or "
        "waypoint file",
    )
    add_parameter_options(
        parser, *(flag for flag in _FLAGS if flag not in without), defaults=defaults
    )
    if "--no-adapt" not in without:
        add(
            "--no-adapt",
            action="store_true",
            help="turn adaptation off, but keep the preset and its feedforward",
        )
    for flag, (_, metavar, text) in _LISTS.items():
        add(flag, action="append", default=[], metavar=metavar, help=f"{text}; may be repeated")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the results (default: a new folder in ./flights)",
    )


def assignment(text: str, flag: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {text}: write it as NAME=VALUE")
    return name.strip(), value


def values_set(texts: Iterable[str]) -> dict[str, Value]:
    pairs = (assignment(text, "--set") for text in texts)
    return {name: coerce(name, value, "--set") for name, value in pairs}


def flags_from(args: argparse.Namespace) -> dict[str, Value]:
    """Return the parameters that the command line itself sets."""
    given = vars(args)
    flags = values_set(args.set)
    for flag, (name, _, _) in _FLAGS.items():
        if given.get(name) is not None:
            flags[name] = coerce(name, given[name], flag)
    if given.get("mission") is not None:
        flags["mission.source"] = args.mission
    if given.get("no_adapt"):
        flags["adaptation.enabled"] = False
    for flag, (name, _, _) in _LISTS.items():
        if given.get(flag.removeprefix("--")):
            flags[name] = ",".join(given[flag.removeprefix("--")])
    return flags


def sim_command(args: argparse.Namespace, values: Mapping[str, Value]) -> str:
    """Return the command that checks a flight with these values over the files in `args`."""
    values = dict(values)
    words = ["adaptive-autopilot", "sim"]
    if "mission.source" in values:
        source = str(values.pop("mission.source"))
        words.append(f"./{source}" if source.startswith("-") else source)
    words += [f"--px4-params={args.px4_params}"] if args.px4_params else []
    words += [f"--params={path}" for path in args.params]
    if values.get("adaptation.enabled") is False:
        del values["adaptation.enabled"]
        words.append("--no-adapt")
    for flag, (name, _, _) in (_FLAGS | _LISTS).items():
        if name in values:
            text = _as_text(values.pop(name))
            for part in text.split(",") if flag in _LISTS else [text]:
                words += [f"{flag}={part}"] if part.startswith("-") else [flag, part]
    for name, value in values.items():
        words += ["--set", f"{name}={_as_text(value)}"]
    return shlex.join([*words, "--check"])


def _as_text(value: Value) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(repr, value))}]"
    return repr(value).removesuffix(".0").lower() if isinstance(value, float | bool) else str(value)


def layers_from(args: argparse.Namespace, real_px4: bool = False) -> list[Mapping[str, object]]:
    """Return the user's files and flags, to be resolved in this order.

    For a real PX4 the pre-flight check announces them, once all the input has been accepted.
    """
    from ..settings.sources import announced, user_layers
    from ..sim.faults import parse_faults
    from ..sim.scenarios import parse_disturbances

    flags = flags_from(args)
    if real_px4:
        from ..px4.msgs_package import installed_release

        flags |= installed_release()
    layers = user_layers(args.px4_params, args.params, flags)
    for layer in layers:
        parse_faults(str(layer.get("vehicle.faults", "")))
        parse_disturbances(str(layer.get("vehicle.disturbances", "")))
    return [*layers] if real_px4 else announced(layers, real_px4)
