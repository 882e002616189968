import json
import random
import subprocess
import sys
from importlib.util import find_spec

import pytest
import yaml
from bad_input import assert_loads_or_refuses, damaged_bytes, damaged_trees, refusal

from adaptive_autopilot.parameters.files import read_parameter_file, write_parameter_file
from adaptive_autopilot.parameters.schema import SCHEMA

CLEAN = """\
/**:
  ros__parameters:
    use_sim_time: false
    qos_overrides: {/tf: {publisher: {depth: 10}}}
    alpha_p: 1
    px4.release: 1.15
    adaptation:
      rate: {p0: 5e-06, sigma: -1}
      velocity.p0: 1e-3
    safety:
      # max_tilt_deg: 70
/uav1/position_loop:
  ros__parameters:
    alpha_p: 1.0
    gains.position.p: [1, 0.5, 2e0]
"""
AWKWARD_TEXT = ["", "1e-3", "y", "true", "007", 'a "b": #c\\d', "Flüge 飛行 \U0001f681", " a\nb "]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "x500.yaml").write_text(text)
        return read_parameter_file(tmp_path / "x500.yaml")

    return read


def test_nested_and_dotted_keys_of_all_sections_make_one_set(read):
    assert read(CLEAN) == {
        "alpha_p": 1.0,
        "px4.release": "1.15",
        "adaptation.rate.p0": 0.000005,
        "adaptation.rate.sigma": (-1.0, -1.0, -1.0),
        "adaptation.velocity.p0": 0.001,
        "gains.position.p": (1.0, 0.5, 2.0),
    }


@pytest.mark.parametrize("node", ["mission", "/recorder", "/a/b/vehicle", "/a/**", "/**/mission"])
def test_a_section_may_name_any_of_our_nodes_in_any_namespace(read, node):
    section = {"ros__parameters": {"alpha_p": 0.3}}
    assert read(yaml.safe_dump({node: section})) == {"alpha_p": 0.3}
    assert read(yaml.safe_dump({"uav1": {node: section}})) == {"alpha_p": 0.3}


def test_another_packages_section_is_left_alone(read):
    assert read(CLEAN + "camera:\n  ros__parameters: {fps: 30}\n") == read(CLEAN)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN + "mission: {ros__parameters: {alpha_p: 0.3}}", "alpha_p is 1.0 under"),
        (CLEAN + "atitude_loop: {ros__parameters: {}}", "did you mean attitude_loop?"),
        (CLEAN + "autopilot: {ros__parameters: {level: rates}}", "no node 'autopilot'"),
        (CLEAN + "autopilot: {ros__parameters: {alfa_p: 0.3}}", "no node 'autopilot'"),
        (CLEAN + "  level: torque", "'level' is not inside ros__parameters"),
        (CLEAN + "    gains: {position: {p: 1}}", "'gains.position.p' is set twice"),
        (CLEAN + "    alpha_p: 1.0", "already set on line 14"),
        (CLEAN + "    hover_trust: 0.4", "did you mean hover_thrust?"),
        (CLEAN + "    hover_thrust: .nan", "finite"),
        (CLEAN + "    hover_thrust: 0,4", "decimal point"),
        ("/**: {ros_parameters: {alpha_p: 1}}", "two underscores"),
        ("ros__parameters: {alpha_p: 1}", "no node name"),
        ("alpha_p: 0.3", "begin the file with `/**:`"),
        ("camera: {ros__parameters: {fps: 30}}", "no section for mission"),
        ("", "holds no ROS 2 parameters"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_ros_would_pass_over_in_silence_is_refused(read, text, cause):
    message = refusal(read, text)
    assert cause in message
    assert "x500.yaml" in message


def test_written_values_read_back_exactly(tmp_path):
    rng = random.Random(0)
    for text in AWKWARD_TEXT:
        values = {name: parameter.default for name, parameter in SCHEMA.items()} | {
            "recorder.directory": text,
            "adaptation.rate.p0": 10 ** rng.uniform(-30, 5),
            "adaptation.rate.theta0.p": (rng.uniform(-1, 1), 1e-7, -0.0),
        }
        write_parameter_file(tmp_path / "out.yaml", values)
        assert repr(read_parameter_file(tmp_path / "out.yaml")) == repr(values)


_READ_WITH_RCL = """
import json, sys, rclpy
rclpy.init(args=["test", "--ros-args", "--params-file", sys.argv[1]])
node = rclpy.create_node("mission", automatically_declare_parameters_from_overrides=True)
values = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
print(json.dumps(values, default=list))
"""


@pytest.mark.skipif(find_spec("rclpy") is None, reason="rclpy is not installed")
@pytest.mark.parametrize("everything", [True, False])
def test_ros_reads_a_written_file_with_the_same_types(tmp_path, monkeypatch, everything):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "OFF")
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    values = {name: parameter.default for name, parameter in SCHEMA.items()}
    values |= {"adaptation.rate.p0": 5e-06, "recorder.directory": "1e-3", "realtime.cpus": "y"}
    values = values if everything else {}
    write_parameter_file(tmp_path / "out.yaml", values)
    (tmp_path / "read.py").write_text(_READ_WITH_RCL)
    command = [sys.executable, tmp_path / "read.py", tmp_path / "out.yaml"]
    seen = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert json.dumps({name: seen[name] for name in values}) == json.dumps(values)


def test_no_damaged_file_ends_in_a_traceback(tmp_path):
    trees = map(yaml.safe_dump, damaged_trees(yaml.safe_load(CLEAN), 250))
    contents = [*damaged_bytes(CLEAN.encode(), 400), *trees]
    assert_loads_or_refuses(read_parameter_file, tmp_path / "damaged.yaml", contents)
