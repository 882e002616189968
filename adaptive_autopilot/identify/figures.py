"""The identification report's plots."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..analysis.plots.model import GREY, RED, colour
from .evidence import CHANNELS
from .knowledge import Knowledge, plant_of
from .loops import axis_names
from .nyquist import ENOUGH, NyquistMargin
from .resonances import LOWEST_HZ
from .step import Step
from .tune import laplace

_TINTS = {"flown": GREY, "designed": colour(0)}
# `designed` is one step on, and not the design that the steps move towards.
TUNE_NAMES = {"flown": "before", "designed": "after"}


def _frame(rows: int, columns: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(12, 2.3 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False)
    for panel in panels.flat:
        panel.grid(alpha=0.3)
    return figure, panels


def _blank(panels: Any, title: str) -> None:
    for panel in panels:
        panel.set_axis_off()
    panels[0].set_title(title, color=GREY)


def _label(panels: Any, *labels: str) -> None:
    """Label the first column that shows anything."""
    first = next((column for column in panels.T if column[0].axison), panels[:, 0])
    for panel, label in zip(first, labels, strict=True):
        panel.set_ylabel(label)
        if panel.get_legend_handles_labels()[1]:
            panel.legend(fontsize="small")


def fit_figure(known: Knowledge) -> Figure:
    """Each point is shown as the aircraft's own response, without PX4's loop and filters."""
    figure, panels = _frame(3, 3 if known.reasons[3] else 4)
    axes, resonances = (*known.aircraft.axes(), known.aircraft.thrust), [*known.resonances, []]
    for n, (size, phase, coherence) in enumerate(panels.T):
        if known.reasons[n]:
            _blank(panels[:, n], f"{CHANNELS[n]}: not identified")
            continue
        shown = [(known.coarse[n], 0.0), *((each, LOWEST_HZ) for each in known.fine[n : n + 1])]
        top_hz = max(each.hertz.max(initial=10.0) for each, _ in shown)
        hertz = np.geomspace(0.2, 1.2 * top_hz, 1000)
        model = plant_of(axes[n], resonances[n], laplace(hertz))
        turn = np.unwrap(np.angle(model))
        size.loglog(hertz, np.abs(model), color=colour(0), label="model", zorder=3)
        phase.semilogx(hertz, np.degrees(turn), color=colour(0), zorder=3)
        for (each, lowest_hz), tint, label in zip(
            shown, (colour(1), colour(2)), ("measured", "in narrow bands"), strict=False
        ):
            rows = each.hertz > lowest_hz
            at, plant = each.hertz[rows], each.plant[rows]
            share, near = 2.0 * each.sd[rows] / np.abs(plant), np.interp(at, hertz, turn)
            angle = np.degrees(near + np.angle(plant * np.exp(-1j * near)))
            style = {"fmt": ".", "color": tint, "markersize": 4, "elinewidth": 0.7}
            size.errorbar(at, abs(plant), share.clip(0, 0.9) * abs(plant), label=label, **style)
            phase.errorbar(at, angle, np.degrees(share.clip(0, 1)), **style)
            coherence.semilogx(at, each.coherence[rows], ".", color=tint, markersize=4)
        for panel in (size, phase, coherence):
            panel.set_xlim(hertz[0], hertz[-1])
            panel.minorticks_off()  # they take most of the time to draw
            panel.axvspan(*(known.band_hz(n) or (0.2, 0.2)), color=colour(0), alpha=0.07)
        size.set_title(CHANNELS[n])
        coherence.set(xlabel="Frequency (Hz)", ylim=(0.0, 1.05))
    _label(panels, "rad/s or m/s per command", "Phase (°)", "Coherence")
    return figure


def resonance_figure(known: Knowledge, step: Step) -> Figure:
    figure, panels = _frame(2, 3)
    for n, (noise, distance) in enumerate(panels.T):
        spectrum = known.spectra[n]
        if spectrum is None:
            _blank(panels[:, n], f"{CHANNELS[n]}: no spectrum")
            continue
        noise.semilogy(spectrum.hertz, spectrum.density, color=colour(1), label="unexplained")
        noise.semilogy(spectrum.hertz, spectrum.floor, color=GREY, label="without a resonance")
        noise.set(title=CHANNELS[n], xlabel="Frequency (Hz)")
        if ("rate", n) not in step.responses["flown"]:
            distance.set_axis_off()
            continue
        margin = NyquistMargin(known, n)
        for (name, tint), gains in zip(_TINTS.items(), (step.before, step.after), strict=True):
            bound = margin.bound(gains["rate"][n])
            distance.semilogx(margin.hertz, bound, color=tint, label=TUNE_NAMES[name], linewidth=1)
        distance.axhline(ENOUGH, color=RED, linewidth=0.8, label="limit")
        distance.set(xlabel="Frequency (Hz)", xlim=(0.5, 120.0), ylim=(0.0, 1.2))
    _label(panels, "Gyro (rad/s/√Hz)", "Distance from -1")
    return figure


def loop_figure(result: Step, loop: str) -> Figure:
    figure, panels = _frame(3, 3)
    for n, (size, phase, step) in enumerate(panels.T):
        if (loop, n) not in result.responses["flown"]:
            _blank(panels[:, n], f"{axis_names(loop)[n]}: not known")
            continue
        newest = result.responses["designed"][loop, n].margins
        slow = min(max(newest.crossover if newest else 1.0, 0.1), 30.0)
        time_s = np.linspace(0.0, 12.0 / slow, 200)
        for name, tint in _TINTS.items():
            each = result.responses[name][loop, n]
            shown = (each.omega > 0.08 * slow) & ((each.omega < 12.0 * slow) | (loop == "rate"))
            hertz, angle = (
                each.omega[shown] / (2 * np.pi),
                np.unwrap(np.angle(1j * each.open_loop))[shown],
            )
            size_db = 20 * np.log10(np.abs(each.open_loop[shown]) + 1e-9)
            size.semilogx(hertz, size_db, color=tint, label=TUNE_NAMES[name])
            phase.semilogx(hertz, np.degrees(angle) - 90.0, color=tint)
            if each.margins is not None and each.margins.gain_db > 0.0:
                step.plot(time_s, each.step(time_s), color=tint)
            else:
                step.text(
                    0.97,
                    0.05,
                    f"{TUNE_NAMES[name]}: may be unstable",
                    ha="right",
                    color=tint,
                    transform=step.transAxes,
                )
        for panel, level in ((size, 0.0), (phase, -180.0), (step, 1.0)):
            panel.axhline(level, color="black", linewidth=0.6)
            panel.minorticks_off()
        size.set(title=axis_names(loop)[n], ylim=(-35, 35))
        phase.set(xlabel="Frequency (Hz)", ylim=(-280, -40))
        step.set_xlabel("Time (s)")
    _label(panels, "Open loop (dB)", "Phase (°)", "Step response")
    return figure
