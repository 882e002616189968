"""Every parameter, once: this table feeds validation, the ROS declarations and the reference page."""

from __future__ import annotations

from dataclasses import dataclass

from ..control.maths.vectors import Vec3

Value = bool | int | float | str | Vec3

FORMAT_VERSION = 1
LEVELS = ("torque", "rates", "position")
RELEASES = ("1.14", "1.15", "1.16", "1.17", "1.18")
DEFAULT_RELEASE = "1.16"
PRESETS = (
    "auto",
    "paper_guarded",
    "paper_x500_guarded",
    "robust",
    "paper",
    "paper_x500",
    "printed",
)
SCENARIOS = (
    "nominal",
    "wind",
    "payload",
    "payload-drop",
    "slung-load",
    "chipped-prop",
    "battery-sag",
    "light-frame",
    "heavy-frame",
    "weak-motor",
    "twisted-arm",
    "offset-centre",
    "swapped-motors",
    "heading-error",
    "sensor-bias",
    "ground-effect",
    "slope",
)
SETPOINT_PATTERNS = ("circle", "noisy", "decaying", "stopping", "steps")
TERMS = {
    "position": ("p",),
    "velocity": ("p", "i", "d", "ff"),
    "attitude": ("p",),
    "rate": ("p", "i", "d", "ff"),
}
"""The adaptive gains of each loop. The velocity loop's `ff` is not in the paper, and has no fixed part."""
_ERROR_UNITS = {"position": "m", "velocity": "m/s", "attitude": "rad", "rate": "rad/s"}


@dataclass(frozen=True)
class Parameter:
    """The type is that of `default`; a tuple is one number for each axis. Bounds are inclusive."""

    name: str
    default: Value
    unit: str
    description: str
    low: float | None = None
    high: float | None = None
    above: float | None = None
    """An exclusive lower bound."""
    choices: tuple[str | float, ...] = ()
    live: bool = False
    """May change while the nodes run."""


def _each(value: float) -> Vec3:
    return (value, value, value)


