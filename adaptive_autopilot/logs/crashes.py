"""How a real vehicle's flight ended, as far as its sensors show."""

from __future__ import annotations

import numpy as np

from ..control.maths.vectors import GRAVITY
from ..px4.vehicle_kinds import HELICOPTER, MULTICOPTER
from .airborne import LANDED_IN_AIR
from .attitude import tilt
from .px4_signals import Topics, held
from .samples import in_spans, runs
from .table import Flight, FlightEvent, Series

IMPACT, HARD_LANDING, OVERTURNED = "impact", "hard-landing", "overturned"
_OVERTURNED_RAD = np.radians(80)
_AEROBATIC_RAD = np.radians(60)  # of commanded tilt
_FALL_S = 5.0  # a vehicle that is disarmed in the air counts as landed while it falls
# Stiff legs give a peak of 14 g at 1 m/s, so a crash must also take away speed.
_JOLT_G, _HARD_G, _VIOLENT_G = 5.0, 8.0, 12.0
_SHOCK_S = 0.05
_BUMP_M_S, _CRASH_M_S = 0.8, 2.2  # lost within _SHOCK_S
_FAST_SINK_M_S = 3.0
_STOP_S = 0.25
_BOUNCES_S = 2.0


def judge_ending(flight: Flight, topics: Topics) -> None:
    """Set `crashed` and `ends_in_air`, add the events, and end the window at an impact."""
    if not flight.airborne.any():
        return
    start_s = float(flight.time_s[np.argmax(flight.airborne)])
    # PX4 or the pilot may fly on after this package has let go, so the end is the next landing.
    after_s = flight.time_s[flight.time_s >= flight.end_s]
    landed = held(topics, "vehicle_land_detected", "landed", after_s)
    if landed is not None and any(event.name == LANDED_IN_AIR for event in flight.events):
        landed[0] = 0  # the last row in flight
    landed_s = after_s[:0] if landed is None else after_s[landed == 1]
    last_s = float(landed_s[0] if len(landed_s) else after_s[-1])

    events = _shocks(flight, start_s, last_s + _FALL_S) or _sudden_stop(flight, start_s, last_s)
    impacts_s = [event.time_s for event in events if event.name == IMPACT]
    aloft = landed is not None and not len(landed_s) and landed[-1] == 0
    events += _overturn(flight, start_s, max([last_s, *impacts_s]) + 1.0, aloft)
    flight.events = sorted(flight.events + events, key=lambda event: event.time_s)
    if impacts_s:
        flight.tracked = flight.tracked & (flight.time_s < impacts_s[0])
    if any(event.severity == "error" for event in events):
        flight.crashed = True
    elif len(landed_s) and "attitude" in flight.columns:
        flight.crashed = False
    elif aloft:
        flight.ends_in_air = True
        flight.notes.append("The log ends in the air, so it does not show how the flight ended.")


def crash_s(flight: Flight) -> float | None:
    """Return the time of the first impact, or of an overturn from which it did not come back."""
    angle = tilt(flight.columns["attitude"]) if "attitude" in flight.columns else np.zeros(1)
    upset = (angle[np.isfinite(angle)][-1:] > _AEROBATIC_RAD).any()
    names = ("crashed", IMPACT, *[OVERTURNED] * bool(upset))
    return min((event.time_s for event in flight.events if event.name in names), default=None)


