"""Every event that a node can send, for the reference page. A test keeps this complete."""

from __future__ import annotations

EVENTS = {
    "The flight": {
        "waiting not-ready ready": "The nodes wait for PX4, name an obstacle, or can engage.",
        "link-delay": "The link's measured round trip.",
        "engaged": "PX4 is in offboard mode, and the nodes command it.",
        "armed lift-off landing touchdown disarmed mission-complete": "The steps of a flight.",
        "paused resumed restarted": "A service or the end of a stall changed the phase.",
        "mission-notice preset-robust": "A remark on the mission or the preset.",
        "function-begins": "A simulated function of time is at t = 0.",
        "reference-slowed weak-yaw": "The reference waits for an aircraft at its limits.",
        "false-touchdown": "The vehicle fell after the thrust was cut, so it descends again.",
        "pilot-takeover": "The pilot has left offboard mode.",
        "parameters-changed": "A parameter was changed in flight.",
        "recording recording-stopped": "The recorder opened a bag, or cannot write.",
    },
    "Adaptation": {
        "probing identified not-identified": "Identification begins, succeeds, or pauses for 30 s.",
        "stored-model-accepted stored-model-rejected": "The probe has tested the stored model.",
        "verifying gains-verified": "The margins are being measured, and are sufficient.",
        "holding-gains tuning-paused": "The probe has ended, or was interrupted.",
        "ceiling-lowered": "The aircraft oscillated, or its margin was too small.",
        "aircraft-changed": "The load, the trim or the link changed, so it is probed again.",
        "identifier-silent identifier-resumed no-identifier": "The identifier's node has stopped "
        "answering, answers again, or was never started.",
        "adaptation-on adaptation-off adaptation-frozen adaptation-reset": "A service or a safety "
        "limit has switched adaptation.",
        "weak-motor yaw-imbalance offset-centre low-thrust lost-effectiveness": "A fault of the "
        "aircraft, with what to check.",
    },
    "Autotune": {
        "tuned not-tuned": "The tuning is over.",
        "gains-saved gains-not-saved": "The result after disarming.",
        "refused px4-changed": "Why it will not engage, or cannot export.",
        "no-mavlink": "The pilot cannot be sent messages.",
    },
    "Trouble": {
        "link-gap packet-loss clock-jump estimator-reset": "The odometry was disturbed.",
        "position-loop-stalls attitude-loop-stalls mission-stalls": "A node is late, so the "
        "vehicle holds position.",
        "position-loop-dies attitude-loop-dies mission-dies shutdown": "A node has ended.",
        "link-loss px4-failsafe": "PX4's failsafe has the vehicle.",
        "nan-state position-invalid": "The estimate is unusable.",
        "limit": "The vehicle or a setpoint is beyond a `safety.*` limit or the geofence.",
        "external-silent external-invalid external-refused": "Your node stopped, or sent what "
        "cannot be flown.",
        "arming-refused offboard-refused mission-refused no-lift-off given-up": "The flight could "
        "not begin.",
        "waypoint-timeout stopover-ended": "The mission could not go on.",
        "handed-over handover-refused": "PX4 accepted a hand-over, or ignored it.",
        "crashed": "The built-in vehicle has crashed.",
    },
}
"""By heading, the meaning of each group of names."""
