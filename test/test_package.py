"""The package as a whole: its layers, its generated page and its compiled core."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from flying import environment

import adaptive_autopilot
from adaptive_autopilot.cli import reference
from adaptive_autopilot.messages.events import EVENTS
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.parameters.schema import SCHEMA
from adaptive_autopilot.settings.reference import page
from adaptive_autopilot.settings.resolve import resolve

ROOT = Path(__file__).parents[1]


def imported_by(*modules):
    code = f"import sys, json, {', '.join(modules)}; print(json.dumps(list(sys.modules)))"
    return set(json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment())))


def test_the_control_law_imports_nothing_else_of_ours_and_no_numpy():
    loops = [
        f"adaptive_autopilot.control.cascade.{name}"
        for name in ("position", "velocity", "attitude", "rate")
    ]
    imported = imported_by(*loops)
    assert "numpy" not in imported
    folders = {name.split(".")[1] for name in imported if name.startswith("adaptive_autopilot.")}
    assert folders <= {"control", "_core__mypyc"}


def test_only_the_nodes_import_ros():
    modules = [
        f"adaptive_autopilot.{name}"
        for name in ("cli.main", "launching.outcome", "sim.recording", "launching.graph")
    ]
    assert "rclpy" not in imported_by(*modules)


def test_flight_nodes_import_no_analysis():
    pytest.importorskip("rclpy", reason="rclpy is not installed")
    nodes = [
        f"adaptive_autopilot.nodes.{name}"
        for name in ("mission", "position_loop", "attitude_loop", "recorder")
    ]
    assert not {"matplotlib", "plotly", "adaptive_autopilot.analysis"} & imported_by(*nodes)


def test_the_parameter_page_is_what_the_schema_gives():
    assert (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8") == page()


def test_the_reference_page_is_what_the_code_gives():
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == reference.page()


def test_the_parameter_page_has_every_parameter():
    listed = set(re.findall(r"^\| `([^`]+)`", page(), re.M))
    assert [name for name in SCHEMA if not {name, name.split(".", 2)[-1]} & listed] == []


def test_the_listed_events_are_those_in_the_source():
    folders = ("supervisor", "loops", "identifier", "nodes", "sim", "px4", "diagnosis")
    paths = [path for each in folders for path in (ROOT / "adaptive_autopilot" / each).glob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    calls = r'(?:Event\(|_tell\(|_say\(|_enter\(\s*IdentifierState\.\w+,)\s*"([a-z0-9-]+)"'
    listed = {name for groups in EVENTS.values() for names in groups for name in names.split()}
    assert set(re.findall(calls, source)) - listed == set()
    assert {name for name in listed if f'"{name}"' not in source} == set()


def test_the_manuals_links_lead_somewhere():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
            target = path.parent / file if file else path
            assert target.exists(), (path.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
                assert anchor in anchors, (path.name, file, anchor)


def test_the_version_is_the_same_everywhere():
    for name in ("package.xml", "setup.py", "CITATION.cff"):
        assert (
            re.search(r'^ *<?version[>=:] ?"?([\d.]+)', (ROOT / name).read_text(), re.M)[1]
            == adaptive_autopilot.__version__
        )


@pytest.mark.parametrize("name", ["x500", "paper"])
def test_the_example_parameter_files_load(name):
    values = read_parameter_file(ROOT / "config" / f"{name}.yaml")
    assert values.items() <= resolve(values).values.items()


@pytest.mark.parametrize(
    "arguments",
    [
        "--level torque --alpha-p 0.3 --scenario wind --fault link-gap@12",
        "--preset paper --airframe sih --scenario slung-load --fault attitude-loop-dies@20",
    ],
)
def test_the_compiled_core_flies_exactly_as_the_plain_one(tmp_path, arguments):
    def output(words, **extra):
        command = [sys.executable, "-m", "adaptive_autopilot", *words.split()]
        return subprocess.run(
            command, cwd=tmp_path, env=os.environ | extra, capture_output=True, text=True
        ).stdout

    installed, plain = {"PYTHONPATH": ""}, {"PYTHONPATH": str(ROOT)}
    if "compiled" not in output("--version", **installed):
        pytest.skip("no compiled core is installed; `pip install .` builds one")
    assert "plain" in output("--version", **plain)
    flights = [json.loads(output(f"sim {arguments} --json", **each)) for each in (installed, plain)]
    assert flights[0]["position_rms_m"] == flights[1]["position_rms_m"]
    assert flights[0]["events"] == flights[1]["events"]
