"""The flags that `sweep`, `tune` and `stress` share."""

from __future__ import annotations

import argparse

from ..parameters.schema import Value
from .options import add_flight_options, layers_from


def count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1_000_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 1000000")
    return int(text)


def add_batch_options(parser: argparse.ArgumentParser, seeds: int) -> None:
    add_flight_options(parser)
    add = parser.add_argument
    add(
        "--seeds",
        type=count,
        default=seeds,
        metavar="N",
        help=f"flights for each setting, with seeds starting at --seed (default: {seeds})",
    )
    add_worker_options(parser)


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--jobs", type=count, default=-1, metavar="N", help="CPU cores to use (default: all)")
    add("--dask", metavar="ADDRESS", help="use an existing Dask cluster, such as tcp://HOST:8786")


def base_values(args: argparse.Namespace, draws_setpoints: bool = False) -> dict[str, Value]:
    """Return what the user set, checked. The preset's own values are left to each case."""
    from ..missions.external import is_external
    from ..settings.overrides import simulated
    from ..settings.resolve import resolve
    from ..settings.sources import checked_mission, with_absolute_paths

    layers = layers_from(args)
    settings = resolve(*layers)
    if not (draws_setpoints and is_external(settings)):
        checked_mission(simulated(settings), simulated=True)
    return with_absolute_paths({name: settings.values[name] for layer in layers for name in layer})
