"""`identify` on drawn ULogs whose truth is known: PYTHONPATH=test python benchmarks/probed_logs.py

`bending` judges the exported gains on the true frames, `heavy` the stated uncertainty on slow
frames, and `rounds` how near three rounds of fly, identify and load come to the design.
"""

from __future__ import annotations

import argparse
import re
import tempfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from flights import header, row
from joblib import Parallel, delayed
from probed_ulogs import AXES, Hover, drawn_hover, true_margins, true_wobble, write_hover

from adaptive_autopilot.control.design.designer import design
from adaptive_autopilot.control.identification.model import Axis
from adaptive_autopilot.identify.designed import designed_parameters
from adaptive_autopilot.identify.estimate import Identified, identify
from adaptive_autopilot.identify.evidence import CannotTell
from adaptive_autopilot.identify.step import next_step

NEAREST = 0.35


@dataclass
class Outcome:
    hover: Hover
    found: Identified | None = None
    gains: dict[str, float] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)
    """Why the roll or the pitch rate loop got no gains."""

    def unsafe(self) -> list[str]:
        """Return the axes on which the gains are unstable, or too near to -1."""
        names = []
        for axis, name in enumerate(AXES):
            stable, distance = true_margins(self.hover, self.gains, axis)
            if not stable or distance < min(NEAREST, true_margins(self.hover, axis=axis)[1]):
                names.append(name)
        return names

    def errors(self) -> list[tuple[float, float, float, float]]:
        """Return the errors of effectiveness and of lag plus delay in roll, if it was identified:
        as shares, and in stated standard deviations.
        """
        if self.found is None or self.found.reasons[0]:
            return []
        roll, gain = self.found.aircraft.roll, self.hover.effectiveness[0]
        lag = self.hover.lag + self.hover.delay
        off, late = roll.effectiveness - gain, roll.lag + roll.delay - lag
        return [(off / gain, late / lag, off / roll.effectiveness_sd, late / roll.total_lag_sd)]


def trial(hover: Hover) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        try:
            found = identify([write_hover(Path(folder, "hover.ulg"), hover)])
        except CannotTell as refusal:
            return Outcome(hover, reasons=[str(refusal)])
    step = next_step(found, 0.0)
    gains = {each.name: each.after for each in designed_parameters(found, step, None).changes}
    reasons = [step.kept[place] for place in (("rate", 0), ("rate", 1)) if place in step.kept]
    return Outcome(hover, found, gains, reasons)


def heavy_hover(seed: int) -> Hover:
    """Return a slow frame under a cautious tune, with a gyro that may be very noisy."""
    random = np.random.default_rng(seed)
    gain = random.uniform(40, 100)
    tune = {"RATE_P": 5.0 / gain, "RATE_I": 2.5 / gain, "RATE_D": 0.5 / gain, "_P": 2.5}
    parameters = {f"MC_{axis}{name}": value for axis in AXES[:2] for name, value in tune.items()}
    return replace(
        drawn_hover(5 * seed),
        effectiveness=(gain, gain, 0.07 * gain),
        lag=random.uniform(0.12, 0.25),
        noise=random.uniform(0.05, 0.5),
        parameters=parameters | {"MC_YAW_P": 1.2},
    )


def true_design(outcome: Outcome) -> dict[str, float]:
    """Return the rule's roll gains for the true model, with the noise that the log showed."""
    found, hover = outcome.found, outcome.hover
    assert found is not None
    roll, pitch, yaw = (Axis(gain, hover.lag, hover.delay) for gain in hover.effectiveness)
    found = design(replace(found.aircraft, roll=roll, pitch=pitch, yaw=yaw), found.tune.paths, 5, 0)
    rate = found.gains["rate"][0]
    return {"P": rate.p, "I": rate.i, "D": rate.d, "attitude": found.gains["attitude"][0].p}


def roll_gains(px4: dict[str, float]) -> dict[str, float]:
    rate = {term: px4[f"MC_ROLLRATE_{term}"] * px4["MC_ROLLRATE_K"] for term in "PID"}
    return rate | {"attitude": px4["MC_ROLL_P"]}


