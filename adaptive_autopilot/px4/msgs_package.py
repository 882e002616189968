"""Finds px4_msgs: the user's own if it imports, or else one compiled from `px4.layouts`.

Likewise tf2_msgs, which has no wheel.
"""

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
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..parameters.schema import Value
from .layouts import MESSAGES, Layout, layouts
from .releases import release_of

# For each message, groups of a type, a prefix, and names with their values.
# What users' nodes read from px4_msgs. Each has the same value in every release that has it.
_CONSTANTS = {
    "VehicleStatus": """
        uint8 ARMING_STATE_ DISARMED=1 STANDBY=1 ARMED=2;
        uint8 NAVIGATION_STATE_ MANUAL=0 ALTCTL=1 POSCTL=2 AUTO_MISSION=3 AUTO_LOITER=4 AUTO_RTL=5
        ACRO=10 DESCEND=12 TERMINATION=13 OFFBOARD=14 STAB=15 AUTO_TAKEOFF=17 AUTO_LAND=18
        AUTO_FOLLOW_TARGET=19 AUTO_PRECLAND=20 ORBIT=21""",
    "VehicleCommand": """
        uint16 VEHICLE_CMD_ NAV_RETURN_TO_LAUNCH=20 NAV_LAND=21 NAV_TAKEOFF=22 DO_SET_MODE=176
        COMPONENT_ARM_DISARM=400;
        int8 ARMING_ACTION_ DISARM=0 ARM=1""",
    "VehicleCommandAck": """
        uint8 VEHICLE_CMD_RESULT_ ACCEPTED=0 TEMPORARILY_REJECTED=1 DENIED=2 UNSUPPORTED=3 FAILED=4
        IN_PROGRESS=5 CANCELLED=6""",
    "VehicleOdometry": """
        uint8 POSE_FRAME_ UNKNOWN=0 NED=1 FRD=2;
        uint8 VELOCITY_FRAME_ UNKNOWN=0 NED=1 FRD=2 BODY_FRD=3""",
}
_ROS_TYPES = {"boolean": "bool", "float": "float32", "double": "float64"}
_CMAKE = """\
cmake_minimum_required(VERSION 3.16)
project({package})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
{find}file(GLOB definitions RELATIVE ${{PROJECT_SOURCE_DIR}} msg/*.msg)
rosidl_generate_interfaces({package} ${{definitions}}{link})
ament_package()
"""
# A wheel's target names include folders of the machine that built it.
_FIND = """\
find_package({0} REQUIRED)
foreach(each {0} std_msgs builtin_interfaces)
  set(target ${{each}}::${{each}}__rosidl_generator_py)
  if(TARGET ${{target}})
    set_target_properties(${{target}} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endif()
endforeach()
"""
_MANIFEST = """\
<package format="3">
  <name>{package}</name>
  <version>0.0.0</version>
  <description>The messages that adaptive_autopilot uses.</description>
  <maintainer email="nobody@example.invalid">adaptive_autopilot</maintainer>
  <license>BSD-3-Clause</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""
_TF2 = {"TFMessage": "geometry_msgs/TransformStamped[] transforms\n"}


def constants(message: str, release: str) -> str:
    """Return the lines of a .msg file."""
    absent = "DISARMED=1" if release == "1.14" else "STANDBY=1"  # renamed in 1.15
    groups = (group.split() for group in _CONSTANTS.get(message, "").split(";") if group)
    return "".join(
        f"{kind} {prefix}{entry}\n"
        for kind, prefix, *entries in groups
        for entry in entries
        if entry != absent
    )


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError("rclpy is missing; source your ROS 2 install, or `pip install '.[ros]'`")


def load_px4_msgs(release: str) -> Any:
    """Return the module `px4_msgs.msg`. `release` matters only if it has to be compiled."""
    return _load("px4_msgs", lambda: compiled_px4_msgs(release))


def load_tf2_msgs() -> Any:
    """Return the module `tf2_msgs.msg`. Every ROS install has it, but the wheels do not."""
    return _load("tf2_msgs", lambda: _compiled("tf2_msgs", "tf", _TF2, "geometry_msgs"))


def _load(package: str, compiled: Callable[[], Path]) -> Any:
    require_ros()
    try:
        return importlib.import_module(f"{package}.msg")
    except ModuleNotFoundError:
        sys.modules.pop(package, None)  # a source checkout imports as an empty namespace
    prefix = compiled()
    # ROS opens type support by bare name. It finds a loaded library without LD_LIBRARY_PATH.
    for library in sorted(prefix.glob("lib/*.so")):
        ctypes.CDLL(str(library))
    sys.path.insert(0, str(next(prefix.glob(f"**/{package}/__init__.py")).parents[1]))
    return importlib.import_module(f"{package}.msg")


def search_paths(modules: Iterable[Any]) -> dict[str, str]:
    """Return what another process must add to its variables to import those of these modules that
    were compiled here.
    """
    sites = [Path(module.__file__).parents[2] for module in modules]
    ours = [(site, up) for site in sites for up in site.parents if up.parent == _cache()]
    paths = {
        "PYTHONPATH": os.pathsep.join(str(site) for site, _ in ours),
        "LD_LIBRARY_PATH": os.pathsep.join(str(prefix / "lib") for _, prefix in ours),
    }
    return paths if ours else {}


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
    definitions = {
        name: constants(name, release) + layout.definition()
        for name, layout in layouts(release).items()
    }
    return _compiled("px4_msgs", release, definitions)


def _compiled(package: str, variant: str, definitions: dict[str, str], needs: str = "") -> Path:
    cmake = _CMAKE.format(
        package=package,
        find=_FIND.format(needs) if needs else "",
        link=f" DEPENDENCIES {needs}" if needs else "",
    )
    identity = (
        definitions,
        cmake,
        sys.implementation.cache_tag,
        importlib.metadata.version("rclpy"),
    )
    cache, digest = _cache(), hashlib.sha256(repr(identity).encode()).hexdigest()[:12]
    prefix = cache / f"{package}-{variant}-{digest}"
    if prefix.exists():
        return prefix
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not prefix.exists():
            purpose = f"PX4 {variant}" if package == "px4_msgs" else variant
            print(f"Compiling {package} for {purpose}, once, into {prefix}", file=sys.stderr)
            with tempfile.TemporaryDirectory(dir=cache) as work:
                (Path(work) / "CMakeLists.txt").write_text(cmake)
                _compile(package, definitions, Path(work), cache / "build.log")
                (Path(work) / "install").rename(prefix)
    return prefix


def _cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "adaptive_autopilot"


def _compile(package: str, definitions: dict[str, str], work: Path, log: Path) -> None:
    (work / "msg").mkdir()
    for name, text in definitions.items():
        (work / "msg" / f"{name}.msg").write_text(text)
    (work / "package.xml").write_text(_MANIFEST.format(package=package))
    environment = dict(os.environ)
    for name, first in (("PATH", sysconfig.get_path("scripts")), ("AMENT_PREFIX_PATH", sys.prefix)):
        environment[name] = os.pathsep.join(filter(None, (first, os.environ.get(name))))
    for tool in ("cmake", "ninja", "c++"):
        if shutil.which(tool, path=environment["PATH"]) is None:
            raise InputError(
                f"{package} is missing, and compiling it needs `{tool}`; install either"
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
                raise InputError(f"{package} did not compile; {log} says why")


def _show_progress(line: str) -> None:
    step = re.match(r"\[(\d+)/(\d+)\]", line)
    if step:
        done, total = int(step[1]), int(step[2])
        if sys.stderr.isatty():
            print(f"\r  step {done} of {total}", end="\n" * (done == total), file=sys.stderr)
        elif done % 20 == 0:
            print(f"  step {done} of {total}", file=sys.stderr)
