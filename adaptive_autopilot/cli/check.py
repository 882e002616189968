"""Check whether the link and the vehicle are ready to fly.

To measure the link's delay, it asks PX4 to run its pre-arm checks. This changes nothing on
the vehicle. With --px4-params it also reviews PX4's failsafe parameters.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Mapping, Sequence

from ..errors import InputError
from ..parameters.settings import Settings
from ..px4.findings import Finding
from .options import add_parameter_options, layers_from


def add_link_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--namespace", default="", metavar="NS", help="the vehicle's namespace")
    add(
        "--wait",
        type=float,
        default=10.0,
        metavar="S",
        help="seconds to wait for PX4 to become ready (default: 10)",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_parameter_options(parser, "--level")
    add_link_options(parser)
    parser.add_argument(
        "--offline", action="store_true", help="only review --px4-params; needs no ROS"
    )


def findings_for(
    settings: Settings, layers: Sequence[Mapping[str, object]], args: argparse.Namespace
) -> tuple[list[Finding], dict[str, float]]:
    """Return the figures of the round trip too, if it was measured."""
    from ..launching.graph import normal_namespace
    from ..px4.msgs_package import require_ros
    from ..settings.layers import Layer
    from ..settings.on_board import OnBoard
    from ..settings.sources import announced

    offline = vars(args).get("offline")
    namespace = "" if offline else normal_namespace(args.namespace)
    if not offline:
        if not 0.0 <= args.wait <= 3600.0:
            raise InputError(f"--wait is {args.wait:g}; it must be from 0 to 3600")
        require_ros()
    announced([layer for layer in layers if isinstance(layer, Layer)], real_px4=True)
    on_board = next((layer for layer in layers if isinstance(layer, OnBoard)), None)
    findings = on_board.findings(settings) if on_board else []
    if offline:
        return findings, {}
    from ..nodes.link_check import check_link

    timed = not settings.flag("px4.simulated_time")
    link, figures = check_link(settings, namespace, args.wait, timed)
    return link + findings, figures


def show(findings: list[Finding], to_stderr: bool) -> bool:
    """Print the findings, and return whether they allow a flight."""
    stream = sys.stderr if to_stderr else sys.stdout
    for finding in findings:
        print(f"{finding.severity:<8}{finding.name}: {finding.cause}", file=stream)
        if finding.fix:
            print(f"{'':<8}fix: {finding.fix}", file=stream)
    return all(finding.severity != "error" for finding in findings)


def run(args: argparse.Namespace) -> int:
    from ..settings.layers import Layer
    from ..settings.resolve import resolve

    if args.offline and not args.px4_params:
        raise InputError("--offline has nothing to check without --px4-params FILE")
    layers = layers_from(args, real_px4=True)
    findings, round_trip = findings_for(resolve(*layers), layers, args)
    ready = show(findings, args.json)
    if args.json:
        warnings = [text for each in layers if isinstance(each, Layer) for text in each.warnings]
        found = [
            {"name": each.name, "severity": each.severity, "cause": each.cause, "mend": each.fix}
            for each in findings
        ]
        more = {"warnings": warnings, "round_trip": round_trip or None}
        print(json.dumps({"ready": ready, "findings": found, **more}))
    return 0 if ready else 1
