"""Short ways to fly the built-in vehicle in one process."""

import argparse
import shlex

from adaptive_autopilot.cli import sim
from adaptive_autopilot.cli.options import layers_from
from adaptive_autopilot.messages import Event
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.settings.overrides import simulated, with_overrides
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.trace import simulate

ERROR = "position_rms_second_half_m"
RATE = "rate_rms_rad_s"
SHORT = Mission("short", (Waypoint((0.0, 0.0, -3.0)), Waypoint((9.0, 4.0, -3.0))))


def settings(**values):
    """`vehicle__seed=1` sets `vehicle.seed`."""
    return resolve({name.replace("__", "."): value for name, value in values.items()})


def summary(mission="default", **values):
    mission = load_mission(mission) if isinstance(mission, str) else mission
    return simulate(mission, simulated(settings(**values))).summary()


class Flight:
    """A closed loop that a test can step, watch and interfere with."""

    def __init__(self, mission=SHORT, auto_start=True, **values):
        chosen = with_overrides(simulated(settings(**values)), {"mission.auto_start": auto_start})
        self.loop = ClosedLoop(mission, chosen)
        self.vehicle, self.supervisor = self.loop.vehicle, self.loop.supervisor
        self.commander = self.vehicle.autopilot.commander
        self.sent = []

    def run(self, seconds=300.0, until=None):
        """Return what was sent meanwhile."""
        end, first = self.vehicle.time + seconds, len(self.sent)
        while self.vehicle.time < end and not self.vehicle.finished():
            self.sent += self.loop.step()
            if self.supervisor.phase is until:
                return self.sent[first:]
        assert until is None, f"never reached {until}: {self.events}"
        return self.sent[first:]

    @property
    def events(self):
        return [message.name for message in self.sent if isinstance(message, Event)]

    @property
    def height(self):
        return -self.vehicle.body.position[2]

    def gains(self, kind="theta"):
        reports = (
            a.controller.gains(0) for a in (self.loop.position_loop, self.loop.attitude_loop)
        )
        pairs = (
            pair for report in reports for pair in zip(report.names, report.values, strict=True)
        )
        return {name.rpartition("/")[0]: value for name, value in pairs if name.endswith(kind)}


def settings_of(command):
    """Return the settings of a `sim` command line, with or without its first two words."""
    parser = argparse.ArgumentParser()
    sim.add_arguments(parser)
    words = shlex.split(command.removeprefix("adaptive-autopilot ").removeprefix("sim "))
    return resolve(*layers_from(parser.parse_args(words)))
