"""One safe step from the gains that flew towards those that the model calls for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..control.design.designer import LEAST
from ..control.design.gain_set import GainSet
from ..control.design.margins import Margins
from ..control.identification.model import Pid
from ..control.maths.filters import lag_of
from .calm import HORIZONTAL, calmed
from .evidence import CHANNELS
from .goal import GROUPS, Judge, apart, goal_gains, with_gains
from .knowledge import Knowledge
from .loops import PLACES, Place, Response, axis_names, inside
from .nyquist import Least
from .step_limit import MAX_STEP, limited_step

_STEPS = (MAX_STEP, MAX_STEP**0.5, MAX_STEP**0.25)
_TOLERATED = 0.78  # of the least margins: 35° and 4.7 dB
# As distances from -1. What the spectrum gives is the very least, and mostly half of the truth.
_DANGEROUS, _DANGEROUS_BY_SPECTRUM = 0.2, 0.05
_NEAR = 0.1  # of the goal, as a fraction
_NEGLIGIBLE = 0.03  # of a change, as a fraction


@dataclass
class Step:
    before: GainSet
    after: GainSet
    goal: GainSet
    kept: dict[Place, str]
    """The loops that keep the owner's gains, each with its reason."""
    held: dict[Place, str] = field(default_factory=dict)
    """The loops in which something other than the limit on one step holds the gains back."""
    responses: dict[str, dict[Place, Response]] = field(default_factory=dict)
    """Under `flown` and `designed`, for the loops whose model and gains are known."""
    distances: dict[str, dict[int, Least]] = field(default_factory=dict)
    """The same, of the rate loops from -1."""

    @property
    def designed(self) -> list[Place]:
        return [place for place in PLACES if place not in self.kept]

    @property
    def fly_again(self) -> bool:
        """Another round would bring a loop nearer to its goal."""
        return any(
            apart(self.after[loop][n], self.goal[loop][n]) > _NEAR
            and apart(self.after[loop][n], self.before[loop][n]) > _NEGLIGIBLE
            for loop, n in self.designed
        )


def next_step(known: Knowledge, sharpness: float, also_flown: Sequence[GainSet] = ()) -> Step:
    """The step starts from PX4's gains, or from any others that are known to fly. Those had the
    companion's feedforward, so the horizontal gains are then chosen to be calm without it.
    """
    judge, before, kept = Judge(known), known.tune.gains, _obstacles(known)
    judged = _judged(known)
    goal = goal_gains(known, judge, sharpness, [each for each in PLACES if each not in kept])
    # A change to an inner loop must not take the margins of an outer one that cannot follow.
    for size in _STEPS:
        step = _stepped(known, judge, Step(before, before, goal, dict(kept)), also_flown, size)
        harmed = [place for place in judged if _is_harmed(judge, step, place)]
        if not harmed:
            break
    else:
        loop, axis = harmed[0]
        reason = f"any step would remove the margins of the {loop} loop in {axis_names(loop)[axis]}"
        step = Step(before, before, goal, dict.fromkeys(PLACES, reason) | kept)
    if also_flown and not step.kept.keys() & set(HORIZONTAL):
        step.after = calmed(known, judge, step.after, (before, *also_flown))
    for name, gains in (("flown", before), ("designed", step.after)):
        step.responses[name] = {place: _response(judge, place, gains) for place in judged}
        step.distances[name] = {
            n: judge.margins[n].least(gains[loop][n]) for loop, n in judged if loop == "rate"
        }
    return step


def _judged(known: Knowledge) -> list[Place]:
    """Return the loops whose gains and model are known, as are those of the loops inside them."""
    places: list[Place] = []
    for place in PLACES:
        inner = inside(place)
        modelled = inner in places if inner else not known.reasons[_channel(place)]
        if modelled and not known.tune.obstacle and not known.tune.unknown(*place):
            places.append(place)
    return places


def _channel(place: Place) -> int:
    return place[1] if place[0] in ("rate", "attitude") else 3


def _obstacles(known: Knowledge) -> dict[Place, str]:
    kept: dict[Place, str] = {}
    for group in GROUPS:
        (loop, axis), tune, channel = group[0], known.tune, _channel(group[0])
        if tune.obstacle:
            reason = tune.obstacle
        elif known.reasons[channel]:
            reason = f"{CHANNELS[channel]} was not identified"
        elif names := tune.unknown(loop, axis):
            reason = f"the log does not give {', '.join(names)}; use --px4-params"
        elif tune.gains[loop][axis].p <= 0.0:
            reason = "its P gain is 0, so the loop did not fly"
        elif loop == "rate" and known.spectra[axis] is None:
            reason = "too little of the flight with these gains shows the gyro's spectrum"
        else:
            reason = _inner_obstacle(group, kept)
        kept |= dict.fromkeys(group, reason) if reason else {}
    return kept


def _inner_obstacle(group: tuple[Place, ...], kept: dict[Place, str]) -> str:
    return "a loop inside it keeps its gains" * any(inside(place) in kept for place in group)


