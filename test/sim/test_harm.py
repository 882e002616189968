"""Flights that once harmed the aircraft, and a short search for more.

To add one, paste the command that `stress` prints beside the invariant that it broke.
"""

import json

import pytest
from simulated import settings_of

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.search.stress.invariants import HARD, SOFT, judge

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
    "the owner's gains were cut for a swing that they would have survived": [
        (
            "sim figure-eight --alpha-p 0.713 --level torque --airframe random --delay-ms 24"
            " --seed 40111 --disturbance chipped-prop:1.18@21.2 --disturbance payload:3.43@9.07"
            " --fault estimator-reset@30.5 --set vehicle.tune=cautious --set vehicle.tipping=true"
            " --set vehicle.hover_thrust=0.161 --set vehicle.jitter_ms=7.39"
        ),
        (
            "sim external --level torque --airframe large_quad --setpoints decaying --delay-ms"
            " 27 --seed 412032 --fault mission-stalls@30.7+0.562"
            " --fault mission-stalls@14.7+0.346 --set vehicle.tune=cautious"
            " --set vehicle.estimator=gps --set mission.speed_m_s=2.26"
            " --set mission.acceleration_m_s2=1.68 --set mission.jerk_m_s3=3.34"
            " --set vehicle.jitter_ms=5.69 --set vehicle.skew_ms=31"
        ),
    ],
    "the velocity integrator unwound in wind after a load was dropped": [
        (
            "sim --airframe neo11 --delay-ms 82 --seed 892526"
            " --disturbance payload-drop:3.87@34.9 --disturbance wind:0.862"
            " --set vehicle.tune=cautious --set vehicle.hover_thrust=0.482"
            " --set vehicle.resonance_hz=24.6 --set vehicle.resonance_gain=0.195"
            " --set vehicle.battery_sag=0.0768 --set vehicle.battery_minutes=5.62"
            " --set vehicle.stored_model=own --set safety.after_handover=hold"
            " --set vehicle.jitter_ms=7.08 --set vehicle.odometry_hz=50"
        ),
    ],
    "a short stall at touchdown undid the mission": [
        (
            "sim figure-eight --alpha-p 0.797 --level torque --airframe random --delay-ms 16"
            " --seed 54709 --disturbance slung-load:4 --fault attitude-loop-stalls@13.3+0.576"
            " --fault position-loop-stalls@26+0.0697 --set vehicle.tune=cautious"
            " --set vehicle.stored_model=neo11 --set mission.speed_m_s=5.92"
            " --set mission.acceleration_m_s2=5.83 --set mission.jerk_m_s3=15.6"
            " --set vehicle.skew_ms=32"
        ),
    ],
    "an observer that nothing had verified pumped a load or a weak tune": [
        (
            "sim --alpha-p 0.344 --level position --airframe random --delay-ms 79 --seed 461270"
            " --disturbance payload-drop:0.66@26.3 --disturbance wind:0.259"
            " --set vehicle.tune=cautious --set vehicle.jitter_ms=1.14"
        ),
        (
            "sim --level position --airframe crazyflie --delay-ms 28 --seed 519108"
            " --disturbance payload-drop:0.46@9.11 --disturbance wind:0.864"
            " --set vehicle.tipping=true --set vehicle.battery_sag=0.0773"
            " --set vehicle.battery_minutes=6.05 --set safety.after_handover=hold"
            " --set mission.speed_m_s=3.09 --set mission.acceleration_m_s2=2.18"
            " --set mission.jerk_m_s3=8.03"
        ),
    ],
    "a step away from ringing gains was blamed for the ringing": [
        (
            "sim external --alpha-p 1.12 --level torque --airframe random --setpoints decaying"
            " --delay-ms 17 --seed 151556 --disturbance slung-load:2.17 --fault clock-jump@33.4"
            " --set vehicle.tune=cautious --set vehicle.estimator=gps"
        ),
    ],
    "two integrators ran against each other under a slung load": [
        (
            "sim figure-eight --airframe random --delay-ms 70 --seed 170699"
            " --disturbance slung-load:4 --disturbance wind:0.361 --set vehicle.tipping=true"
            " --set vehicle.jitter_ms=5.7"
        ),
    ],
    "it hovered so near to the least thrust that it never noticed the ground": [
        (
            "sim --alpha-p 0.459 --airframe random --delay-ms 109 --seed 519754"
            " --disturbance wind:1 --fault estimator-reset@24.6 --set vehicle.tune=cautious"
            " --set vehicle.hover_thrust=0.152 --set vehicle.resonance_hz=21.8"
            " --set vehicle.resonance_gain=0.444 --set mission.speed_m_s=2.17"
            " --set mission.acceleration_m_s2=2.24 --set mission.jerk_m_s3=5.25"
        ),
    ],
    "it leaned at touchdown, and too much thrust let it tip over": [
        (
            "sim --airframe random --delay-ms 25 --seed 949087 --disturbance wind:1.07"
            " --set vehicle.tune=cautious --set vehicle.tipping=true"
            " --set vehicle.resonance_hz=14.5 --set vehicle.resonance_gain=-0.0709"
            " --set safety.after_handover=hold --set vehicle.flights=2"
            " --set mission.speed_m_s=4.19 --set mission.acceleration_m_s2=4.9"
            " --set mission.jerk_m_s3=12.4 --set vehicle.jitter_ms=6.24"
        ),
        (
            "sim hover --alpha-p 0.468 --airframe random --delay-ms 68 --seed 724904"
            " --disturbance wind:0.317 --set vehicle.tune=cautious --set vehicle.estimator=gps"
            " --set vehicle.tipping=true --set vehicle.battery_sag=0.0597"
            " --set vehicle.battery_minutes=10.2 --set vehicle.stored_model=crazyflie"
            " --set vehicle.jitter_ms=9.37"
        ),
    ],
    "it added thrust for its lean at lift-off, although it wanted the least": [
        (
            "sim external --airframe random --setpoints stopping --delay-ms 120 --seed 404218"
            " --disturbance payload:4.4 --disturbance wind:0.518 --fault mission-dies@35.4"
            " --set vehicle.tune=cautious --set vehicle.hover_thrust=0.189"
            " --set safety.after_handover=hold --set mission.speed_m_s=3.75"
            " --set mission.acceleration_m_s2=3.18 --set mission.jerk_m_s3=8.21"
            " --set vehicle.packet_loss=0.152"
        ),
    ],
    "it lost height while it leaned just after lift-off": [
        (
            "sim --alpha-p 0.369 --level torque --airframe random --delay-ms 17 --seed 124639"
            " --disturbance payload-drop:1.94@34 --fault mission-stalls@5.7+0.377"
            " --fault mission-stalls@31.8+0.4 --fault estimator-reset@3"
            " --set vehicle.tune=cautious --set vehicle.hover_thrust=0.416"
            " --set vehicle.battery_sag=0.105 --set vehicle.battery_minutes=24.3"
            " --set vehicle.stored_model=large_quad --set vehicle.skew_ms=29"
        ),
    ],
    "a step away from ringing gains woke a resonance, and was not blamed": [
        (
            "sim external --airframe x500_real --setpoints decaying --delay-ms 73 --seed 789939"
            " --set vehicle.resonance_hz=11.1 --set vehicle.resonance_gain=-0.187"
            " --set vehicle.battery_sag=0.0491 --set vehicle.battery_minutes=15.6"
            " --set mission.speed_m_s=2.74 --set mission.acceleration_m_s2=2.27"
            " --set mission.jerk_m_s3=6.49 --set vehicle.packet_loss=0.182"
        ),
    ],
    "yaw took the thrust that a heavy load needed": [
        (
            "sim external --airframe random --setpoints steps --delay-ms 19 --seed 439230"
            " --disturbance chipped-prop:1.01@9.26 --disturbance slung-load:1.24"
            " --fault mission-stalls@16.8+0.0753 --set vehicle.tune=cautious"
            " --set mission.speed_m_s=4.07 --set mission.acceleration_m_s2=3.33"
            " --set mission.jerk_m_s3=10.5 --set vehicle.skew_ms=1"
        ),
        (
            "sim --airframe random --delay-ms 3 --seed 566731"
            " --disturbance payload-drop:1.13@23.1 --fault companion-stalls@41.1+0.352"
            " --set vehicle.tune=cautious --set vehicle.tipping=true"
            " --set vehicle.packet_loss=0.0425"
        ),
    ],
    "a biased estimate of the descent hid the touchdown": [
        (
            "sim --alpha-p 0.883 --airframe random --delay-ms 13 --seed 994760"
            " --disturbance wind:1.19 --set vehicle.tune=cautious --set vehicle.estimator=gps"
            " --set vehicle.tipping=true --set vehicle.hover_thrust=0.527"
            " --set mission.speed_m_s=4.47 --set mission.acceleration_m_s2=4.69"
            " --set mission.jerk_m_s3=4.51 --set vehicle.jitter_ms=1.77"
        ),
        (
            "sim --airframe random --delay-ms 75 --seed 410742 --disturbance slung-load:1.29"
            " --disturbance wind:0.528 --fault position-loop-stalls@43.6+0.0955"
            " --set vehicle.tune=cautious --set vehicle.estimator=gps --set vehicle.tipping=true"
            " --set vehicle.hover_thrust=0.235 --set vehicle.jitter_ms=6.35"
            " --set vehicle.skew_ms=13"
        ),
    ],
}


