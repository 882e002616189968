"""The identification's results as tables, for the terminal and for one page that works offline."""

from __future__ import annotations

import base64
import io
from importlib.resources import files

from matplotlib.figure import Figure

from ...control.design.margins import Margins
from ...control.design.rule import LOOPS
from ..px4_parameters import Export
from ..report.markup import Markup, table, tag
from .estimate import Identified
from .evidence import CHANNELS
from .figures import Tunes, fit_figure, loop_figure
from .loops import axis_names

Rows = list[list[str]]


def model_rows(found: Identified) -> Rows:
    rows = [
        ["axis", "effectiveness, rad/s²", "lag, ms", "delay, ms", "their sum, ms", "held-out miss"]
    ]
    for name, axis, miss in zip(CHANNELS, found.aircraft.axes(), found.held_out, strict=False):
        times = (
            (axis.lag, axis.lag_sd),
            (axis.delay, axis.delay_sd),
            (axis.lag + axis.delay, axis.total_lag_sd),
        )
        gain = f"{axis.effectiveness:.4g} ± {axis.effectiveness_sd:.2g}"
        rows.append(
            [name, gain, *(f"{1e3 * v:.1f} ± {1e3 * sd:.1f}" for v, sd in times), f"{miss:.0%}"]
        )
    return rows


def translation_lines(found: Identified) -> list[str]:
    thrust, hover, drag = found.aircraft.thrust, found.hover_thrust, found.drag
    source = "measured" if found.points[3] else "assumed, since nothing probed it"
    return [
        f"Thrust gives {thrust.effectiveness:.1f} ± {thrust.effectiveness_sd:.1f} m/s² "
        f"for a unit of command ({source}).",
        f"Hover thrust is {hover.value:.3f} ± {hover.sd:.3f}."
        if hover
        else "The log does not show the hover thrust.",
        f"Drag is {drag.value:.2f} ± {drag.sd:.2f} 1/s."
        if drag
        else "The vehicle moved too little to show its drag.",
    ]


def margin_rows(tunes: Tunes) -> Rows:
    def words(margins: Margins | None) -> str:
        if margins is None:
            return "an inner loop may be unstable"
        if margins.gain_db <= 0.0:
            return "may be unstable"
        return (
            f"{margins.phase_deg:.0f}°, {margins.gain_db:.1f} dB at {margins.crossover:.1f} rad/s"
        )

    return [["loop", *tunes]] + [
        [f"{loop} {name}", *(words(loops[loop][n].margins) for loops in tunes.values())]
        for loop in LOOPS
        for n, name in enumerate(axis_names(loop))
    ]


def _picture(figure: Figure, title: str, caption: str) -> Markup:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=100)
    source = "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()
    image = Markup(tag("img", src=source, alt=title, style="width:100%").removesuffix("</img>"))
    return tag("figure", tag("h3", title), tag("p", caption, class_="muted"), image, class_="card")


def page(subject: str, found: Identified, tunes: Tunes, export: Export) -> str:
    def card(title: str, rows: Rows, *notes: str) -> Markup:
        remarks = (tag("p", note, class_="muted") for note in notes)
        return tag("section", tag("h3", title), table(rows[0], rows[1:]), *remarks, class_="card")

    main = tag(
        "main",
        tag("header", tag("p", "Identification", class_="muted"), tag("h1", subject)),
        card(
            "The aircraft",
            model_rows(found),
            "Each ± is one standard deviation.",
            *translation_lines(found),
        ),
        card(
            "Margins",
            margin_rows(tunes),
            "The worst within two deviations, each loop with those inside it closed.",
        ),
        card("Gains", export.rows(), *export.notes),
        _picture(
            fit_figure(found), "Fit", "The model, and the measured response with two deviations."
        ),
        *(
            _picture(
                loop_figure(tunes, loop),
                f"The {loop} loop",
                "Bode plot and step response on the model.",
            )
            for loop in LOOPS
        ),
    )
    style = Markup((files("adaptive_autopilot.analysis.report") / "page.css").read_text("utf-8"))
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        tag("title", f"{subject}: identification"),
        tag("style", style),
    )
    return "<!DOCTYPE html>" + tag("html", head, tag("body", main), lang="en")
