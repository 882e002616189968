"""One step of the gains as PX4's parameters, and what the owner should know of it."""

from __future__ import annotations

from collections.abc import Mapping

from ..control.design.designer import LEAST
from ..control.design.gain_set import LOOPS, GainSet
from ..control.design.margins import worst
from .evidence import CHANNELS
from .knowledge import Knowledge
from .loops import Place, axis_names
from .px4_parameters import Change, Export, fit_ranges, parameters_of
from .step import Step
from .step_limit import MAX_STEP
from .tune import Tune, changes_between

_WORTH_A_REMARK = 0.05  # of a gain's distance from its goal, as a fraction


def designed_parameters(known: Knowledge, step: Step, hover_thrust: float | None) -> Export:
    """A loop that keeps its gains is left out. `hover_thrust` is None unless it was measured."""
    tune = known.tune
    changes = parameter_changes(tune, step, step.after)
    names = {name for place in step.designed for name in parameters_of(*place)}
    goals = changes_between(step.before, step.goal)
    for name in names:
        factor = changes.get(f"{name[:-1]}K")
        goal = goals[name].after / (factor.after if factor else 1.0)
        is_damping = goal == 0.0 and changes[name].after > changes[name].before  # see `calmed`
        if abs(goal - changes[name].after) > _WORTH_A_REMARK * goal and not is_damping:
            changes[name].remarks.insert(0, f"target {goal:.3g}")
    if changes and hover_thrust is not None and "MPC_THR_HOVER" in tune.px4:
        hover = round(min(max(hover_thrust, 0.1), 0.8), 3)
        changes["MPC_THR_HOVER"] = Change("MPC_THR_HOVER", tune.px4["MPC_THR_HOVER"], hover)
    notes = []
    for loop in LOOPS:
        own = [step.responses["designed"][place] for place in step.designed if place[0] == loop]
        if margins := [each.margins for each in own if each.margins is not None]:
            least = worst(margins)
            notes.append(
                f"The {loop} loop keeps a phase margin of {least.phase_deg:.0f}° and a gain margin "
                f"of {least.gain_db:.1f} dB."
            )
    return Export(
        list(changes.values()),
        notes + advice(known, step),
        tune.settings.integer("px4.system_id"),
        "designed for an identified model",
        tune.flown(),
    )


def parameter_changes(tune: Tune, step: Step, gains: GainSet) -> dict[str, Change]:
    """Return those gains of the loops that were designed."""
    names = {name for place in step.designed for name in parameters_of(*place)}
    changes = {k: v for k, v in changes_between(step.before, gains).items() if k in names}
    # Margins count for more than the least that PX4's metadata suggests, which it does not enforce.
    fit_ranges(changes, tune.px4, clamp=False)
    for name, change in changes.items():
        unchanged = abs(change.after - change.before) <= 1e-9 * change.before
        change.before = tune.px4.get(name, change.before)
        change.after = change.before if unchanged else float(f"{change.after:.5g}")
    return changes


def advice(known: Knowledge, step: Step) -> list[str]:
    """Return what was left alone and why, what the margins depend on, and what to do next."""
    if not step.designed and len(reasons := set(step.kept.values())) == 1:
        return [f"No gains: {reasons.pop()}."]
    lines = [f"Unchanged gains in {places}: {reason}." for places, reason in _by_reason(step.kept)]
    lines += [f"Smaller step in {places}: {reason}." for places, reason in _by_reason(step.held)]
    if not step.designed:
        return lines
    weak = {
        place: ""
        for place, response in step.responses["designed"].items()
        if response.margins is None or response.margins.score(*LEAST) < 0.98
    }
    lines += [
        f"Margins still under {LEAST[0]:g}° or {LEAST[1]:g} dB in {places}. Fly with care."
        for places, _ in _by_reason(weak)
    ]
    conditions = [f"{name} {value:g}" for name, value in known.tune.conditions().items()]
    lines.append(
        "The margins are valid only with the filters and THR_MDL_FAC of this flight"
        + f": {', '.join(conditions)}" * bool(conditions)
        + "."
    )
    assumed = {
        "IMU_DGYRO_CUTOFF": known.tune.settings.number("filters.gyro_derivative_hz"),
        **{f"MC_{CHANNELS[n].upper()}RATE_K": 1.0 for loop, n in step.designed if loop == "rate"},
    }
    if unknown := [f"{k} {v:g}" for k, v in assumed.items() if k not in known.tune.px4]:
        lines.append(f"They also assume {', '.join(unknown)}, because no value was given.")
    if step.fly_again:
        lines.append(
            f"The target gains are more than one step (at most {MAX_STEP:g} times) away. Load "
            "these gains, fly again and repeat."
        )
    return lines


def _by_reason(reasons: Mapping[Place, str]) -> list[tuple[str, str]]:
    """Return the names of the loops that share each reason, and the reason."""
    found = []
    for reason in dict.fromkeys(reasons.values()):
        axes = {
            loop: [
                name for n, name in enumerate(axis_names(loop)) if reasons.get((loop, n)) == reason
            ]
            for loop in LOOPS
        }
        loops = (f"{loop} ({', '.join(names)})" for loop, names in axes.items() if names)
        found.append((", ".join(loops), reason))
    return found
