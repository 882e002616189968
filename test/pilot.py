"""A script as the pilot and the ground station of PX4 SITL: python pilot.py autotune|mission

It prints a line for each STATUSTEXT and for each of its own acts, with the seconds since its start.
"""

import math
import sys
import time
from functools import partial

from pymavlink import mavutil

POSITION, OFFBOARD, MISSION = (3, 0), (6, 0), (4, 4)
SQUARE_M = [(0, 0), (6, 0), (6, 6), (0, 6), (0, 0), (-6, -6), (0, 0)]
mavlink = mavutil.mavlink


class Pilot:
    def __init__(self):
        self.link = mavutil.mavlink_connection("udpin:127.0.0.1:14550", source_system=255)
        self.sticks = (0, 0, 500, 0)
        self.texts, self._chunks, self._began, self._due = [], "", time.monotonic(), 0.0
        self.link.wait_heartbeat()

    def log(self, kind, text):
        print(f"{time.monotonic() - self._began:.1f}\t{kind}\t{text}", flush=True)

    def last(self, kind):
        return self.link.messages.get(kind)

    def wait(self, done, timeout_s=120.0):
        deadline = time.monotonic() + timeout_s
        while not done():
            if (now := time.monotonic()) > deadline:
                raise TimeoutError
            if now > self._due:
                self._due = now + 0.05
                self.link.mav.heartbeat_send(mavlink.MAV_TYPE_GCS, 8, 0, 0, 0)
                self.link.mav.manual_control_send(1, *self.sticks, 0)
            message = self.link.recv_match(blocking=True, timeout=0.05)
            if message and message.get_type() == "STATUSTEXT":
                self._chunks += message.text
                if message.id == 0 or len(message.text) < 50:
                    self.texts.append(self._chunks)
                    self.log("heard", self._chunks)
                    self._chunks = ""

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end)

    def hear(self, words, timeout_s=120.0):
        count = len(self.texts)
        self.wait(lambda: any(words in each for each in self.texts[count:]), timeout_s)

    def command(self, number, *values):
        self.link.mav.command_long_send(1, 1, number, 0, *values, *[0] * (7 - len(values)))

    def select(self, mode):
        self.log("selects", mode)
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *mode)

    def is_armed(self):
        return self.link.motors_armed()

    def height(self):
        return -self.last("LOCAL_POSITION_NED").z

    def arm(self, mode):
        for _ in range(30):
            self.select(mode)
            self.pause(0.5)
            self.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
            self.pause(1.5)
            if self.is_armed():
                return
        raise TimeoutError

    def take_off(self):
        self.sticks = (0, 0, 0, 0)
        self.arm(POSITION)
        self.sticks, ground = (0, 0, 900, 0), self.height()
        self.wait(lambda: self.height() > ground + 2.5)
        self.sticks = (0, 0, 500, 0)
        self.pause(4.0)

    def land(self):
        self.sticks = (0, 0, 0, 0)
        self.wait(lambda: not self.is_armed())
        self.log("did", "land")


def autotune(pilot):
    pilot.sticks = (0, 0, 0, 0)
    pilot.hear("Autotune ready")
    for flight in range(int(sys.argv[2]) if len(sys.argv) > 2 else 1):
        pilot.take_off()
        pilot.select(OFFBOARD)
        pilot.hear("is tuning", 10.0)
        pilot.pause(2.0 if flight == 0 else 0.5)
        pilot.log("did", "move the sticks")
        pilot.sticks = (600, 0, 500, 0)
        pilot.pause(0.4)
        pilot.sticks = (0, 0, 500, 0)
        pilot.pause(5.0)
        pilot.select(OFFBOARD)
        pilot.hear("Autotune done", 60.0)
        pilot.pause(3.0)
        pilot.select(POSITION)
        pilot.land()
        pilot.hear("Autotune saved")


def mission(pilot):
    """Fly a square and a diagonal at 4 m with PX4's own mission mode."""
    pilot.wait(lambda: pilot.last("GLOBAL_POSITION_INT") and pilot.last("HOME_POSITION"))
    home, mav = pilot.last("GLOBAL_POSITION_INT"), pilot.link.mav
    per_m = 1e7 / 111_320
    kinds = [22, *[16] * (len(SQUARE_M) - 2), 21]  # take-off, waypoints and landing
    pilot.pause(5.0)

    def is_asked_for(n):
        asked = (pilot.last(kind) for kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT"))
        return any(each and each.seq == n for each in asked)

    mav.mission_count_send(1, 1, len(kinds))
    for n, ((north, east), kind) in enumerate(zip(SQUARE_M, kinds, strict=True)):
        pilot.wait(partial(is_asked_for, n), 10.0)
        place = (north * per_m, east * per_m / math.cos(math.radians(home.lat / 1e7)))
        place = (home.lat + round(place[0]), home.lon + round(place[1]), 4.0 * (kind != 21))
        mav.mission_item_int_send(1, 1, n, 6, kind, n == 0, 1, 0, 0, 0, math.nan, *place)
    pilot.wait(lambda: pilot.last("MISSION_ACK"))
    pilot.arm(MISSION)
    pilot.wait(lambda: not pilot.is_armed(), 240.0)
    pilot.pause(2.0)


if __name__ == "__main__":
    {"autotune": autotune, "mission": mission}[sys.argv[1]](Pilot())
