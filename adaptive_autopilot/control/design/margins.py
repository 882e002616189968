"""One loop's frequency response under any PID gains, and its stability margins."""

from __future__ import annotations

import math

from ..identification.model import Pid


class Margins:
    def __init__(self, phase_deg: float, gain_db: float, crossover: float) -> None:
        self.phase_deg = phase_deg
        self.gain_db = gain_db  # up or down, whichever is less
        self.crossover = crossover  # rad/s

    def score(self, phase_deg: float, gain_db: float) -> float:
        """Return 1 or more if both margins are at least these."""
        return min(self.phase_deg / phase_deg, self.gain_db / gain_db)


def worst(each: list[Margins]) -> Margins:
    return Margins(
        min(m.phase_deg for m in each), min(m.gain_db for m in each), min(m.crossover for m in each)
    )


class Loop:
    """L = beside + plant (P + I / s + D derivative), on a rising grid of frequencies.

    `beside` is the part that another controller closes, and `ahead` what that one makes of the
    setpoint.
    """

    def __init__(self) -> None:
        self._rows: list[_Row] = []

    def add(
        self,
        s: complex,
        plant: complex,
        derivative: complex,
        sensor: complex = 1 + 0j,
        beside: complex = 0j,
        ahead: complex = 0j,
    ) -> None:
        self._rows.append(_Row(s.imag, plant, derivative, sensor, beside, ahead))

    def open(self, gains: Pid) -> list[complex]:
        return [complex(*row.open(gains.p, gains.i, gains.d)) for row in self._rows]

    def closed(self, gains: Pid) -> list[complex]:
        """Return the response to the setpoint."""
        return [
            (row.ahead + row.plant * complex(gains.p + gains.ff, -gains.i / row.omega))
            / (1.0 + each)
            for row, each in zip(self._rows, self.open(gains), strict=True)
        ]

    def margins(self, gains: Pid) -> Margins:
        """A loop that encircles -1 gets a negative gain margin. Inner loops must be stable."""
        p, i, d = gains.p, gains.i, gains.d
        phase, gain, crossover, turns = 180.0, 60.0, 0.0, 0
        last = self._rows[0]
        x0, y0 = last.open(p, i, d)
        if y0 > 0.0 and x0 < -1.0:  # two integrators, and more lag than lead at the lowest
            turns = 1
        for row in self._rows:
            x1, y1 = row.open(p, i, d)
            size0, size1 = x0 * x0 + y0 * y0, x1 * x1 + y1 * y1
            if (size0 - 1.0) * (size1 - 1.0) < 0.0:
                share = math.log(size0) / math.log(size0 / size1)
                turn = math.atan2(x0 * y1 - y0 * x1, x0 * x1 + y0 * y1)
                angle = (math.atan2(-y0, -x0) + share * turn + math.pi) % math.tau - math.pi
                phase = min(phase, abs(math.degrees(angle)))
                crossover = last.omega * math.pow(row.omega / last.omega, share)
            if y0 * y1 < 0.0 and x0 + x1 < 0.0:
                before, after = math.atan2(abs(y0), -x0), math.atan2(abs(y1), -x1)
                share = before / (before + after)
                level = 10.0 * (math.log(size0) + share * math.log(size1 / size0)) / math.log(10.0)
                gain = min(gain, abs(level))
                if level > 0.0:
                    turns += 1 if y1 > 0.0 else -1
            last, x0, y0 = row, x1, y1
        if turns != 0 or x0 * x0 + y0 * y0 > 1.0:
            return Margins(-phase, -gain, crossover)
        return Margins(phase, gain, crossover)


class _Row:
    def __init__(
        self,
        omega: float,
        plant: complex,
        derivative: complex,
        sensor: complex,
        beside: complex,
        ahead: complex,
    ) -> None:
        self.omega = omega
        self.plant = plant
        self.ahead = ahead
        seen = plant * sensor
        damped = seen * derivative
        self._p = (seen.real, seen.imag)
        self._d = (damped.real, damped.imag)
        self._beside = (beside.real, beside.imag)

    def open(self, p: float, i: float, d: float) -> tuple[float, float]:
        k = i / self.omega
        return (
            self._beside[0] + p * self._p[0] + k * self._p[1] + d * self._d[0],
            self._beside[1] + p * self._p[1] - k * self._p[0] + d * self._d[1],
        )
