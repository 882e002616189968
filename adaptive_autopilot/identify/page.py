"""The identification's results as tables, for the terminal and for one page that works offline."""

from __future__ import annotations

import base64
import io

from matplotlib.figure import Figure

from ..analysis.markup import Markup, style_sheet, table, tag
from ..control.design.gain_set import LOOPS
from .estimate import Identified
from .evidence import CHANNELS, WHAT_TO_FLY
from .figures import TUNE_NAMES, fit_figure, loop_figure, resonance_figure
from .loops import Place, axis_names
from .px4_parameters import Export
from .step import Step

Rows = list[list[str]]

_MARGIN_KEY = (
    "Each entry is the phase margin at the crossover frequency, the gain margin and, for a rate "
    "loop, the Nyquist curve's distance from -1."
)


def model_rows(found: Identified) -> Rows:
    rows = [
        ["axis", "effectiveness, rad/s²", "lag, ms", "delay, ms", "sum, ms", "validation error"]
    ]
    for n, axis in enumerate(found.aircraft.axes()):
        times = (
            (axis.lag, axis.lag_sd),
            (axis.delay, axis.delay_sd),
            (axis.lag + axis.delay, axis.total_lag_sd),
        )
        cells = [
            f"{axis.effectiveness:.4g} ± {axis.effectiveness_sd:.2g}",
            *(f"{1e3 * value:.1f} ± {1e3 * sd:.1f}" for value, sd in times),
            f"{found.held_out[n]:.0%}",
        ]
        rows.append([CHANNELS[n], *(["not identified", *[""] * 4] if found.reasons[n] else cells)])
    return rows


def model_lines(found: Identified) -> list[str]:
    thrust, hover, drag = found.aircraft.thrust, found.hover_thrust, found.drag
    lines = [
        f"{name.capitalize()} resonates at {each.hertz:.1f} Hz, with a damping ratio of "
        f"{each.damping:.3f}."
        for name, resonances in zip(CHANNELS, found.resonances, strict=False)
        for each in resonances
    ]
    lines += [
        f"{name.capitalize()} is not identified: {reason}."
        for name, reason in zip(CHANNELS, found.reasons, strict=True)
        if reason
    ]
    if any(found.reasons[:3]):
        lines.append(f"For the other axes, {WHAT_TO_FLY}.")
    if found.reasons[3]:
        lines.append("For thrust, fly the mission `identify`, or sweep the throttle stick too.")
    else:
        lines.append(
            f"Thrust gives {thrust.effectiveness:.1f} ± {thrust.effectiveness_sd:.1f} m/s² "
            "for a unit of command."
        )
    return [
        *lines,
        f"Hover thrust is {hover.value:.3f} ± {hover.sd:.3f}."
        if hover
        else "The log does not show the hover thrust.",
        f"Drag is {drag.value:.2f} ± {drag.sd:.2f} 1/s."
        if drag
        else "The vehicle moved too little to show its drag.",
        *found.notes,
    ]


def margin_rows(step: Step) -> Rows:
    def words(tune: str, place: Place) -> str:
        margins = step.responses[tune][place].margins
        if margins is None:
            return "an inner loop may be unstable"
        if margins.gain_db <= 0.0:
            return "may be unstable"
        text = (
            f"{margins.phase_deg:.0f}° at {margins.crossover:.1f} rad/s, {margins.gain_db:.1f} dB"
        )
        if place[0] == "rate":
            text += f", {step.distances[tune][place[1]].distance:.2f} from -1"
        return text

    return [["loop", *(f"margins {TUNE_NAMES[tune]}" for tune in step.responses)]] + [
        [f"{loop} {axis_names(loop)[n]}", *(words(tune, (loop, n)) for tune in step.responses)]
        for loop, n in step.responses["flown"]
    ]


def coverage_lines(found: Identified) -> list[str]:
    measured = [
        f"{name} {band[0]:.1f} to {band[1]:.0f} Hz"
        for n, name in enumerate(CHANNELS)
        if not found.reasons[n] and (band := found.band_hz(n))
    ]
    lines = [_MARGIN_KEY]
    lines += [f"The margins cover the measured band: {', '.join(measured)}."] * bool(measured)
    if tops := [each.hertz[-1] for each in found.spectra if each]:
        lines.append(
            "Above that band, the distance from -1 is estimated from the gyro's spectrum, up to "
            f"{min(tops):.0f} Hz."
        )
    return lines


def _picture(figure: Figure, title: str, caption: str) -> Markup:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=100)
    source = "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()
    image = Markup(tag("img", src=source, alt=title, style="width:100%").removesuffix("</img>"))
    return tag("figure", tag("h3", title), tag("p", caption, class_="muted"), image, class_="card")


def page(subject: str, found: Identified, step: Step, export: Export) -> str:
    def card(title: str, rows: Rows, *notes: str) -> Markup:
        remarks = (tag("p", note, class_="note") for note in notes)
        tables = [table(rows[0], rows[1:])] if rows else []
        return tag("section", tag("h3", title), *tables, *remarks, class_="card")

    margins = card(
        "Stability margins",
        margin_rows(step),
        *coverage_lines(found),
        "These are the worst values within two standard deviations of the model. Each loop is "
        "evaluated with its inner loops closed.",
    )
    main = tag(
        "main",
        tag("header", tag("p", "Identification", class_="muted"), tag("h1", subject)),
        card(
            "The aircraft",
            model_rows(found),
            "Each ± is one standard deviation.",
            *model_lines(found),
        ),
        *([margins] if step.responses["flown"] else []),
        card("Gains", export.rows() if export.changes else [], *export.notes),
        _picture(
            fit_figure(found),
            "Frequency response",
            "The measured response with two standard deviations, the model, and the coherence of "
            "the probing signal with the response. The measured band is shaded.",
        ),
        _picture(
            resonance_figure(found, step),
            "Resonances",
            "Top: the part of the gyro's spectrum that the model does not explain. A peak is a "
            "resonance or vibration. Bottom: a lower bound on the distance of the rate loop's "
            "Nyquist curve from -1, before and after this step.",
        ),
        *(
            _picture(
                loop_figure(step, loop),
                f"The {loop} loop",
                "The model's Bode plot and step response, before and after this step.",
            )
            for loop in LOOPS
            if any(place[0] == loop for place in step.responses["flown"])
        ),
    )
    style = style_sheet()
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        tag("title", f"{subject}: identification"),
        tag("style", style),
    )
    return "<!DOCTYPE html>" + tag("html", head, tag("body", main), lang="en")