def _stepped(
    known: Knowledge, judge: Judge, step: Step, also_flown: Sequence[GainSet], size: float
) -> Step:
    for group in GROUPS:
        loop, axis = place = group[0]
        reason = step.kept.get(place) or _inner_obstacle(group, step.kept)
        if not reason:
            hertz = "gyro_derivative" if loop == "rate" else "velocity_derivative"
            lag_s = lag_of(known.tune.settings.number(f"filters.{hertz}_hz"))
            starts = [each[loop][axis] for each in (step.before, *also_flown)]
            candidates = _candidates(starts, step.goal[loop][axis], lag_s, size)
            allowed = candidates
            if loop == "rate":
                allowed = [c for c in candidates if not judge.margins[axis].objection(c)]
            found = _chosen(judge, group, step, allowed)
            reason = _danger(judge, group, step.after, found)
        if reason:
            step.kept |= dict.fromkeys(group, reason)
            continue
        step.after = with_gains(step.after, group, found)
        objection = loop == "rate" and judge.margins[axis].objection(candidates[0])
        if objection and not objection.measured and apart(found, candidates[0]) > _NEAR:
            step.held[place] = (
                f"the response at {objection.hertz:.0f} Hz was not measured well enough, and the "
                "gyro's spectrum does not rule out a resonance there"
            )
    return step


def _candidates(starts: list[Pid], goal: Pid, derivative_lag_s: float, size: float) -> list[Pid]:
    """Return gains within one step of any start, the nearest to the goal first."""
    found = (_around(each, goal, derivative_lag_s, size) for each in dict.fromkeys(starts))
    unique = dict.fromkeys(chain(starts, *found))
    return sorted(unique, key=lambda each: (apart(each, goal), abs(each.i - goal.i)))


def _around(flown: Pid, goal: Pid, derivative_lag_s: float, size: float) -> Iterator[Pid]:
    """No gain rises above both the one that flew and the goal."""

    def limited(p: float, i: float, d: float) -> Pid:
        wanted = Pid(min(p, max(goal.p, flown.p)), i, min(d, max(goal.d, flown.d)))
        return limited_step(flown, wanted, derivative_lag_s, size)

    for wanted_p in (goal.p, *(flown.p * np.geomspace(1.0 / size, size, 13)).tolist()):
        low, high = limited(wanted_p, 0.0, 0.0), limited(wanted_p, 0.0, np.inf)
        i = goal.i * min(low.p / goal.p, 1.0) ** 2  # for the same phase lag at the crossover
        i = max(i, min(flown.i, goal.i)) if low.p >= flown.p else i
        alike = flown.d * low.p / flown.p
        if low.p < flown.p:  # less gain at the same phase brings no resonance nearer to -1
            yield limited(low.p, flown.i * low.p / flown.p, alike)
        for d in (goal.d, flown.d, alike, *np.linspace(low.d, high.d, 7).tolist()):
            yield limited(low.p, i, d)


def _chosen(judge: Judge, group: tuple[Place, ...], step: Step, allowed: list[Pid]) -> Pid:
    """A rate loop's P moves away from its goal only if its margins would be intolerable otherwise.

    They mostly lack D, which rises by a step as well.
    """
    loop, axis = group[0]
    flown = step.before[loop][axis]
    least_p = min(flown.p, step.goal[loop][axis].p) * (1.0 - 1e-9) * (loop == "rate")
    found = judge.best(group, step.after, (each for each in allowed if each.p >= least_p))
    if found is None or judge.score(group, step.after, found, 0.0) < _TOLERATED:
        found = judge.best(group, step.after, allowed)
    return found or flown


def _danger(judge: Judge, group: tuple[Place, ...], gains: GainSet, own: Pid) -> str:
    """Return why even the best gains within one step must not be handed out, if so."""
    loop, axis = group[0]
    if any(judge.cascade.margins(place, gains, own).gain_db <= 0.0 for place in group):
        return "no gains within one step are sure to be stable; lower them by hand, and fly again"
    if loop != "rate":
        return ""
    if (measured := judge.margins[axis].measured(own)).distance < _DANGEROUS:
        return (
            f"it is close to oscillating at {measured.hertz:.1f} Hz, and one step does not fix "
            "that; lower its gains by hand, and fly again"
        )
    if (least := judge.margins[axis].least(own)).distance >= _DANGEROUS_BY_SPECTRUM:
        return ""
    return (
        f"the gyro's spectrum has a peak that may be a resonance close to oscillating, at "
        f"{least.hertz:.0f} Hz; stiffen the frame or set a notch filter, and fly again"
    )


def _is_harmed(judge: Judge, step: Step, place: Place) -> bool:
    before, after = (
        judge.cascade.margins(place, gains).score(*LEAST) for gains in (step.before, step.after)
    )
    return before > 0.0 and after < min(_TOLERATED, 0.95 * before)


def _response(judge: Judge, place: Place, gains: GainSet) -> Response:
    """Where a measured point lies off the model, the margins are those its distance guarantees."""
    response = judge.cascade.response(place, gains)
    if place[0] != "rate" or response.margins is None:
        return response
    distance = judge.margins[place[1]].unmodelled_distance(gains["rate"][place[1]])
    if distance >= 1.0:
        return response
    margins = Margins(
        min(response.margins.phase_deg, float(np.degrees(2.0 * np.arcsin(0.5 * distance)))),
        min(response.margins.gain_db, float(-20.0 * np.log10(1.0 - distance))),
        response.margins.crossover,
    )
    return replace(response, margins=margins)
