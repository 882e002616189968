"""The whole flow over DDS, with the built-in vehicle and a stand-in for PX4's MAVLink."""

import time

from flying import Flying, needs_ros
from mavlink_vehicle import Vehicle

from adaptive_autopilot.px4.parameter_files import read_px4_parameters

pytestmark = needs_ros


def test_the_pilot_is_told_and_the_flights_folder_gets_the_gains(tmp_path):
    vehicle = Vehicle({})
    with vehicle.on_udp() as link:
        arguments = ("autotune", "--alpha-p", 0.3, "--speed", 3, f"--set=px4.mavlink={link}")
        with Flying(tmp_path, *arguments) as flying:
            assert flying.result()["completed"]
    heard = "".join(each.text for each in vehicle.of_kind("STATUSTEXT"))
    places = [heard.index(f"Autotune {each}") for each in ("ready", "is tuning", "off", "done")]
    assert places == sorted(places)
    folder, deadline = tmp_path / "flight", time.monotonic() + 60
    while not (folder / "gains.params").exists() and time.monotonic() < deadline:
        time.sleep(0.2)
    gains, restore = (read_px4_parameters(folder / f"{n}.params") for n in ("gains", "restore"))
    assert gains.keys() <= restore.keys()
    assert gains["MPC_XY_P"] > restore["MPC_XY_P"]
    assert (folder / "report.html").is_file()
