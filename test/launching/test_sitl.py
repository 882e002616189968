"""The start-up that `sitl.launch.py` gives PX4, run on a stand-in build's shell scripts."""

import configparser
import os
import subprocess
from pathlib import Path

import pytest
from simulated import settings

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.launching.sitl import gazebo_scene, px4_process, sitl_layers
from adaptive_autopilot.settings.resolve import resolve


def started(tmp_path):
    """Return each parameter as the modules would read it. As in PX4, the airframe comes first."""
    command, _ = px4_process(tmp_path / "build", tmp_path, settings(), "8888", "")
    rootfs = tmp_path / "px4"
    scripts = rootfs / "etc" / "init.d-posix"
    scripts.mkdir(parents=True)
    (scripts / "rcS").write_text(
        'PATH="$PATH:etc/init.d-posix"\npx4-param set NAV_DLL_ACT 2\n'
        ". px4-rc.simulator\ncp values at_start\n"
    )
    (scripts / "px4-rc.simulator").write_text("px4-param set IMU_INTEG_RATE 250\n")
    (tmp_path / "px4-param").write_text('#!/bin/sh\n[ $2 != TYPO ] && echo "$2 $3" >> values\n')
    (tmp_path / "px4-param").chmod(0o755)
    script = command[command.index("-s") + 1]
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    subprocess.run(["sh", script, "0"], cwd=rootfs, env=path, check=True, capture_output=True)
    return dict(line.split() for line in (rootfs / "at_start").read_text().splitlines())


def test_our_parameters_and_the_users_outlast_the_airframes(tmp_path, monkeypatch):
    monkeypatch.setenv("PX4_PARAM_IMU_INTEG_RATE", "200")
    monkeypatch.setenv("PX4_PARAM_COM_OBL_RC_ACT", "0")
    wanted = {"NAV_DLL_ACT": "0", "IMU_INTEG_RATE": "200", "COM_OBL_RC_ACT": "0"}
    assert wanted.items() <= started(tmp_path).items()


def test_a_users_parameter_that_px4_lacks_stops_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PX4_PARAM_TYPO", "1")
    with pytest.raises(subprocess.CalledProcessError) as failure:
        started(tmp_path)
    assert b"PX4_PARAM_TYPO" in failure.value.stdout


def test_a_value_that_is_no_number_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PX4_PARAM_MPC_XY_P", "1; halt")
    with pytest.raises(InputError, match="PX4_PARAM_MPC_XY_P"):
        started(tmp_path)


@pytest.fixture
def dump(tmp_path):
    (tmp_path / "racer.params").write_text("MPC_THR_HOVER 0.3\nMC_ROLL_P 5\n")
    return str(tmp_path / "racer.params")


def test_a_dump_gives_its_gains_but_the_simulated_vehicle_keeps_its_hover_thrust(dump):
    layers = sitl_layers(dump, [], {"vehicle.airframe": "x500"})
    assert resolve(*layers).number("hover_thrust") == 0.6
    assert resolve(*layers).vector("gains.attitude.p")[0] == 5
    assert "export PX4_PARAM_MPC_THR_HOVER=0.3" in layers[0].warnings[0]


def test_an_exported_hover_thrust_reaches_both_px4_and_the_nodes(tmp_path, monkeypatch, dump):
    monkeypatch.setenv("PX4_PARAM_MPC_THR_HOVER", "0.7")
    assert started(tmp_path)["MPC_THR_HOVER"] == "0.7"
    for px4_params in ("", dump):
        layers = sitl_layers(px4_params, [], {})
        assert resolve(*layers).number("hover_thrust") == 0.7
        assert not any(layer.warnings for layer in layers)


def test_a_dump_overrules_the_gains_of_a_parameter_file_but_not_its_hover_thrust(tmp_path, dump):
    file = tmp_path / "own.yaml"
    file.write_text("/**: {ros__parameters: {hover_thrust: 0.73, gains.attitude.p: 7}}")
    flown = resolve(*sitl_layers(dump, [str(file)], {}))
    assert flown.number("hover_thrust") == 0.73
    assert flown.vector("gains.attitude.p")[0] == 5


def test_a_world_or_model_that_px4_lacks_is_refused_with_the_nearest(tmp_path):
    for name in ("etc/init.d-posix/airframes/4001_gz_x500", "worlds/windy.sdf", "rootfs/gz_env.sh"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(f"export PX4_GZ_WORLDS={tmp_path}/worlds\n")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "px4-gz_bridge").touch()
    assert gazebo_scene(tmp_path, "windy", "x500")["PX4_GZ_WORLD"] == "windy"
    for world, model, nearest in (("windi", "x500", "windy"), ("windy", "x50", "x500")):
        with pytest.raises(InputError, match=nearest):
            gazebo_scene(tmp_path, world, model)


def test_a_px4_that_was_built_without_gazebo_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"built without Gazebo.*simulator:=sih"):
        gazebo_scene(tmp_path, "default", "x500")


def test_the_systemd_unit_confines_dds_on_every_ros_release():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(Path(__file__).parents[2] / "config" / "adaptive-autopilot.service")
    wanted = {"ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", "ROS_LOCALHOST_ONLY=1"}
    assert wanted <= set(unit["Service"]["Environment"].split())