@pytest.mark.parametrize(
    "command",
    [pytest.param(each, id=kind) for kind, commands in DRAWN.items() for each in commands],
)
def test_a_drawn_flight_that_was_fixed_keeps_every_hard_invariant(command):
    found = judge(settings_of(command))
    assert {name: seen for name, seen in found.violations.items() if name in HARD} == {}


NO_WORSE_THAN_THE_TWIN = {
    "a slung load brings it down": (
        "sim hover --alpha-p 0.693 --level torque --airframe random --delay-ms 110 --seed 231046"
        " --disturbance slung-load:4 --fault estimator-reset@8.57 --set vehicle.tune=cautious"
    ),
    "it swings with its load in a hover": (
        "sim hover --alpha-p 0.335 --airframe random --delay-ms 28 --seed 97129"
        " --disturbance slung-load:4 --set vehicle.tune=cautious"
    ),
    "it strays after a rollback": (
        "sim --alpha-p 0.397 --airframe crazyflie --delay-ms 19 --seed 607913"
        " --disturbance chipped-prop:0.315@30 --disturbance slung-load:2.09"
        " --set vehicle.hover_thrust=0.279 --set vehicle.tune=cautious"
    ),
    "it tips over": (
        "sim --airframe random --seed 681392 --disturbance slung-load:4 --disturbance wind:1.13"
        " --set vehicle.tipping=true --set vehicle.hover_thrust=0.17 --set vehicle.tune=cautious"
    ),
    "it climbs to 166 m after a hand-over": (
        "sim external --airframe random --setpoints noisy --delay-ms 40 --seed 545254"
        " --disturbance slung-load:2.35 --fault link-gap@41.7 --set vehicle.hover_thrust=0.262"
        " --set vehicle.packet_loss=0.101 --set vehicle.tune=cautious"
    ),
    "it is lost when its mass doubles": (
        "sim figure-eight --airframe random --delay-ms 25 --seed 499863"
        " --disturbance payload:3.31@22.4 --set vehicle.odometry_hz=50"
        " --set vehicle.tune=cautious"
    ),
    "it shakes at 2.1 rad/s, against the twin's 0.6": (
        "sim --level torque --airframe random --delay-ms 28 --seed 387375"
        " --set vehicle.hover_thrust=0.505 --set mission.speed_m_s=5.6"
        " --set mission.acceleration_m_s2=6.38 --set mission.jerk_m_s3=12.3"
        " --set vehicle.tune=cautious"
    ),
}


