"""Flights that once harmed the aircraft, and a short search for more.

To add one, paste the command that `stress` prints beside the invariant that it broke.
"""

import json

import pytest
from simulated import settings_of

from adaptive_autopilot.analysis.stress.draw import draw
from adaptive_autopilot.analysis.stress.invariants import HARD, SOFT, judge
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.settings.resolve import resolve

RACER = "--airframe racer --set vehicle.tune=cautious --scenario payload-drop --strength 4.3"
HOLDS = "--set safety.after_handover=hold"

FIXED = [
    # The position loop gave up on the supervisor alone, and the vehicle sank to the ground.
    ("authority", "sim --fault mission-stalls@31+0.31 --set vehicle.skew_ms=20"),
    ("authority", "sim hover --fault mission-stalls@23.4+0.31 --set vehicle.skew_ms=20"),
    # The thrust was rescaled after its limits, so it could not go low enough.
    ("thrust", f"sim hover {RACER} --duration 50 --onset 25"),
    ("thrust", "sim external --setpoints noisy"),
    # The vehicle leaned at lift-off, lost thrust, and was dragged along the ground.
    ("ground-contact", f"sim hover {RACER} --onset 25 --no-adapt"),
    # The slope of a vanishing velocity was divided by zero.
    ("exception", "sim external --setpoints decaying"),
    # The nodes remembered the first flight.
    ("second-flight", f"sim --fault nan-state@30 {HOLDS} --set vehicle.flights=2"),
    # The law trusted a model that the link or a slung load had made wrong.
    ("oscillation", "sim --airframe x500_real --delay-ms 80"),
    ("peak-error", "sim --airframe x500_real --delay-ms 100"),
    ("body-rate", "sim --airframe x500_real --scenario slung-load --strength 3 --seed 41"),
    # It held position for the pilot while it still stood on the ground, and tipped over.
    (
        "ground-contact",
        f"sim hover {HOLDS} --no-adapt --alpha-p 0.849 --airframe random --delay-ms 26"
        " --seed 492322 --fault nan-state@3.31"
        " --set vehicle.tune=cautious --set vehicle.estimator=gps",
    ),
    # The supervisor died while the whole companion was stalled, and nobody said so.
    ("silent-handover", "sim --no-adapt --fault companion-stalls@20+1 --fault mission-dies@20.5"),
    # It kept leaning into the wind on the ground, and tipped over.
    (
        "ground-contact",
        "sim --no-adapt --airframe random --delay-ms 17 --seed 817292 --disturbance wind:1.06"
        " --disturbance chipped-prop:0.576@6.19 --set vehicle.tune=cautious"
        " --set vehicle.tipping=true --set vehicle.hover_thrust=0.413"
        " --set vehicle.packet_loss=0.0622",
    ),
    # Two samples arrived at once, and the check compared one's thrust with the other's demand.
    (
        "thrust",
        "sim --no-adapt --airframe random --delay-ms 4 --seed 133559"
        " --disturbance chipped-prop:0.756@25.9 --disturbance slung-load:2.72"
        " --set vehicle.tune=cautious --set vehicle.resonance_hz=23.9"
        " --set vehicle.resonance_gain=0.494 --set vehicle.jitter_ms=4.41"
        " --set vehicle.packet_loss=0.183",
    ),
    # A loop that was held up for a moment was taken for dead.
    ("stall-ends-mission", "sim --fault attitude-loop-stalls@7+0.2"),
]


@pytest.mark.parametrize(("invariant", "command"), FIXED)
def test_a_fixed_case_keeps_its_invariant_and_every_hard_one(invariant, command):
    assert invariant in HARD | SOFT
    found = judge(settings_of(command))
    watched = {invariant, *HARD}
    assert {name: seen for name, seen in found.violations.items() if name in watched} == {}
    assert not found.unflyable


DRAWN = {
    "the owner's gains were cut for a swing that they would have survived": [(11, 169), (11, 273)],
    "the velocity integrator unwound in wind after a load was dropped": [(11, 154)],
    "a short stall at touchdown undid the mission": [(11, 198)],
    "an observer that nothing had verified pumped a load or a weak tune": [(12, 238), (12, 858)],
    "a step away from ringing gains was blamed for the ringing": [(12, 279)],
    "two integrators ran against each other under a slung load": [(108, 907)],
    "it hovered so near to the least thrust that it never noticed the ground": [(108, 900)],
    "it leaned at touchdown, and too much thrust let it tip over": [(108, 627), (108, 971)],
    "it added thrust for its lean at lift-off, although it wanted the least": [(108, 835)],
    "it lost height while it leaned just after lift-off": [(12, 584)],
    "a step away from ringing gains woke a resonance, and was not blamed": [(600, 4484)],
    "yaw took the thrust that a heavy load needed": [(600, 7619), (600, 9579)],
    "a biased estimate of the descent hid the touchdown": [(600, 6085), (600, 8968)],
}


@pytest.mark.parametrize(("seed", "flight"), [each for kind in DRAWN.values() for each in kind])
def test_a_drawn_flight_that_was_fixed_keeps_every_hard_invariant(seed, flight):
    found = judge(resolve(draw({}, seed, flight)))
    assert {name: seen for name, seen in found.violations.items() if name in HARD} == {}


def test_a_landing_goes_on_down_after_a_slung_load_has_met_the_ground():
    """The load rests on the ground, and the weak fixed gains at first hover above it."""
    (flight,) = judge(resolve(draw({}, 600, 1783), {"adaptation.enabled": False})).flights
    events = [event["name"] for event in flight.trace.events]
    assert 1 <= events.count("false-touchdown") <= 3
    assert events[-1] == "mission-complete"


def test_a_short_search_on_fixed_gains_finds_no_harm(tmp_path, capsys):
    words = ["--no-adapt", "--flights", "40", "--seed", "1", "--jobs", "1", "--shrink", "0"]
    status = run(["stress", *words, "--out", str(tmp_path), "--json"])
    result = json.loads(capsys.readouterr().out)
    assert (status, result["violations"]) == (0, [])
    assert result["completed"] >= 20
    assert result["unflyable"] <= 8
