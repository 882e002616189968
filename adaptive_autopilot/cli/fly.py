"""Start the nodes over DDS and fly a mission, with the built-in vehicle or a real PX4.

With a real PX4 the pilot takes off and selects offboard, unless --arm is given.
The mission `external` follows your own node.
"""

from __future__ import annotations

import argparse
import json
import sys

from ..errors import InputError
from .check import add_link_options, show
from .options import add_flight_options, layers_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_options(parser)
    add_link_options(parser)
    add = parser.add_argument
    add(
        "--vehicle",
        choices=("builtin", "px4", "sitl"),
        default="builtin",
        help="the built-in simulator (default), a real PX4, or PX4 SITL in simulated time",
    )
    add(
        "--arm",
        action="store_true",
        help="with PX4, select offboard mode, arm and take off automatically",
    )
    add("--allow-torque", action="store_true", help="allow level torque with a real PX4")
    add(
        "--speed",
        metavar="X",
        help="run the built-in vehicle at up to X times real time",
    )


def run(args: argparse.Namespace) -> int:
    from ..launching import aircraft
    from ..launching.graph import normal_namespace, prepare, user_hint
    from ..launching.isolation import isolated_environment
    from ..launching.runner import Runner
    from ..logs.folders import flight_folder
    from ..missions.external import is_external
    from ..missions.mission import is_autotune
    from ..parameters.values import coerce
    from ..px4.msgs_package import load_px4_msgs
    from ..settings import overrides
    from ..settings.resolve import resolve
    from ..settings.sources import nodes_mission
    from ..sim.faults import check_no_user_dies
    from ..sim.population import airframe_of

    built_in = args.vehicle == "builtin"
    layers = [overrides.BUILT_IN_DEFAULTS if built_in else {}, *layers_from(args, not built_in)]
    if args.speed is not None:
        layers.append({"vehicle.speed": coerce("vehicle.speed", args.speed, "--speed")})
    settings = resolve(*layers)
    simulates = args.fault or args.disturbance or args.speed or vars(args)["vehicle.scenario"]
    if simulates and not built_in:
        raise InputError(
            "--disturbance, --fault, --scenario and --speed are for the built-in vehicle; "
            "remove them"
        )
    forced = {
        "builtin": overrides.built_in(settings),
        "px4": overrides.real_px4(args.arm),
        "sitl": overrides.px4_sitl(settings, args.arm),
    }[args.vehicle]
    if args.vehicle == "sitl":  # nothing proves that what answers is a simulator
        forced["safety.allow_torque"] = settings.flag("safety.allow_torque")
    if args.arm and is_autotune(settings):
        raise InputError("the mission autotune never arms; remove --arm, and take off by hand")
    if not built_in:
        forced |= aircraft.mavlink(layers, settings)
    if args.allow_torque:
        forced["safety.allow_torque"] = True
    flown = overrides.with_overrides(settings, forced)
    overrides.check_level(flown)
    nodes_mission(flown, built_in)
    check_no_user_dies(settings.text("vehicle.faults"))
    if built_in and is_external(flown) and flown.number("vehicle.speed") > 1.0:
        raise InputError("your node runs in real time, so the mission external needs --speed 1")
    airframe_of(settings)
    namespace = normal_namespace(args.namespace)
    load_px4_msgs(settings.text("px4.release"))

    from ..launching.outcome import conclude, not_flown

    if not built_in:
        from .check import findings_for

        findings, _ = findings_for(flown, layers, args)
        if not show(findings, to_stderr=True):
            if args.json:
                errors = (f"{f.cause}; {f.fix}" for f in findings if f.severity == "error")
                print(json.dumps(not_flown(next(errors))))
            return 1
    folder = flight_folder(args.out)
    isolation = isolated_environment() if built_in else {}
    graph = prepare(settings, forced, folder, isolation, built_in)
    if args.vehicle == "px4":
        aircraft.save_px4_parameters(layers, folder)
    if is_external(flown):
        print(user_hint(folder, namespace), file=sys.stderr)
    Runner(graph, namespace).run()
    return conclude(folder, args.json)
