"""The identification report's plots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..plots.model import GREY, colour
from .estimate import Identified
from .evidence import CHANNELS
from .loops import Response, axis_names

Tunes = Mapping[str, Mapping[str, list[Response]]]
"""The responses under the gains that flew and under the new ones, by name."""


def _frame(rows: int, columns: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(12, 2.3 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False)
    for panel in panels.flat:
        panel.grid(alpha=0.3)
    return figure, panels


def fit_figure(found: Identified) -> Figure:
    """Each point is shown as the aircraft's own response, without PX4's loop and filters."""
    figure, panels = _frame(2, 4)
    axes = (*found.aircraft.axes(), found.aircraft.thrust)
    hertz = np.geomspace(0.2, 15.0, 200)
    for (size, phase), name, axis, points in zip(
        panels.T, CHANNELS, axes, found.points, strict=True
    ):
        model = np.array([axis.response(2j * np.pi * f) for f in hertz])
        size.loglog(hertz, np.abs(model), color=colour(0), label="model")
        phase.semilogx(hertz, np.degrees(np.unwrap(np.angle(model))), color=colour(0))
        for point in points:
            through = point.through(*found.link)
            plant = point.response / (through - point.response * point.feedback)
            share = (
                2.0
                * point.sd
                / abs(point.response)
                * abs(1.0 + point.feedback * axis.response(point.s))
            )
            f = point.s.imag / (2 * np.pi)
            near = np.interp(f, hertz, np.unwrap(np.angle(model)))
            angle = near + np.angle(plant * np.exp(-1j * near))
            size.errorbar(f, abs(plant), min(share, 0.9) * abs(plant), fmt=".", color=colour(1))
            phase.errorbar(
                f, np.degrees(angle), np.degrees(min(share, 1.0)), fmt=".", color=colour(1)
            )
        size.set_title(name if points else f"{name}: not measured, assumed")
        phase.set_xlabel("Frequency (Hz)")
    panels[0, 0].set_ylabel("rad/s or m/s per command")
    panels[1, 0].set_ylabel("Phase (°)")
    return figure


def loop_figure(tunes: Tunes, loop: str) -> Figure:
    figure, panels = _frame(3, 3)
    for n, (size, phase, step) in enumerate(panels.T):
        newest = list(tunes.values())[-1][loop][n].margins
        crossover = max(newest.crossover if newest else 1.0, 0.1)
        time_s = np.linspace(0.0, 12.0 / crossover, 200)
        for (name, loops), tint in zip(tunes.items(), (GREY, colour(0)), strict=True):
            each = loops[loop][n]
            shown = (each.omega > 0.08 * crossover) & (each.omega < 12.0 * crossover)
            hertz, angle = (
                each.omega[shown] / (2 * np.pi),
                np.unwrap(np.angle(1j * each.open_loop))[shown],
            )
            size.semilogx(
                hertz, 20 * np.log10(np.abs(each.open_loop[shown]) + 1e-9), color=tint, label=name
            )
            phase.semilogx(hertz, np.degrees(angle) - 90.0, color=tint)
            if each.margins is not None and each.margins.gain_db > 0.0:
                step.plot(time_s, each.step(time_s), color=tint)
            else:
                step.text(
                    0.97,
                    0.05,
                    f"{name}: may be unstable",
                    ha="right",
                    color=tint,
                    transform=step.transAxes,
                )
        for panel, level in ((size, 0.0), (phase, -180.0), (step, 1.0)):
            panel.axhline(level, color="black", linewidth=0.6)
        size.set(title=axis_names(loop)[n], ylim=(-35, 35))
        phase.set(xlabel="Frequency (Hz)", ylim=(-280, -40))
        step.set_xlabel("Time (s)")
    for panel, label in zip(
        panels[:, 0], ("Open loop (dB)", "Phase (°)", "Step response"), strict=True
    ):
        panel.set_ylabel(label)
    panels[0, 0].legend()
    return figure
