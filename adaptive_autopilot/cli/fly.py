"""Start the nodes over DDS and fly a mission, with the built-in vehicle or a real PX4.

With a real PX4 the pilot takes off and selects offboard, unless --arm is given.
"""

from __future__ import annotations

import argparse
import json

from ..errors import InputError
from .check import add_link_options, show
from .options import add_flight_options, layers_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_options(parser)
    add_link_options(parser)
    add = parser.add_argument
    add("--vehicle", choices=("builtin", "px4"), default="builtin", help="(default: builtin)")
    add("--arm", action="store_true", help="let it select offboard, arm and take off a real PX4")
    add("--allow-torque", action="store_true", help="allow level torque with a real PX4")
    add(
        "--speed",
        metavar="X",
        help="run the built-in vehicle at up to X times real time",
    )


def run(args: argparse.Namespace) -> int:
    from ..logs.folders import flight_folder
    from ..nodes.isolation import isolated_environment
    from ..nodes.px4_msgs_package import load_px4_msgs
    from ..nodes.runner import Runner
    from ..nodes.table import normal_namespace, prepare
    from ..parameters import roles
    from ..parameters.resolve import resolve
    from ..parameters.sources import checked_mission
    from ..parameters.values import coerce
    from ..sim.airframes import load_airframe

    built_in = args.vehicle == "builtin"
    layers = [roles.BUILT_IN_DEFAULTS if built_in else {}, *layers_from(args)]
    if args.speed is not None:
        layers.append({"vehicle.speed": coerce("vehicle.speed", args.speed, "--speed")})
    settings = resolve(*layers)
    if not built_in and (args.fault or args.speed or vars(args)["vehicle.scenario"]):
        raise InputError("--fault, --scenario and --speed are for the built-in vehicle; drop them")
    role = roles.built_in(settings) if built_in else roles.real_px4(args.arm)
    if args.allow_torque:
        role["safety.allow_torque"] = True
    flown = roles.with_role(settings, role)
    roles.check_level(flown)
    checked_mission(flown)
    load_airframe(settings.text("vehicle.airframe"))
    namespace = normal_namespace(args.namespace)
    load_px4_msgs(settings.text("px4.release"))

    from .outcome import conclude, not_flown

    if not built_in:
        from .check import findings_for

        findings = findings_for(flown, args)
        if not show(findings, to_stderr=True):
            if args.json:
                errors = (f"{f.cause}; {f.mend}" for f in findings if f.severity == "error")
                print(json.dumps(not_flown(next(errors))))
            return 1
    folder = flight_folder(args.out)
    isolation = isolated_environment() if built_in else {}
    Runner(prepare(settings, role, folder, isolation, built_in), namespace).run()
    return conclude(folder, args.json)
