"""Real PX4 SITL through the real agent, in real time. `pytest -s` shows the figures."""

import itertools
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from flying import COMMAND, environment, event_names, needs_ros
from real_px4 import Launch, Sitl, console, detuned, needs_launch, needs_px4

from adaptive_autopilot import messages as m
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.logs.bag import bag_messages
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.wire import channels

pytestmark = [needs_ros, needs_px4]
LEVELS = ("torque", "rates", "position")
NAV_RETURN = 5
ERROR = "position_rms_second_half_m"
CHANNELS = channels(layouts("1.16"))


def flown(folder, level, alpha_p, *arguments, px4_parameters=None):
    parameters, values = detuned(level, alpha_p)
    flags = [f"--set={name}={value}" for name, value in values.items()]
    parameters = (px4_parameters or parameters) | {"COM_OBL_RC_ACT": 4}  # land, and end the test
    with (
        Sitl(folder, level, parameters) as sitl,
        sitl.fly("--arm", *flags, *arguments) as flying,
    ):
        result = flying.result(3000)
    assert "disarmed" in event_names(result), flying.printed
    keys = ("duration_s", "position_rms_m", ERROR, "rate_rms_rad_s")
    print(
        "\nFIGURES",
        level,
        alpha_p,
        *arguments,
        *(f"{result[key]:.3f}" for key in keys),
        result["completed"],
    )
    return result | {"bag": flying.bag}


def recorded(bag, kind):
    channel = CHANNELS[kind]
    return [(ns * 1e-9, channel.decode(data)) for _, ns, data in bag_messages(bag, [channel.topic])]


def true_drop(sitl, last_s):
    """Return how far the vehicle truly sank in the last seconds of PX4's own log."""
    truth = sitl.ulog().get_dataset("vehicle_local_position_groundtruth").data
    down = truth["z"][truth["timestamp"] > truth["timestamp"][-1] - last_s * 1e6]
    return float(np.max(down - np.minimum.accumulate(down)))


@pytest.mark.parametrize("level", LEVELS)
def test_adaptation_recovers_detuned_gains(tmp_path, level):
    # With these fixed gains, the bias of PX4's velocity estimate alone holds it 0.9 m off.
    radius = ("--set", "mission.acceptance_radius_m=1.5")
    fixed = flown(tmp_path / "fixed", level, 0.3, "--preset", "paper", "--no-adapt", *radius)
    adaptive = flown(tmp_path / "robust", level, 0.3, *radius)
    assert adaptive["completed"]
    assert adaptive[ERROR] < 0.5 * fixed[ERROR]
    assert adaptive["duration_s"] < fixed["duration_s"]
    # The paper's law may run away, as it did for its authors. Then the limits must catch it.
    paper = flown(tmp_path / "paper", level, 0.3, "--preset", "paper", *radius)
    assert paper[ERROR] < fixed[ERROR] if paper["completed"] else "limit" in event_names(paper)


@pytest.mark.parametrize("node", ["position_loop", "attitude_loop", "mission", "recorder"])
@pytest.mark.parametrize("level", LEVELS)
def test_killing_a_node_loses_little_height(tmp_path, level, node):
    hold = ("--set", "safety.after_handover=hold")
    with (
        Sitl(tmp_path, level) as sitl,
        sitl.fly("figure-eight", "--arm", *hold, vehicle="px4") as flying,
    ):
        flying.wait_for("lift-off")
        time.sleep(11)
        os.kill(flying.nodes()[node], signal.SIGKILL)
        killed = time.monotonic()
        time.sleep(3)
        before_interrupt = flying.printed
        flying.process.send_signal(signal.SIGINT)
        flying.result()
        since_kill = time.monotonic() - killed
    drop = true_drop(sitl, since_kill + 0.5)
    print(f"\nFIGURES {level} {node} lost {drop:.2f} m", end=" ")
    assert drop < 1.0
    assert sitl.ulog().get_dataset("vehicle_status").data["nav_state"][-1] == m.NAV_HOLD
    if node == "recorder":
        assert "dies" not in before_interrupt
        assert "handed-over" in flying.printed
        return
    assert f"{node.replace('_', '-')}-dies" in before_interrupt
    if node != "mission":
        # PX4 publishes its status in the cycle in which it applies the new level.
        died = recorded(
            flying.bag, m.PositionOutput if node == "position_loop" else m.AttitudeOutput
        )[-1][0]
        asked = next(at for at, d in recorded(flying.bag, m.Guidance) if d.phase is m.Phase.HOLDING)
        applied = next(at for at, _ in recorded(flying.bag, m.Status) if at > asked)
        print(f"take-over {1e3 * (applied - died):.0f} ms")
        assert applied - died < 0.15