P = Parameter
# fmt: off
_GENERAL = (
    P("format_version", FORMAT_VERSION, "", "Version of the parameter file's format.", 1, FORMAT_VERSION),
    P("preset", "auto", "", "The adaptive law and its hyperparameters. Anything you set overrides it.", choices=PRESETS),
    P("level", "rates", "", "Which setpoints are sent to PX4. The loops inside that level run on PX4.", choices=LEVELS),
    P("alpha_p", 1.0, "", "Scales the fixed gains of the loops that run on the companion.", above=0, high=10, live=True),
    P("hover_thrust", 0.5, "", "Normalised thrust that holds the vehicle up (`MPC_THR_HOVER`). The default comes from the airframe.", 0.1, 0.9),
    P("acceleration_feedforward", False, "", "Feed the reference's acceleration forward."),
)
_GAINS = (
    P("gains.position.p", (0.95, 0.95, 1.0), "1/s", "`MPC_XY_P`, `MPC_Z_P`", 0, 20),
    P("gains.velocity.p", (1.8, 1.8, 4.0), "1/s", "`MPC_*_VEL_P_ACC`", above=0, high=50),
    P("gains.velocity.i", (0.4, 0.4, 2.0), "1/s²", "`MPC_*_VEL_I_ACC`", 0, 100),
    P("gains.velocity.d", (0.2, 0.2, 0.0), "", "`MPC_*_VEL_D_ACC`", 0, 5),
    P("gains.attitude.p", (6.5, 6.5, 2.8), "1/s", "`MC_ROLL_P`, `MC_PITCH_P`, `MC_YAW_P`", 0, 50),
    P("gains.rate.p", (0.15, 0.15, 0.2), "s/rad", "`MC_*RATE_P` × `MC_*RATE_K`", above=0, high=5),
    P("gains.rate.i", (0.2, 0.2, 0.1), "1/rad", "`MC_*RATE_I` × `MC_*RATE_K`", 0, 20),
    P("gains.rate.d", (0.003, 0.003, 0.0), "s²/rad", "`MC_*RATE_D` × `MC_*RATE_K`", 0, 0.5),
    P("gains.rate.ff", _each(0.0), "s/rad", "`MC_*RATE_FF`", 0, 5),
    P("gains.yaw_weight", 0.4, "", "`MC_YAW_WEIGHT`: 1 is the full attitude error, 0 the reduced one.", 0, 1),
)
_LIMITS = (
    P("limits.horizontal_speed_m_s", 12.0, "m/s", "`MPC_XY_VEL_MAX`", above=0, high=50),
    P("limits.climb_speed_m_s", 3.0, "m/s", "`MPC_Z_VEL_MAX_UP`", above=0, high=20),
    P("limits.descent_speed_m_s", 1.5, "m/s", "`MPC_Z_VEL_MAX_DN`", above=0, high=20),
    P("limits.tilt_deg", 45.0, "°", "`MPC_TILTMAX_AIR`", 5, 89),
    P("limits.thrust_min", 0.12, "", "`MPC_THR_MIN`", 0.001, 0.5),
    P("limits.thrust_max", 1.0, "", "`MPC_THR_MAX`", 0.2, 1),
    P("limits.thrust_margin", 0.3, "", "`MPC_THR_XY_MARG`", 0, 0.5),
    P("limits.rates_deg_s", (220.0, 220.0, 200.0), "°/s", "`MC_*RATE_MAX`", above=0, high=2000),
    P("limits.rate_integral", _each(0.3), "", "`MC_*R_INT_LIM`", 0, 10),
    P("filters.velocity_derivative_hz", 5.0, "Hz", "`MPC_VELD_LP`; 0 turns a filter off.", 0, 1000),
    P("filters.gyro_sample_hz", 2000.0, "Hz", "How often PX4 filters the gyro, for the model of its rate loop. A simulated vehicle uses 250.", 100, 32000),
    P("filters.gyro_hz", 40.0, "Hz", "`IMU_GYRO_CUTOFF`", 0, 1000),
    P("filters.gyro_derivative_hz", 30.0, "Hz", "`IMU_DGYRO_CUTOFF`", 0, 1000),
    P("filters.yaw_torque_hz", 2.0, "Hz", "`MC_YAW_TQ_CUTOFF`", 0, 1000),
)
_MISSION = (
    P("mission.source", "default", "", "A built-in name, a YAML mission, a `.plan` or a `.waypoints` file. `external` follows your own node, and `autotune` tunes when the pilot selects offboard."),
    P("mission.duration_s", 0.0, "s", "Repeat the mission until this time has passed; 0 flies it once.", 0, 86400),
    P("mission.auto_start", False, "", "Enter offboard, arm and take off automatically. On for the built-in vehicle and in `sitl.launch.py`."),
    P("mission.true_coordinates", True, "", "Fly a plan at its real coordinates. If off, as in simulation, its home is moved to the take-off point."),
    P("mission.speed_m_s", 3.0, "m/s", "Cruise speed, if the mission does not set one.", above=0, high=30),
    P("mission.climb_speed_m_s", 1.5, "m/s", "Fastest climb.", above=0, high=10),
    P("mission.descent_speed_m_s", 1.0, "m/s", "Fastest descent.", above=0, high=10),
    P("mission.landing_speed_m_s", 0.7, "m/s", "Speed of the final descent.", 0.4, 1.5),
    P("mission.acceleration_m_s2", 3.0, "m/s²", "Largest acceleration of the reference.", 0.1, 15),
    P("mission.jerk_m_s3", 4.0, "m/s³", "Largest jerk of the reference.", 0.1, 100),
    P("mission.yaw_rate_deg_s", 45.0, "°/s", "Fastest turn.", 1, 360),
    P("mission.slows_down", True, "", "Slow the reference down while the vehicle falls behind at its limit of tilt, thrust or yaw torque."),
    P("mission.acceptance_radius_m", 0.5, "m", "A waypoint is reached within this distance, if the mission does not set one.", above=0, high=100),
    P("mission.acceptance_yaw_deg", 12.0, "°", "A turn is complete within this angle.", above=0, high=180),
    P("mission.waypoint_timeout_s", 60.0, "s", "Give up, and land, after waiting this long at one waypoint.", above=0, high=3600),
)
_EXTERNAL = (
    P("external.timeout_s", 1.0, "s", "Hand the vehicle over when your node has been silent this long.", 0.1, 600),
    P("external.hold_s", 60.0, "s", "After a `cmd_vel` of zero, hold position this long for the next message, and then hand the vehicle over.", 0, 3600),
    P("external.follow_goals", False, "", "Fly straight at each `goal_pose` even while something publishes `cmd_vel`. Leave it off with Nav2, whose planner reads that topic."),
    P("external.estimate_velocity", True, "", "Follow a smooth stream of positions without lag, by estimating its velocity. If the stream stops suddenly, the vehicle then passes that point by its braking distance."),
    P("external.takeoff_height_m", 2.0, "m", "The height that `start` climbs to, if your node does not give one.", 0.5, 100),
    P("external.geofence", "", "", "A QGroundControl `.plan` whose geofence applies. Its route is not flown."),
    P("external.world_frame", "map", "", "The name of PX4's local frame, as ENU, in ROS's types and in tf."),
    P("external.odom_frame", "odom", "", "The name of the tf frame in which the vehicle never jumps. If it equals `external.world_frame`, tf holds only that frame and the body's."),
    P("external.body_frame", "base_link", "", "The name of the body's frame, as FLU."),
)
_SAFETY = (
    P("safety.after_handover", "land", "", "After a take-over, `land` or `hold` and wait for the pilot.", choices=("land", "hold")),
    P("safety.refusal", "", "", "No flight begins while this holds a reason. `x500.launch.py` sets it if one of PX4's parameters is unsafe, unless you pass `allow_unsafe_parameters:=true`."),
    P("safety.allow_torque", False, "", "Allow the torque level with a real PX4. A lost link can then crash the vehicle."),
    P("safety.loop_timeout_s", 0.08, "s", "A loop that is silent this long while odometry flows has stalled, and the supervisor holds position. In SITL, at least 0.25 s.", 0.03, 1),
    P("safety.max_stalls", 3, "", "The flight continues after this many stalls of the loops within a minute. One more ends it.", 0, 1000),
    P("safety.max_tilt_deg", 60.0, "°", "Largest tilt.", 10, 90),
    P("safety.max_error_m", 10.0, "m", "Largest distance from the reference.", above=0, high=1000),
    P("safety.max_height_m", 120.0, "m", "Greatest height above the take-off point.", above=0, high=10000),
    P("safety.max_distance_m", 500.0, "m", "Greatest horizontal distance from where the mission began.", above=0, high=100000),
)
_PX4 = (
    P("px4.system_id", 1, "", "`MAV_SYS_ID`", 1, 250),
    P("px4.rotors", 4, "", "`CA_ROTOR_COUNT`. It only serves to tell how weak a weak motor is.", 1, 12),
    P("px4.mavlink", "", "", "The MAVLink link on which the mission `autotune` tells the pilot what it does. With a real PX4 it is by default the link that PX4's parameters are read from."),
    P("px4.alpha_p", 1.0, "", "What PX4's own gains are, as a multiple of `gains.*`, for the loops that the level leaves on board. The built-in vehicle uses `alpha_p`.", above=0, high=10),
    P("px4.release", DEFAULT_RELEASE, "", "Sets the default gains, and the px4_msgs that is compiled if you have none. With a real PX4, your own px4_msgs decides.", choices=RELEASES),
    P("px4.simulated_time", False, "", "Use PX4's timestamps instead of the companion's clock. `sitl.launch.py` and `fly --vehicle sitl` turn it on, and an aircraft's launch turns it off."),
    P("px4.topic_suffixes", True, "", "Topics end in `_vN` when their type's version is above 0. Turn off under Zenoh."),
    P("px4.offboard_loss_s", 0.5, "s", "`COM_OF_LOSS_T`. Never set it above PX4's value: it decides after which link gaps the stream may resume.", 0, 60),
)
_VEHICLE = (
    P("vehicle.airframe", "x500", "", "A built-in airframe, a file, `random` for one generated from `vehicle.seed`, or `suited` for one that fits the gains."),
    P("vehicle.tune", "px4", "", "The gains that you do not set: PX4's defaults, or a `cautious` tune for the airframe.", choices=("px4", "cautious")),
    P("vehicle.scenario", "nominal", "", "What is wrong with the vehicle or the weather.", choices=SCENARIOS),
    P("vehicle.strength", 1.0, "", "Scales the scenario; 0 is nominal.", 0, 10),
    P("vehicle.onset_s", -1.0, "s", "When the scenario begins, after arming; -1 uses the scenario's default.", -1, 86400),
    P("vehicle.disturbances", "", "", "More scenarios that act together, each as `NAME:STRENGTH@SECONDS`, separated by commas."),
    P("vehicle.faults", "", "", "`NAME@SECONDS` after arming, separated by commas. A stall also has a length: `NAME@SECONDS+SECONDS`."),
    P("vehicle.skew_ms", 0.0, "ms", "After a stall, one of the other two nodes reconnects this much later. The sign selects which node.", -1000, 1000),
    P("vehicle.hover_thrust", 0.0, "", "Scale the motors so that the airframe hovers at this thrust; 0 keeps its own motors.", 0, 0.9),
    P("vehicle.resonance_hz", 0.0, "Hz", "The frame bends at this frequency in roll and pitch; 0 is a rigid frame.", 0, 60),
    P("vehicle.resonance_gain", 0.3, "", "How strongly the gyro feels the bending, relative to the rigid motion. The sign depends on where it is mounted.", -2, 2),
    P("vehicle.battery_sag", 0.0, "", "The fraction of the battery's voltage that is lost at full throttle.", 0, 0.5),
    P("vehicle.battery_minutes", 0.0, "min", "How long the battery lasts in a hover; its voltage falls by 17% in that time. 0 never runs down.", 0, 1000),
    P("vehicle.tipping", False, "", "The vehicle can rock on its legs and tip over."),
    P("vehicle.land_stage_s", 1.0, "s", "How long each of the land detector's three stages takes. PX4's take 0.33 s, or 1 s if a range finder has no reading.", 0.1, 10),
    P("vehicle.stored_model", "", "", "Fill `model.*` as if it came from a flight of this airframe, or of the one that flies (`own`)."),
    P("vehicle.setpoints", "none", "", "In `sim external`, the simulated setpoints that replace your node.", choices=("none", *SETPOINT_PATTERNS)),
    P("vehicle.flights", 1, "", "In `sim`, fly this many times without restarting the nodes.", 1, 10),
    P("vehicle.estimator", "rtk", "", "How far the position estimate drifts: `rtk` by centimetres, `gps` as measured on PX4 SITL.", choices=("rtk", "gps")),
    P("vehicle.delay_ms", 8.0, "ms", "The round-trip delay of the link.", 0, 500),
    P("vehicle.jitter_ms", 0.0, "ms", "The RMS of a random extra delay, in each direction.", 0, 100),
    P("vehicle.packet_loss", 0.0, "", "The fraction of messages that the link loses once the vehicle is armed.", 0, 1),
    P("vehicle.odometry_hz", 100.0, "Hz", "Odometry rate.", 10, 250),
    P("vehicle.seed", 0, "", "Seed of every random number.", 0, 2**31 - 1),
    P("vehicle.lockstep", False, "", "Over DDS, wait for the nodes' answer to each sample, and give them the vehicle's clock. `fly` and `sim.launch.py` turn it on unless you set it."),
    P("vehicle.speed", 1.0, "", "In lockstep, the most simulated seconds to run in one real second.", above=0, high=1000),
)
_MODEL = (
    P("model.effectiveness", _each(0.0), "rad/s²", "Angular acceleration per unit of normalised torque; 0 if no model is stored. `gains.yaml` holds these.", 0, 1e5),
    P("model.lag_s", _each(0.05), "s", "Time constant of the motors.", 0.001, 2),
    P("model.delay_s", _each(0.005), "s", "Delay from PX4's rate loop to the motors.", 0, 0.5),
    P("model.damping", _each(0.0), "1/s", "Damping of the body rate.", 0, 100),
    P("model.yaw_lead_s", 0.0, "s", "Lead time constant of the yaw moment.", 0, 5),
    P("model.thrust_m_s2", 25.0, "m/s²", "Acceleration per unit of normalised thrust, at hover.", 1, 1000),
    P("model.hover_thrust", 0.5, "", "Hover thrust when the model was identified.", 0.05, 0.95),
    P("model.drag", 0.0, "1/s", "Horizontal linear drag coefficient.", 0, 2),
    P("model.link_delay_s", 0.03, "s", "Delay from a motion until the companion's command reaches PX4.", 0, 1),
    P("model.gyro_noise", _each(0.002), "rad/s/√Hz", "White noise of the body rates.", 0, 10),
    P("model.velocity_noise", 0.03, "m/s/√s", "Random walk of the horizontal estimate.", 0, 100),
    P("model.uncertainty", 0.1, "", "The relative standard deviation of each of these values.", 0, 1),
)
_PROCESS = (
    P("recorder.directory", "flights", "", "The bag is written to `bag` in this folder, or to a new folder if that already exists."),
    P("realtime.priority", 0, "", "`SCHED_FIFO` priority of the supervisor and the loops; 0 leaves the scheduler alone.", 0, 99),
    P("realtime.cpus", "", "", "CPUs for the supervisor and the loops, such as `2,3`; empty for any."),
)


