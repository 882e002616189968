"""What each MAVLink command of a plan does to the route."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ....errors import InputError
from ....messages import GeoPoint
from ...mission import Shortcut, Waypoint
from ..limits import as_hold, as_radius, as_speed, check_point_count
from .coordinates import as_altitude, as_point
from .items import Item

_LAND = 21
# Regions of interest, camera, gimbal and payload commands, and markers: none moves the vehicle.
_SKIPPED = frozenset(
    (
        *(80, 195, 196, 197, 198, 201),
        *(200, 202, 203, 206, 214, 530, 531, 532, 534, 2000, 2001, 2003, 2500, 2501, 2502, 2503),
        *(204, 205, 220, 260, 1000, 1001),
        *(181, 182, 183, 184, 187, 211),
        *(189, 4501),
    )
)
_UNSUPPORTED = {
    17: "a loiter without end",
    18: "a loiter for a number of turns",
    82: "a spline waypoint",
    84: "a VTOL take-off",
    85: "a VTOL landing",
    115: "a turn on the spot",
    179: "a change of home",
    3000: "a VTOL transition",
}
_ABOVE_SEA_BY_FRAME = {0: True, 5: True, 3: False, 6: False}
_TERRAIN_FRAMES = (10, 11)
_PRECISION_REQUIRED = 2
_SAME_PLACE_M = 0.2


class Route:
    """Collects waypoints, relative to `home`, from a plan's items in order."""

    def __init__(self, home: GeoPoint) -> None:
        self.waypoints: list[Waypoint] = []
        self.skipped: list[int] = []
        self.shortcuts: list[Shortcut] = []
        self.landed = False
        self.returned = False
        """A return to launch has ended the plan, as it does in PX4."""
        self._ground_wait: Item | None = None
        self._waits_for_operator: Item | None = None
        self._home = home
        self._speed: float | None = None
        self._handlers: dict[int, Callable[[Item], None]] = {
            16: self._waypoint,
            19: self._timed_loiter,
            20: self._return,
            _LAND: self._land,
            22: self._take_off,
            31: self._loiter_to_height,
            93: self._delay,
            178: self._change_speed,
        }

    def add(self, item: Item) -> None:
        if item.command in _SKIPPED:
            self.skipped.append(item.number)
        elif item.command not in self._handlers:
            what = _UNSUPPORTED.get(item.command, "a command")
            raise InputError(
                f"{item.where} is {what} (MAV_CMD {item.command}) that is not supported; "
                "remove it or replace it with waypoints"
            )
        else:
            count, landed = len(self.waypoints), self.landed
            self._handlers[item.command](item)
            if landed and len(self.waypoints) > count:
                self._go_on(count - 1)
                self.landed = item.command == _LAND
            if not item.auto_continue and self.landed:
                self._waits_for_operator = item
            elif not item.auto_continue:
                raise _operator_needed(item)
            check_point_count(len(self.waypoints), item.where)

    def _go_on(self, landing: int) -> None:
        """Make a stopover of the landing below that waypoint."""
        if self._waits_for_operator is not None:
            raise _operator_needed(self._waits_for_operator)
        self.waypoints[landing] = replace(self.waypoints[landing], lands=True)
        wait, self._ground_wait = self._ground_wait, None
        if wait is not None:
            what = f"waits {_hold(wait):g} s on the ground, where PX4 would disarm"
            self._shortcut(wait, what, "remove it or split the plan", "the wait is left out")

    def _shortcut(self, item: Item, what: str, fix: str, instead: str) -> None:
        shortcut = Shortcut(
            f"{item.where} {what}; {fix}",
            f"item {item.number} {what}; in simulation {instead}, but an aircraft refuses the plan",
        )
        if shortcut not in self.shortcuts:
            self.shortcuts.append(shortcut)

    def return_to_launch(self, label: str) -> None:
        """Fly back at the height of the last waypoint."""
        last = self.waypoints[-1]
        if not last.at_launch:
            self.waypoints.append(
                Waypoint(
                    (0.0, 0.0, last.position_ned_m[2]),
                    speed_m_s=self._speed,
                    above_sea=last.above_sea,
                    at_launch=True,
                    label=label,
                )
            )

    def _take_off(self, item: Item) -> None:
        self.waypoints.append(self._target(item))

    def _waypoint(self, item: Item) -> None:
        radius = item.params[1]
        radius = as_radius(radius, f"{item.where}, acceptance radius") if radius else None
        self.waypoints.append(replace(self._target(item), hold_s=_hold(item), radius_m=radius))

    def _timed_loiter(self, item: Item) -> None:
        self.waypoints.append(replace(self._target(item), hold_s=_hold(item)))

    def _loiter_to_height(self, item: Item) -> None:
        """Fly there level, then climb or descend. The fourth parameter is not a yaw."""
        target = replace(self._target(item), yaw_rad=None)
        if self.waypoints:
            self.waypoints.append(replace(self._level(item), yaw_rad=None))
        self.waypoints.append(target)

    def _land(self, item: Item) -> None:
        last = self._last(item)
        _is_above_sea(item)  # for its check of the frame
        if item.params[1] == _PRECISION_REQUIRED:
            what = "requires a precision landing, which is not supported"
            self._shortcut(item, what, "turn that off", "it is a plain landing")
        above = self._level(item)
        here = math.dist(above.position_ned_m, last.position_ned_m) < _SAME_PLACE_M
        if above.yaw_rad is not None or not here or above.at_launch != last.at_launch:
            self.waypoints.append(above)
        self.landed = True

    def _return(self, item: Item) -> None:
        self._last(item)
        if not self.landed:  # on the ground it does nothing
            self.return_to_launch(f"item {item.number}")
        self.landed = self.returned = True

    def _delay(self, item: Item) -> None:
        if (item.params[0] or 0) < 0:
            raise InputError(f"{item.where} waits for a time of day; give a delay in seconds")
        last = self._last(item)
        if not self.landed:
            self.waypoints[-1] = replace(last, hold_s=last.hold_s + _hold(item))
        elif _hold(item):
            self._ground_wait = item

    def _change_speed(self, item: Item) -> None:
        kind, speed = item.params[:2]
        if kind not in (None, 0, 1):
            raise InputError(
                f"{item.where} changes a vertical speed (type {kind:g}); remove it, and set "
                "mission.climb_speed_m_s or mission.descent_speed_m_s"
            )
        if speed is not None and speed != -1:  # -1 changes nothing; 0 and -2 restore the default
            self._speed = None if speed in (0, -2) else as_speed(speed, f"{item.where}, speed")

    def _last(self, item: Item) -> Waypoint:
        if not self.waypoints:
            raise InputError(f"{item.where} comes before the vehicle flies; put a take-off first")
        return self.waypoints[-1]

    def _target(self, item: Item) -> Waypoint:
        """Return the item's place at the item's height."""
        above_sea = _is_above_sea(item)
        if above_sea and item.params[6] is None:
            raise InputError(
                f"{item.where} has no altitude, because it needs terrain heights that "
                "QGroundControl did not have; save the plan again while online, or give the "
                "altitude relative to launch"
            )
        height = as_altitude(item.params[6], item.where)
        if above_sea:
            height -= self._home.altitude_amsl_m
        elif height <= 0:
            raise InputError(
                f"{item.where} has altitude {height:g} m, which is not above the take-off ground; "
                "raise it"
            )
        return self._at(item, -height, above_sea)

    def _level(self, item: Item) -> Waypoint:
        """Return the item's place at the last waypoint's height."""
        last = self._last(item)
        return self._at(item, last.position_ned_m[2], last.above_sea)

    def _at(self, item: Item, down: float, above_sea: bool) -> Waypoint:
        """An item whose latitude and longitude are both 0 or unset stays where the vehicle is."""
        yaw, latitude, longitude = item.params[3:6]
        if latitude or longitude:
            point, at_launch = as_point([latitude, longitude], item.where, self._home), False
        elif self.waypoints:
            point, at_launch = self.waypoints[-1].position_ned_m[:2], self.waypoints[-1].at_launch
        else:
            point, at_launch = (0.0, 0.0), True
        return Waypoint(
            (*point, down),
            None if yaw is None else math.radians(math.remainder(yaw, 360)),
            speed_m_s=self._speed,
            above_sea=above_sea,
            at_launch=at_launch,
            label=f"item {item.number}",
        )


def _operator_needed(item: Item) -> InputError:
    return InputError(
        f"{item.where} has autoContinue false, so it waits for an operator; "
        "turn it on, and use a hold time"
    )


def _hold(item: Item) -> float:
    return as_hold(item.params[0] or 0.0, f"{item.where}, hold time")


def _is_above_sea(item: Item) -> bool:
    if item.frame not in _ABOVE_SEA_BY_FRAME:
        what = "follows the terrain" if item.frame in _TERRAIN_FRAMES else "is not on the map"
        raise InputError(
            f"{item.where} {what} (frame {item.frame}), which is not supported; give its altitude "
            "relative to launch or above sea level"
        )
    return _ABOVE_SEA_BY_FRAME[item.frame]