@pytest.mark.parametrize("level", LEVELS)
def test_the_pilot_hands_over_and_takes_back(tmp_path, level):
    with Sitl(tmp_path, level) as sitl, sitl.fly("hover", vehicle="px4") as flying:
        flying.wait_for("ready")
        time.sleep(6)
        assert "armed" not in flying.printed
        console("commander", "takeoff")
        time.sleep(12)
        console("commander", "mode", "offboard")
        flying.wait_for("engaged", 5)
        time.sleep(6)
        console("commander", "mode", "auto:loiter")
        flying.wait_for("pilot-takeover", 5)
        time.sleep(3)
        flying.process.send_signal(signal.SIGINT)
        flying.result()
    (flight,) = read_flights(flying.bag)
    first = flight.tracked & (flight.time_s < flight.time_s[flight.tracked][0] + 2.0)
    bump = np.abs(flight.columns["position_error"][first]).max()
    print(f"\nFIGURES {level} pick-up error {bump:.2f} m")
    assert bump < 0.5

    left = [
        at for at, status in recorded(flying.bag, m.Status) if status.nav_state == m.NAV_OFFBOARD
    ][-1]
    switched = next(at for at, _ in recorded(flying.bag, m.Status) if at > left)
    for kind, channel in CHANNELS.items():
        if channel.topic.startswith("fmu/in"):
            assert all(at < switched + 0.05 for at, _ in recorded(flying.bag, kind))
    modes = sitl.ulog().get_dataset("vehicle_status").data["nav_state"]
    assert np.count_nonzero(np.diff((modes == m.NAV_OFFBOARD).astype(int)) == 1) == 1


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    return flown(tmp_path_factory.mktemp("stock"), "rates", 1.0, "--no-adapt", "--duration", 100)


@pytest.mark.parametrize("alpha_p", [1.0, 0.3])
def test_ten_minutes_end_calm_and_the_exported_gains_fly(tmp_path, stock, alpha_p):
    result = flown(tmp_path / "learning", "rates", alpha_p, "--duration", 600)
    assert result["completed"]
    assert result[ERROR] < stock[ERROR]
    assert not [each for each in result["oscillations"] if each["end_s"] > 300]

    exported = tmp_path / "gains.params"
    subprocess.run(
        [*COMMAND, "export", result["bag"], "--out", exported], env=environment(), check=True
    )
    arguments = ("--no-adapt", "--px4-params", exported, "--duration", 100)
    tuned = flown(
        tmp_path / "tuned", "rates", 1.0, *arguments, px4_parameters=read_px4_parameters(exported)
    )
    assert tuned["completed"]
    assert tuned[ERROR] < 1.2 * stock[ERROR]


@pytest.mark.parametrize("loss_action", [5, 0, 4])
@pytest.mark.parametrize("cause", ["battery", "geofence"])
def test_px4s_return_survives_the_end_of_our_stream_unless_it_is_told_to_land(
    tmp_path, cause, loss_action
):
    parameters = {"COM_OBL_RC_ACT": loss_action, "COM_LOW_BAT_ACT": 3, "GF_ACTION": 3}
    with Sitl(tmp_path, "rates", parameters) as sitl, sitl.fly("--arm", vehicle="px4") as flying:
        flying.wait_for("lift-off")
        time.sleep(9)
        if cause == "battery":
            console("param", "set", "SIM_BAT_MIN_PCT", 6)
            console("param", "set", "SIM_BAT_DRAIN", 2)
        else:
            console("param", "set", "GF_MAX_HOR_DIST", 5)
        flying.wait_for("px4-failsafe", 30)
        time.sleep(9)
    modes = [status.nav_state for _, status in recorded(flying.bag, m.Status)]
    print(f"\nFIGURES {cause} {loss_action}", [mode for mode, _ in itertools.groupby(modes)])
    assert modes[-1] == (m.NAV_LAND if loss_action == 4 else NAV_RETURN)


@needs_launch
def test_the_sitl_launch_file_flies_sih_and_ends(tmp_path):
    with Launch(tmp_path, "simulator:=sih") as launch:
        result = launch.result()
    assert result["completed"]
    assert result["status"] == 0