@pytest.mark.parametrize("fault", NO_WORSE_THAN_THE_TWIN)
def test_a_flight_with_a_load_or_at_speed_breaks_no_invariant(fault):
    found = judge(settings_of(NO_WORSE_THAN_THE_TWIN[fault]))
    assert (found.violations, found.exempt) == ({}, {})
    assert found.flights[0].trace.summary()["completed"]


def test_a_landing_goes_on_down_after_a_slung_load_has_met_the_ground():
    """The load rests on the ground, and the weak fixed gains at first hover above it."""
    command = (
        "sim --alpha-p 0.316 --airframe random --delay-ms 24 --seed 208378"
        " --disturbance slung-load:4 --fault attitude-loop-stalls@36.4+0.436"
        " --fault mission-stalls@12+0.0475 --fault position-loop-stalls@29.3+0.0745"
        " --set vehicle.tune=cautious --set vehicle.tipping=true --set vehicle.hover_thrust=0.611"
        " --set vehicle.stored_model=neo11 --set mission.speed_m_s=1.19"
        " --set mission.acceleration_m_s2=0.939 --set mission.jerk_m_s3=1.73"
        " --set vehicle.jitter_ms=6.1 --set vehicle.skew_ms=-20 --no-adapt"
    )
    (flight,) = judge(settings_of(command)).flights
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
