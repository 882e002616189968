"""The identifier's state, model and margins, as named values for whoever watches."""

from __future__ import annotations

from ..control.cascade.tuning import Tuning
from ..control.design.gain_set import CHANNEL_NAMES, THRUST, places_of
from ..control.design.sensitivity import CommandLoop, rate_paths
from ..control.identification.model import Aircraft, Pid
from ..messages import Gains
from .experiment import Experiment

_NOTICEABLE = 0.05  # a smaller change of a gain hardly moves the margins


class ModelReport:
    """The margins are those of the gains that the loops say they fly."""

    def __init__(self, tuning: Tuning, level: str) -> None:
        self._paths, self._hertz = rate_paths(tuning, level), tuning.velocity_derivative_hz
        self._heard: dict[str, Gains] = {}  # the last of each loop node
        self._aircraft: Aircraft | None = None
        self._judged: dict[int, list[Pid]] = {}
        self._values: dict[str, float] = {}

    def take(self, gains: Gains) -> None:
        if gains.names and gains.names[0].endswith("/theta"):
            self._heard[gains.names[0]] = gains

    def message(self, experiment: Experiment, stamp_us: int, is_aloft: bool) -> Gains:
        aircraft, values = experiment.aircraft, self._values
        values["tuner/state/x/value"] = float(experiment.state)
        for name, peak in zip(CHANNEL_NAMES, experiment.peaks, strict=True):
            if peak > 0.0:
                values[f"tuner/measured_peak/{name}/value"] = peak
        if aircraft is not self._aircraft and aircraft is not None:
            self._aircraft, self._judged = aircraft, {}
            values |= model_values(aircraft)
        if aircraft is not None and is_aloft and len(self._heard) == 2:
            self._add_margins(aircraft, experiment.design.observer[1] if experiment.design else 0.0)
        return Gains(stamp_us, tuple(values), list(values.values()))

    def _add_margins(self, aircraft: Aircraft, observer: float) -> None:
        totals: dict[str, float] = {}
        for each in self._heard.values():
            totals.update(zip(each.names, each.values, strict=True))
        for channel, name in enumerate(CHANNEL_NAMES):
            places = [(loop, "xyz"[axis]) for loop, axis in places_of(channel)]
            gains = [
                Pid(*(totals.get(f"{loop}/{term}/{axis}/total", 0.0) for term in "pid"))
                for loop, axis in places
            ]
            before = self._judged.get(channel)
            if before and all(
                abs(a.p - b.p) <= _NOTICEABLE * b.p for a, b in zip(gains, before, strict=True)
            ):
                continue
            self._judged[channel] = gains
            whole = CommandLoop(aircraft, channel, self._paths, self._hertz)
            speed = observer * (channel == THRUST)
            self._values[f"tuner/predicted_peak/{name}/value"] = min(whole.peak(gains, speed), 99.0)
            for (loop, axis), margins in zip(places, whole.margins(gains, speed), strict=True):
                self._values[f"{loop}/phase_margin_deg/{axis}/value"] = margins.phase_deg
                self._values[f"{loop}/gain_margin_db/{axis}/value"] = margins.gain_db


def model_values(aircraft: Aircraft) -> dict[str, float]:
    """Return the model, as the topic `gains` names it."""
    values = {
        "model/hover_thrust/z/value": aircraft.hover_thrust,
        "model/link_delay/x/value": aircraft.link_delay,
        "model/velocity_noise/x/value": aircraft.velocity_noise,
        "model/thrust/z/value": aircraft.thrust.effectiveness,
        "model/thrust/z/sd": aircraft.thrust.effectiveness_sd,
    }
    for number, axis in enumerate(aircraft.axes()):
        letter = "xyz"[number]
        for name, value, sd in (
            ("effectiveness", axis.effectiveness, axis.effectiveness_sd),
            ("lag", axis.lag, axis.lag_sd),
            ("delay", axis.delay, axis.delay_sd),
            ("total_lag", axis.lag + axis.delay, axis.total_lag_sd),
        ):
            values[f"model/{name}/{letter}/value"] = value
            values[f"model/{name}/{letter}/sd"] = sd
        values[f"model/fast_gain/{letter}/sd"] = axis.fast_gain_sd
        values[f"model/damping/{letter}/value"] = axis.damping
        values[f"model/lead/{letter}/value"] = axis.lead
        values[f"model/gyro_noise/{letter}/value"] = aircraft.gyro_noise[number]
    return values
