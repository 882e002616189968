"""Fly a mission with the built-in vehicle in one process, far faster than real time."""

from __future__ import annotations

import argparse
import sys

from .options import add_flight_options, layers_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..analysis.outcome import conclude
    from ..logs.batches import Batches
    from ..logs.folders import BAG, flight_folder
    from ..settings.overrides import simulated
    from ..settings.resolve import resolve
    from ..settings.sources import checked_mission, save_settings
    from ..sim.population import airframe_of
    from ..sim.recording import record

    settings = resolve(*layers_from(args))
    mission = checked_mission(simulated(settings), simulated=True)
    airframe_of(settings)
    for notice in mission.notices:
        print(notice, file=sys.stderr)
    folder = flight_folder(args.out)
    save_settings(settings, folder)
    batches = Batches()
    record(mission, simulated(settings), folder / BAG, batches)
    return conclude(folder, args.json, batches)
