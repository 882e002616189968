"""Finds px4_msgs: the user's own if it imports, or else one compiled from `px4.layouts`."""

from __future__ import annotations

import ctypes
import fcntl
import hashlib
import importlib
import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..parameters.schema import Value
from .layouts import MESSAGES, Layout, layouts
from .releases import release_of

_ROS_TYPES = {"boolean": "bool", "float": "float32", "double": "float64"}
_CMAKE = """\
cmake_minimum_required(VERSION 3.16)
project(px4_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
file(GLOB definitions RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(px4_msgs ${definitions})
ament_package()
"""
_MANIFEST = """\
<package format="3">
  <name>px4_msgs</name>
  <version>0.0.0</version>
  <description>The PX4 messages that adaptive_autopilot uses.</description>
  <maintainer email="nobody@example.invalid">adaptive_autopilot</maintainer>
  <license>BSD-3-Clause</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError("rclpy is missing; source your ROS 2 install, or `pip install '.[ros]'`")


def load_px4_msgs(release: str) -> Any:
    """Return the module `px4_msgs.msg`. `release` matters only if it has to be compiled."""
    require_ros()
    try:
        return importlib.import_module("px4_msgs.msg")
    except ModuleNotFoundError:
        sys.modules.pop("px4_msgs", None)  # a source checkout imports as an empty namespace
    prefix = compiled_px4_msgs(release)
    # ROS opens type support by bare name. It finds a loaded library without LD_LIBRARY_PATH.
    for library in sorted(prefix.glob("lib/*.so")):
        ctypes.CDLL(str(library))
    sys.path.insert(0, str(next(prefix.glob("**/px4_msgs/__init__.py")).parents[1]))
    return importlib.import_module("px4_msgs.msg")


def installed_release() -> dict[str, Value]:
    """Return `px4.release` as the user's own px4_msgs implies it, or nothing without one."""
    try:
        module = importlib.import_module("px4_msgs.msg")
    except ModuleNotFoundError:
        return {}
    return {"px4.release": release_of(layouts_of(module))}


def layouts_of(module: Any) -> dict[str, Layout]:
    """Return the layouts as this px4_msgs has them, so that a release we do not list works too."""
    found = {}
    for name in MESSAGES:
        kind = getattr(module, name, None)
        if kind is None:
            raise InputError(f"px4_msgs has no {name}; install its branch for PX4 1.14 or later")
        fields = [
            (re.sub(r"^\w+", lambda base: _ROS_TYPES.get(base[0], base[0]), ros_type), field)
            for field, ros_type in kind.get_fields_and_field_types().items()
        ]
        found[name] = Layout(name, fields, getattr(kind, "MESSAGE_VERSION", 0))
    return found


def compiled_px4_msgs(release: str) -> Path:
    """Return the install prefix of our own px4_msgs, and compile it first if it is not cached."""
    definitions = {name: layout.definition() for name, layout in layouts(release).items()}
    identity = (
        definitions,
        _CMAKE,
        sys.implementation.cache_tag,
        importlib.metadata.version("rclpy"),
    )
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "adaptive_autopilot"
    prefix = (
        cache / f"px4_msgs-{release}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:12]}"
    )
    if prefix.exists():
        return prefix
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not prefix.exists():
            print(f"Compiling px4_msgs for PX4 {release}, once, into {prefix}", file=sys.stderr)
            with tempfile.TemporaryDirectory(dir=cache) as work:
                _compile(definitions, Path(work), cache / "build.log")
                (Path(work) / "install").rename(prefix)
    return prefix


def _compile(definitions: dict[str, str], work: Path, log: Path) -> None:
    (work / "msg").mkdir()
    for name, text in definitions.items():
        (work / "msg" / f"{name}.msg").write_text(text)
    (work / "CMakeLists.txt").write_text(_CMAKE)
    (work / "package.xml").write_text(_MANIFEST)
    environment = dict(os.environ)
    for name, first in (("PATH", sysconfig.get_path("scripts")), ("AMENT_PREFIX_PATH", sys.prefix)):
        environment[name] = os.pathsep.join(filter(None, (first, os.environ.get(name))))
    for tool in ("cmake", "ninja", "c++"):
        if shutil.which(tool, path=environment["PATH"]) is None:
            raise InputError(
                f"px4_msgs is missing, and compiling it needs `{tool}`; install either"
            )
    configure = [
        *("cmake", "-S.", "-Bbuild", "-GNinja", "-DBUILD_TESTING=OFF"),
        f"-DCMAKE_INSTALL_PREFIX={work / 'install'}",
        f"-DCMAKE_PREFIX_PATH={sys.prefix}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        "-DCMAKE_INSTALL_RPATH=$ORIGIN",
    ]
    with log.open("w") as output:
        for command in (configure, ["ninja", "-Cbuild", "install"]):
            with subprocess.Popen(
                command,
                cwd=work,
                env=environment,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            ) as process:
                for line in process.stdout or ():
                    output.write(line)
                    _show_progress(line)
            if process.returncode:
                raise InputError(f"px4_msgs did not compile; {log} says why")


def _show_progress(line: str) -> None:
    step = re.match(r"\[(\d+)/(\d+)\]", line)
    if step:
        done, total = int(step[1]), int(step[2])
        if sys.stderr.isatty():
            print(f"\r  step {done} of {total}", end="\n" * (done == total), file=sys.stderr)
        elif done % 20 == 0:
            print(f"  step {done} of {total}", file=sys.stderr)