def _adaptation(loop: str, p0: float) -> list[Parameter]:
    at = f"adaptation.{loop}"
    table = [
        P(f"{at}.enabled", True, "", "Adapt this loop."),
        P(f"{at}.p0", p0, "", "Initial covariance P0: how fast the loop learns, at any sample rate.", above=0, high=1e6, live=True),
        P(f"{at}.sigma", _each(1.0), "", "σ: +1 when more output raises the measured quantity.", choices=(-1.0, 1.0)),
        P(f"{at}.iir", False, "", "Use a first-order IIR controller, with an adaptive pole, in place of the I and D regressors."),
        P(f"{at}.dead_zone", 0.0, _ERROR_UNITS[loop], "Learn nothing from errors below this.", 0, 100),
        P(f"{at}.gain_max", _each(0.0), "as P", "Keep the total P gain between the fixed gain and this; 0 leaves it unbounded.", 0, 100),
        P(f"{at}.oscillation_amplitude", 0.0, _ERROR_UNITS[loop], "An error that oscillates with this amplitude lowers the bound on the total gain; 0 turns the detector off.", 0, 100),
        P(f"{at}.oscillation_period_s", 1.0, "s", "Slower oscillations are left to the loops outside this one.", above=0, high=60),
    ]
    for term in TERMS[loop]:
        table += [
            P(f"{at}.mask.{term}", _each(float((loop, term) != ("velocity", "ff"))), "", "1 adapts this gain, 0 keeps its initial value.", choices=(0.0, 1.0)),
            P(f"{at}.theta0.{term}", _each(0.0), "", "The adaptive gain's initial value, θ0.", -1e3, 1e3),
        ]
    return table