def rounds(seed: int, count: int = 3) -> dict[str, float] | None:
    """Return roll's gains after the last round, as shares of the design for the true model.

    The first round flies a third of that design's rate gains, and half of its attitude gain.
    """
    hover = replace(drawn_hover(5 * seed), probe="autotune")
    first = trial(hover)
    if first.found is None:
        return None
    goal = true_design(first)
    poor = {f"RATE_{term}": goal[term] / 3 for term in "PID"} | {"_P": goal["attitude"] / 2}
    gains = {f"MC_{axis}{name}": value for axis in AXES[:2] for name, value in poor.items()}
    for number in range(count):
        hover = replace(hover, parameters=hover.parameters | gains, seed=hover.seed + number + 1)
        outcome = trial(hover)
        assert not outcome.unsafe(), seed
        gains = outcome.gains
    return {name: value / goal[name] for name, value in roll_gains(hover.flown | gains).items()}


def show_errors(outcomes: list[Outcome]) -> None:
    errors = np.array([error for each in outcomes for error in each.errors()])
    header(
        f"roll was identified in {len(errors)} of {len(outcomes)}",
        "what",
        "mean error",
        "median size",
        "within one standard deviation",
        "within two",
    )
    for n, name in enumerate(("effectiveness", "lag plus delay")):
        within = (f"{np.mean(np.abs(errors[:, n + 2]) <= k):.0%}" for k in (1, 2))
        row((name, f"{errors[:, n].mean():+.1%}", f"{np.median(abs(errors[:, n])):.1%}", *within))


def show_safety(outcomes: list[Outcome]) -> None:
    header(
        "the exported gains on the true frames",
        "frames",
        "logs",
        "unsafe",
        "got roll and pitch gains",
        "tilt less in gusts",
        "median tilt, after / before",
        "least distance, where it shrank",
    )
    for name, bends in (("rigid", False), ("bending", True)):
        own = [each for each in outcomes if bool(each.hover.mode[0]) == bends]
        wobble = np.array([true_wobble(e.hover, e.gains) / true_wobble(e.hover) for e in own])
        distances = [
            after
            for each in own
            for axis in range(3)
            if (after := true_margins(each.hover, each.gains, axis)[1])
            < true_margins(each.hover, axis=axis)[1]
        ]
        counts = (sum(bool(e.unsafe()) for e in own), sum(not e.reasons for e in own))
        better = int(np.sum(wobble < 0.98))
        row((name, len(own), *counts, better, f"{np.median(wobble):.2f}", f"{min(distances):.2f}"))
    print()
    causes = Counter(re.split(r"[\d;]", each.reasons[0])[0] for each in outcomes if each.reasons)
    for cause, count in causes.most_common():
        print(f"{count} got none: {cause}...")
    for each in outcomes:
        if each.unsafe():
            print(f"Unsafe in {', '.join(each.unsafe())}: {each.hover}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("bending", "heavy", "rounds"))
    parser.add_argument("--first", type=int, default=3000, help="it was developed on lower seeds")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    seeds, parallel = range(args.first, args.first + args.count), Parallel(args.jobs)
    if args.what == "rounds":
        shares = list(filter(None, parallel(delayed(rounds)(seed) for seed in seeds)))
        header(
            f"{len(shares)} frames after three rounds",
            "gain",
            "within 20%",
            "least",
            "median",
            "most",
        )
        for name in shares[0]:
            own = np.array([each[name] for each in shares])
            spread = (f"{value:.2f}" for value in np.percentile(own, (0, 50, 100)))
            row((name, int(np.sum(np.abs(own - 1) <= 0.2)), *spread))
        return
    draw = drawn_hover if args.what == "bending" else heavy_hover
    outcomes = parallel(delayed(trial)(draw(seed)) for seed in seeds)
    show_errors(outcomes)
    if args.what == "bending":
        show_safety(outcomes)


if __name__ == "__main__":
    main()