def _shocks(flight: Flight, start_s: float, end_s: float) -> list[FlightEvent]:
    """Return the worst of each burst of jolts that the accelerometer felt."""
    force = flight.signal("specific_force")
    if force is None or len(force.time_s) < 2:
        return []
    time_s, size_g = force.time_s, np.linalg.norm(force.values, axis=1) / GRAVITY
    jolts = np.flatnonzero((size_g > _JOLT_G) & (time_s >= start_s) & (time_s <= end_s))
    events = []
    for burst in np.split(jolts, np.flatnonzero(np.diff(time_s[jolts]) > _BOUNCES_S) + 1):
        if not len(burst):
            continue
        strongest = burst[np.argsort(size_g[burst])[-5:]]
        lost_m_s = max(_speed_lost(force, float(time_s[at])) for at in strongest)
        peak_g, at_s = float(size_g[burst].max()), float(time_s[strongest[-1]])
        sink_m_s = _sink_before(flight, at_s)
        fell = sink_m_s > _FAST_SINK_M_S
        detail = f"{peak_g:.0f} g" + f" after sinking at {sink_m_s:.1f} m/s" * fell
        if (peak_g > _VIOLENT_G and lost_m_s > _CRASH_M_S) or (fell and lost_m_s > _BUMP_M_S):
            events.append(FlightEvent(at_s, IMPACT, detail, "error"))
        elif peak_g > _HARD_G and lost_m_s > _BUMP_M_S:
            events.append(FlightEvent(at_s, HARD_LANDING, detail, "warning"))
    return events


def _speed_lost(force: Series, at_s: float) -> float:
    """Integrate the force beyond its usual level, so that vibration and thrust cancel."""
    around = force.values[slice(*np.searchsorted(force.time_s, (at_s - 0.5, at_s + 0.5)))]
    around = around[np.isfinite(around).all(axis=1)]
    step_s = float(np.median(np.diff(force.time_s[:1000])))
    if not 0 < step_s < _SHOCK_S:
        return 0.0
    excess = around - np.median(around, axis=0)
    sums = [np.convolve(axis, np.ones(round(_SHOCK_S / step_s))) for axis in excess.T]
    return float(np.linalg.norm(sums, axis=0).max() * step_s)


def _sink_before(flight: Flight, at_s: float) -> float:
    velocity = flight.signal("velocity")
    if velocity is None:
        return 0.0
    before = (velocity.time_s > at_s - 0.3) & (velocity.time_s < at_s)
    return float(np.fmax.reduce(velocity.values[before, 2], initial=0.0))


def _sudden_stop(flight: Flight, start_s: float, end_s: float) -> list[FlightEvent]:
    """Without a fast accelerometer: a fast descent that stops at once, and is not flown on from."""
    velocity, force = flight.signal("velocity"), flight.signal("specific_force")
    if velocity is None or (force and len(force.time_s) * _SHOCK_S > np.ptp(force.time_s)):
        return []
    time_s, sink = velocity.time_s, velocity.values[:, 2]
    stops = (sink > _FAST_SINK_M_S) & (np.interp(time_s + _STOP_S, time_s, sink) < 0.2 * sink)
    stops &= (time_s > max(start_s, end_s - 2 * _FALL_S)) & (time_s < end_s + _FALL_S)
    return [
        FlightEvent(float(time_s[end - 1]), IMPACT, f"{sink[start:end].max():.1f} m/s", "error")
        for start, end in runs(stops)[:1]
    ]


def _overturn(flight: Flight, start_s: float, end_s: float, aloft: bool) -> list[FlightEvent]:
    """A wing may bank and a pilot may flip the vehicle; then only the way it ends up counts."""
    if "attitude" not in flight.columns:
        return []
    time_s, angle = flight.time_s, tilt(flight.columns["attitude"])
    meant = in_spans(flight.modes, time_s, ("Acro",))
    meant |= flight.vehicle not in (None, MULTICOPTER, HELICOPTER)
    if "attitude_setpoint" in flight.columns:
        asked_s = time_s[tilt(flight.columns["attitude_setpoint"]) > _AEROBATIC_RAD]
        meant |= np.searchsorted(asked_s, time_s + 1.0) > np.searchsorted(asked_s, time_s - 1.0)
    if not aloft:
        meant &= time_s < end_s - 1.5
    over = (angle > _OVERTURNED_RAD) & ~meant & (time_s >= start_s) & (time_s < end_s)
    if not over.any():
        return []
    detail = f"tilted {np.degrees(angle[over].max()):.0f}°"
    return [FlightEvent(float(time_s[np.argmax(over)]), OVERTURNED, detail, "error")]
