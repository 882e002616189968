"""Did it oscillate, saturate or shake?"""

from __future__ import annotations

from ...logs.crashes import crash_s
from ...logs.px4_status import PILOTED_MODES
from ...logs.samples import in_spans
from ...logs.table import Flight
from ..oscillation import search
from ..saturation import saturation
from ..vibration import HIGH_M_S2, RAISED_M_S2
from .faults import after_oscillation, upset_by
from .finding import Finding, Summary, Tone, sentence

_NOTABLE_SATURATION = 0.02
_BUSY_RATE_RAD_S = 0.8


def stability(flight: Flight, summary: Summary) -> Finding | None:
    if not flight.tracked.any() and summary["oscillations"] is None:
        return None
    result = search(flight)
    concerns = [
        f"The {name} command was at its limit {share:.0%} of the time."
        for name, share in saturation(flight).items()
        if share > _NOTABLE_SATURATION
    ]
    if result and result.folded:
        tone = result.folded[0]
        concerns.append(
            f"The {tone.axis} gyro holds {tone.size:.2f} rad/s RMS of vibration or of an "
            "oscillation that is too fast for this log to show its frequency."
        )
    found = [each for each in result.found if not upset_by(flight, each.start_s)] if result else []
    if found:
        by_axis = {entry.axis: entry for entry in reversed(found)}
        named = [entry for entry in found if by_axis[entry.axis] is entry]
        texts = list(map(sentence, named))
        if len(found) > len(named):
            texts.append(f"The log contains {len(found)} oscillations in all.")
        middle_s = flight.time_s[flight.airborne][[0, -1]].mean()
        passed = not flight.crashed and all(entry.end_s < middle_s for entry in found)
        if passed:
            texts.append("The second half of the flight was free of oscillation.")
        dies_away = not flight.crashed and all(
            (entry.damping_ratio or 0.0) > 0.0 for entry in found
        )
        texts += after_oscillation(flight)
        mild = passed or dies_away
        return Finding("Stability", "warning" if mild else "bad", " ".join(texts + concerns))
    piloted = in_spans(flight.modes, flight.time_s[flight.tracked], PILOTED_MODES).any()
    if not piloted and (summary["rate_rms_rad_s"] or 0) > _BUSY_RATE_RAD_S:
        concerns.append(f"Body rates were high, at {summary['rate_rms_rad_s']:.2f} rad/s RMS.")
    if result and result.found:
        text = "It swung only after the fault, so that says nothing about the gains."
        return Finding("Stability", "plain", text)
    if result is None:
        text = "The log has too few body rates in flight to look for oscillation."
    else:
        text = f"No sustained oscillation from {result.low_hz:g} to {result.high_hz:.0f} Hz"
        text += " before the crash" * (crash_s(flight) is not None)
        text += "; not searched under 1 Hz." if result.low_hz == 1 else "."
    shade: Tone = "warning" if concerns else "plain" if result is None or flight.crashed else "good"
    return Finding("Stability", shade, " ".join([text, *concerns]))


def shaking(summary: Summary) -> Finding | None:
    level, clipped = summary["vibration_m_s2"], summary["clipped_samples"]
    tone: Tone = "good"
    texts = []
    if level is not None:
        word = "Low"
        if level > RAISED_M_S2:
            tone, word = ("bad", "High") if level > HIGH_M_S2 else ("warning", "Raised")
        texts.append(
            f"{word}: {level:.1f} m/s², where PX4's Flight Review marks {RAISED_M_S2:.1f} as "
            f"raised and {HIGH_M_S2:.1f} as high."
        )
    if clipped:
        tone = "bad"
        texts.append(f"The accelerometer clipped in flight, in {clipped} of its samples.")
    elif clipped == 0:
        texts.append("The accelerometer did not clip in flight.")
    return Finding("Vibration", tone, " ".join(texts)) if texts else None
