"""Searches for the hyperparameters that suit one airframe, with Optuna."""

from __future__ import annotations

import math
import statistics
import sys
from dataclasses import dataclass

import optuna

from ...errors import InputError
from ...parameters.schema import TERMS
from ...parameters.settings import Settings
from ...settings.notices import is_unused
from .axes import SEED
from .batch import Batch
from .flight import Case, Result

_ROUND = 8  # trials suggested at once; fixed, so that the result does not depend on the cores
_P0_RANGE = 30.0
_BOUND_RANGE = 1.6
_FAILURE_COST = 3.0  # as bad as twenty times the error
_SHARPNESS = "adaptation.model.sharpness"
_BOUNDS = (
    "adaptation.position.gain_max",
    "adaptation.velocity.gain_max",
    "adaptation.attitude.gain_max",
    "adaptation.rate.bandwidth",
)


@dataclass(frozen=True)
class Score:
    """Means over the flights. `cost` is log(error) + log(body rate), so calm counts as much."""

    cost: float
    error_m: float
    rate_rad_s: float
    failed: int


@dataclass(frozen=True)
class Tuned:
    values: Case
    before: Score
    after: Score
    """Both on seeds that the search never saw."""

    @property
    def is_better(self) -> bool:
        return self.after.cost < self.before.cost and self.after.failed <= self.before.failed


def tune(batch: Batch, start: Settings, trials: int, seed_count: int) -> Tuned:
    """Each trial flies as given, and with twice the link delay, so that it keeps a margin."""
    if not (start.flag("adaptation.enabled") and (_ranges(start) or _designs(start))):
        raise InputError("with these settings nothing adapts, so there is nothing to tune")
    first = start.integer(SEED)
    delay = start.number("vehicle.delay_ms")
    delays = (delay, min(max(2.0 * delay, 8.0), 500.0))

    def scores(candidates: list[Case], seeds: range, label: str) -> list[Score]:
        flights: list[Case] = [
            {SEED: seed, "vehicle.delay_ms": ms} for seed in seeds for ms in delays
        ]
        results = batch.run([each | flight for each in candidates for flight in flights], label)
        size = len(flights)
        return [_score(results[at : at + size]) for at in range(0, len(results), size)]

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=first))
    study.enqueue_trial(dict.fromkeys(_ranges(start), 1.0) | {_SHARPNESS: start.number(_SHARPNESS)})
    tried: list[tuple[float, Case]] = []
    while len(tried) < trials:
        asked = [study.ask() for _ in range(min(_ROUND, trials - len(tried)))]
        candidates = [_suggest(trial, start) for trial in asked]
        label = f"trials {len(tried) + 1} to {len(tried) + len(asked)} of {trials}"
        found = scores(candidates, range(first, first + seed_count), label)
        for trial, candidate, score in zip(asked, candidates, found, strict=True):
            study.tell(trial, score.cost)
            tried.append((score.cost, candidate))
        print(f"{label}: best cost {study.best_value:.3f}", file=sys.stderr)
    best = min(tried, key=lambda entry: entry[0])[1]
    unseen = range(first + seed_count, first + 3 * seed_count)
    before, after = scores([tried[0][1], best], unseen, "checking")
    return Tuned(best, before, after)


def _ranges(start: Settings) -> dict[str, float]:
    """Return the most by which each parameter is multiplied or divided. What is off stays off."""
    ranges = {f"adaptation.{loop}.p0": _P0_RANGE for loop in TERMS}
    ranges |= {name: _BOUND_RANGE for name in _BOUNDS if start.vector(name)[0] > 0.0}
    adapting = [
        loop
        for loop in (("position", "velocity") if start.text("level") == "position" else TERMS)
        if start.flag(f"adaptation.{loop}.enabled")
    ]
    return {
        name: most
        for name, most in ranges.items()
        if name.split(".")[1] in adapting and not is_unused(name, start)
    }


def _designs(start: Settings) -> bool:
    """Whether there will be a model, so that the sharpness matters."""
    probes = start.flag("adaptation.model.enabled") and start.flag("adaptation.model.probing")
    return probes and start.text("level") != "position"


def _suggest(trial: optuna.Trial, start: Settings) -> Case:
    case: Case = {}
    for name, most in _ranges(start).items():
        factor = trial.suggest_float(name, 1.0 / most, most, log=True)
        if name in _BOUNDS:
            x, y, z = start.vector(name)
            case[name] = (_rounded(factor * x), _rounded(factor * y), z)
        else:
            case[name] = _rounded(factor * start.number(name))
    if _designs(start):
        case[_SHARPNESS] = _rounded(trial.suggest_float(_SHARPNESS, -1.0, 1.0))
    return case


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _score(results: list[Result]) -> Score:
    errors = [result["position_rms_second_half_m"] or 10.0 for result in results]
    rates = [result["rate_rms_rad_s"] or 10.0 for result in results]
    failed = sum(not result["completed"] for result in results)
    cost = statistics.fmean(math.log(e * r) for e, r in zip(errors, rates, strict=True))
    cost += _FAILURE_COST * failed / len(results)
    return Score(cost, statistics.fmean(errors), statistics.fmean(rates), failed)