_ADAPTATION = (
    P("adaptation.enabled", True, "", "Turn adaptation on."),
    P("adaptation.regressors", "flown", "", "`flown`: as in the paper's firmware. `printed`: as in its equations. `scaled`: one gain for each axis, which scales D along with P where `mask.d` is 1.", choices=("scaled", "flown", "printed")),
    P("adaptation.memory_s", 0.0, "s", "Forget what is older than this; the covariance stays below P0. 0 forgets nothing.", 0, 1e6),
    P("adaptation.leakage_s", 0.0, "s", "Gains that are no longer needed return to their initial values with this time constant; 0 keeps them.", 0, 1e6),
    P("adaptation.variable_forgetting", False, "", "Forget up to five times faster while the error is well above its usual size."),
    P("adaptation.anti_windup", False, "", "Learn nothing while the loop's output is saturated."),
    P("adaptation.filter_lag", 0.0, "", "Each of the retrospective filter's two lags, as a fraction of the loop's time constant; 0 is the paper's one-step delay.", 0, 10),
    P("adaptation.control_penalty", 0.0, "", "The weight R on the adaptive output in RCAC's cost, times the square of the gain's ceiling. With more, the gains settle further below the ceiling.", 0, 100),
    P("adaptation.noise_limit", 0.0, "m/s/√s", "A velocity estimate with a larger random walk lowers the horizontal `gain_max` of the outer three loops; 0 never does.", 0, 100),
    P("adaptation.model.enabled", False, "", "Identify the aircraft in flight, and keep the gains under a ceiling that is designed for it. `auto` and the guarded presets turn this on."),
    P("adaptation.model.probing", True, "", "Add a small test signal to identify the aircraft and to measure its margins. Without it, the ceiling is a cautious constant."),
    P("adaptation.model.sharpness", 0.0, "", "How high the ceiling is: -1 gives wider stability margins and less motor noise, and 1 gives closer tracking.", -1, 1),
    P("adaptation.model.floor", 0.8, "", "Has no effect. It is accepted so that older parameter files load.", 0, 1),
    P("adaptation.model.feedforward", True, "", "Feed the reference forward through the model."),
    P("adaptation.model.rcac", True, "", "Let RCAC move the gains. If off, they go straight to the ceiling."),
    P("adaptation.model.disturbance", True, "", "Estimate and cancel disturbances."),
    P("adaptation.rate.bandwidth", _each(0.0), "rad/s", "Stop raising the rate gain once the loop is this fast; 0 never stops.", 0, 200),
    *_adaptation("position", 0.01),
    *_adaptation("velocity", 0.001),
    *_adaptation("attitude", 0.01),
    *_adaptation("rate", 0.001),
)
# fmt: on

SCHEMA = {
    parameter.name: parameter
    for group in (
        _GENERAL,
        _ADAPTATION,
        _MODEL,
        _GAINS,
        _LIMITS,
        _MISSION,
        _EXTERNAL,
        _SAFETY,
        _PX4,
        _VEHICLE,
        _PROCESS,
    )
    for parameter in group
}
