"""A mission from a list of items, whichever file they came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ....errors import InputError
from ....messages import GeoPoint
from ...mission import Mission
from ..limits import MAX_POINTS
from .items import Item, as_code
from .route import Route

JUMP = 177
_MOST_REPEATED_ITEMS = 10 * MAX_POINTS
_LISTED_ITEMS = 12


def assemble(path: Path, items: Sequence[Item], home: GeoPoint, has_altitude: bool) -> Mission:
    """`has_altitude` is whether the file gives the home's height above sea level."""
    route, reached = Route(home), set()
    for item in in_flown_order(items):
        route.add(item)
        reached.add(item.number)
        if route.returned:
            break
    if not route.waypoints:
        raise InputError(f"{path} has no waypoints; add a take-off or a waypoint")
    for waypoint in route.waypoints:
        if waypoint.above_sea and not has_altitude:
            raise InputError(
                f"{path}: {waypoint.label} is given above sea level, but the planned home "
                "has no altitude; set the launch altitude, or use altitudes relative to launch"
            )
    notices = []
    if route.skipped:
        listed = _listed(route.skipped)
        notices.append(f"{path.name}: skipped camera, gimbal, payload and marker items: {listed}")
    unreached = [i.number for i in items if i.number not in reached and i.command != JUMP]
    if unreached:
        notices.append(
            f"{path.name}: items never reached, after a jump or a return to launch: "
            + _listed(unreached)
        )
    if any(waypoint.lands for waypoint in route.waypoints):
        notices.append(f"{path.name} lands and takes off again at once, without disarming")
    if not route.landed:
        route.return_to_launch("the return to launch")
        notices.append(
            f"{path.name} has no landing at its end, so the vehicle returns to launch and lands"
        )
    return Mission(
        path.stem, tuple(route.waypoints), home, tuple(notices), shortcuts=tuple(route.shortcuts)
    )


def _listed(numbers: Iterable[int]) -> str:
    distinct = sorted(set(numbers))
    more = len(distinct) - _LISTED_ITEMS
    return ", ".join(map(str, distinct[:_LISTED_ITEMS])) + (f" and {more} more" if more > 0 else "")


def in_flown_order(items: Sequence[Item]) -> Iterator[Item]:
    """As in PX4, a jump's count is spent once: an outer loop does not renew an inner one."""
    places = {item.jump_id: place for place, item in reversed(list(enumerate(items)))}
    taken = [0] * len(items)
    place = steps = 0
    while place < len(items):
        item, steps = items[place], steps + 1
        if item.command != JUMP:
            yield item
        elif taken[place] < _repeats(item):
            if steps > len(items) + _MOST_REPEATED_ITEMS:
                raise InputError(f"{item.where} repeats too many items; lower its count")
            taken[place] += 1
            place = _target(item, places)
            continue
        place += 1


def _repeats(jump: Item) -> int:
    if (jump.params[1] or 0) < 0:
        raise InputError(
            f"{jump.where} is a jump that repeats without end; give it a count, or remove it and "
            "repeat the plan with --duration"
        )
    return as_code(jump.params[1], f"{jump.where}, repeat count")


def _target(jump: Item, places: dict[int, int]) -> int:
    number = as_code(jump.params[0], f"{jump.where}, target")
    if number not in places:
        raise InputError(f"{jump.where} is a jump to item {number}, which the plan does not have")
    return places[number]
