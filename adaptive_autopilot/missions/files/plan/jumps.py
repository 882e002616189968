"""Counted jumps, unrolled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....errors import InputError
from ..limits import MAX_POINTS
from .items import Item, as_code

JUMP = 177
_MOST_REPEATED_ITEMS = 10 * MAX_POINTS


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
