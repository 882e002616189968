"""What a sweep varies: from `--vary NAME=VALUES` to the list of cases."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...parameters.schema import SCHEMA, Value
from ...parameters.values import coerce
from ...text.fields import as_number
from .flight import P0_SCALE, Case

SEED = "vehicle.seed"
_MOST_FLIGHTS = 1_000_000
_SHORT_NAMES = ("airframe", "scenario", "strength", "onset_s", "delay_ms", "odometry_hz", "seed")


@dataclass(frozen=True)
class Axis:
    name: str
    values: tuple[Value, ...]
    span: tuple[float, float] | None = None
    """Set for a range, from anywhere in which a random draw may take."""
    log: bool = False

    def draw(self, source: random.Random) -> Value:
        if self.span is None:
            return source.choice(self.values)
        return _value(self.name, _between(*self.span, source.random(), self.log))


def parse_axis(name: str, text: str) -> Axis:
    """`text` is `a,b,c`, or the range `LOW:HIGH:COUNT`, which may end in `:log`."""
    name = f"vehicle.{name}" if name in _SHORT_NAMES else name
    if ":" not in text:
        return Axis(name, tuple(dict.fromkeys(_value(name, each) for each in text.split(","))))
    where, parts = f"--vary {name}", text.removesuffix(":log").split(":")
    if len(parts) != 3:
        raise InputError(
            f"{where} is {text!r}; write a,b,c or LOW:HIGH:COUNT or LOW:HIGH:COUNT:log"
        )
    log = text.endswith(":log")
    low, high = (as_number(part, where, above=0 if log else None) for part in parts[:2])
    count = int(as_number(parts[2], f"{where}, count", low=2, high=10_000))
    values = (_value(name, _between(low, high, step / (count - 1), log)) for step in range(count))
    return Axis(name, tuple(dict.fromkeys(values)), (low, high), log)


def cases_of(axes: Sequence[Axis], draws: int, seeds: range) -> list[Case]:
    """Return the grid, or `draws` random points; each once for every seed."""
    names = [axis.name for axis in axes]
    if len(set(names)) < len(names):
        raise InputError("--vary names a parameter twice; list all its values once")
    count = (draws or math.prod(len(axis.values) for axis in axes)) * len(seeds)
    if count > _MOST_FLIGHTS:
        raise InputError(f"that is {count} flights, and the maximum is {_MOST_FLIGHTS}; vary less")
    source = random.Random(seeds[0])
    points = (
        [tuple(axis.draw(source) for axis in axes) for _ in range(draws)]
        if draws
        else itertools.product(*(axis.values for axis in axes))
    )
    seeded: list[Case] = [{}] if SEED in names else [{SEED: seed} for seed in seeds]
    return [dict(zip(names, point, strict=True)) | seed for point in points for seed in seeded]


def _between(low: float, high: float, share: float, log: bool) -> float:
    return float(f"{low * (high / low) ** share if log else low + (high - low) * share:.6g}")


def _value(name: str, raw: object) -> Value:
    if name == P0_SCALE:
        return as_number(raw, f"--vary {name}", above=0)
    whole = name in SCHEMA and type(SCHEMA[name].default) is int and isinstance(raw, float)
    return coerce(name, round(raw) if whole else raw, "--vary")  # type: ignore[call-overload]
