"""One case of the search: a drawn flight, judged or shrunk. This is all that a worker imports."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping

from ...errors import InputError
from ...parameters.schema import Value
from ...settings.resolve import resolve
from ...sim.faults import entries
from ..sweeps.flight import Case, Result
from .draw import Values, draw
from .invariants import completed, judge

_LISTS = ("vehicle.faults", "vehicle.disturbances")
_NUMBER = re.compile(r"(?<=[:@+])[\d.]+")
_MOST_TRIALS = 120


def run_case(held: Mapping[str, Value], case: Case) -> tuple[Case, Result]:
    """A case names a `seed` and a `flight`, and may name an invariant to `shrink` it for."""
    values = draw(held, int(str(case["seed"])), int(str(case["flight"])))
    if "shrink" in case:
        values = shrunk(values, lambda trial: _breaks(held, trial, str(case["shrink"])))
    found = judge(resolve(values, held))
    result = {"values": values, "violations": found.violations, "unflyable": found.unflyable}
    return case, result | {
        "completed": completed(found.flights[0]),
        "twin_completed": completed(found.twin),
    }


def size_of(values: Mapping[str, Value]) -> int:
    """Return the number of things that are out of the ordinary in a flight."""
    return sum(len(entries(str(value))) if name in _LISTS else 1 for name, value in values.items())


def shrunk(values: Values, fails: Callable[[Values], bool]) -> Values:
    """Drop one thing at a time, and then round each number, for as long as it still fails."""
    trials = 0
    for simpler in (_with_less, _rounder):
        tried: list[Values] = []
        position, changed = 0, False
        while trials < _MOST_TRIALS:
            candidates = list(simpler(values))
            if position >= len(candidates):
                if not changed:
                    break
                position, changed = 0, False
            elif candidates[position] in tried:
                position += 1
            else:
                trials += 1
                tried.append(candidates[position])
                if fails(candidates[position]):
                    values, changed = candidates[position], True
    return values


def _breaks(held: Mapping[str, Value], values: Values, invariant: str) -> bool:
    try:
        return invariant in judge(resolve(values, held)).violations
    except InputError:  # such as setpoints without the mission that takes them
        return False


def _with_less(values: Values) -> Iterator[Values]:
    for name in reversed(values):
        rest = {other: value for other, value in values.items() if other != name}
        parts = entries(str(values[name])) if name in _LISTS else []
        if name == "mission.source":
            rest.pop("vehicle.setpoints", None)
        yield rest
        for part in parts if len(parts) > 1 else ():
            yield values | {name: ",".join(each for each in parts if each != part)}


def _rounder(values: Values) -> Iterator[Values]:
    for name, value in values.items():
        for digits in (1, 2):
            short: Value = value
            if isinstance(value, float):
                short = float(f"{value:.{digits}g}")
            elif name in _LISTS:
                short = _with_digits(str(value), digits)
            if short != value:
                yield values | {name: short}


def _with_digits(text: str, digits: int) -> str:
    return _NUMBER.sub(lambda found: f"{float(f'{float(found[0]):.{digits}g}'):g}", text)
