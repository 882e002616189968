"""Builds for colcon as plain Python, and for pip with a compiled core where there is a compiler."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path
from typing import Any

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "adaptive_autopilot"
NODES = (
    "mission",
    "position_loop",
    "attitude_loop",
    "identifier",
    "recorder",
    "messenger",
    "vehicle",
)

# The modules directly in these folders are compiled: they hold all that runs for each sample.
COMPILED = (
    "control/*",
    "messages",
    "missions",
    "loops",
    "diagnosis",
    "identifier",
    "supervisor",
    "sim",
)
# But these run a few times in a flight, or spend their time in numpy.
NOT_COMPILED = re.compile(
    r"/(__init__|design/(designer|sensitivity)"
    r"|identification/(fitting|responses)|laws/ceiling|diagnosis/(?!trim)\w+"
    r"|identifier/(?!logic)\w+|missions/(external|placement|projection|simulation)"
    r"|supervisor/transitions|sim/(faults|population|recording))\.py$"
)
# Most of the time goes to these. They get -O2, and the rest -O1, which compiles in half the time.
HOTTEST = re.compile(
    r"/(maths/(filters|rotations|vectors)|cascade/(?!tuning)\w+"
    r"|sim/(actuators|autopilot|body|estimator|gyro|noise|onboard))\.c$"
)
HOTTEST_FILE = "build/hottest.c"

ROS_TOOLS = ["catkin_pkg", "cmake>=3.20,<4", "ninja"]
ROS_MESSAGES = ["diagnostic", "geometry", "nav", "sensor", "std", "trajectory"]


def ros_wheels(rclpy: str, interfaces: str, generators: dict[str, str]) -> list[str]:
    """Return rclpy from PyPI, and what compiles px4_msgs. Never mix these with a ROS install."""
    return [
        f"ros-rclpy[fastrtps]=={rclpy}",
        *(f"ros-{name}-msgs=={interfaces}" for name in ROS_MESSAGES),
        f"ros-std-srvs=={interfaces}",
        *(f"ros-{name}=={version}" for name, version in generators.items()),
        *ROS_TOOLS,
    ]


KILTED = ros_wheels(
    "9.1.2",
    "5.5.1",
    {
        "rosidl-default-generators": "1.7.1",
        "rosidl-core-generators": "0.3.1",
        "ament-cmake": "2.7.3",
        "ament-cmake-include-directories": "2.7.3",
        "ament-cmake-ros-core": "0.14.5",
        "ament-package": "0.17.2",
    },
)
JAZZY = ros_wheels(
    "7.1.6",
    "5.3.6",
    {
        "rosidl-default-generators": "1.6.0",
        "rosidl-core-generators": "0.2.0",
        "ament-cmake": "2.5.4",
        "ament-cmake-include-directories": "2.5.4",
        "ament-cmake-ros": "0.12.0",
        "ament-cmake-gmock": "2.5.4",
        "ament-cmake-gtest": "2.5.4",
        "ament-cmake-pytest": "2.5.4",
        "ament-package": "0.16.4",
        "python-cmake-module": "0.11.1",
    },
)


def compiled_core() -> list[Extension]:
    plain = os.environ.get("ADAPTIVE_AUTOPILOT_PLAIN") == "1"
    if "bdist_wheel" not in sys.argv or plain or not can_compile():
        return []
    from mypyc.build import mypycify

    sources = [
        path
        for folder in COMPILED
        for path in sorted(glob(f"{PACKAGE}/{folder}/*.py"))
        if not NOT_COMPILED.search(path)
    ]
    options = ["--ignore-missing-imports", "--follow-imports=silent", "--config-file="]
    # Otherwise mypy also reads every library that is already installed, which adds up to a minute.
    options.append("--no-site-packages")
    extensions = mypycify(
        [*options, *sources],
        group_name=f"{PACKAGE}._core",
        opt_level="1",
        debug_level="0",
        multi_file=True,
    )
    core = extensions[0]  # each of the others only imports one module from it
    core.sources = with_hottest_joined(core.sources)
    # With a file for each module, mypyc looks for its own header in the wrong folder.
    core.include_dirs = [*core.include_dirs, f"build/{PACKAGE}"]
    # Fused multiply-adds, the default on ARM, would round differently from plain Python.
    core.extra_compile_args = [*core.extra_compile_args, "-ffp-contract=off", "-fno-plt"]
    # mypyc makes warnings errors, and which ones its code causes depends on the compiler.
    core.extra_compile_args.append("-Wno-error")
    return extensions


def with_hottest_joined(c_files: list[str]) -> list[str]:
    """In one file, the vector arithmetic can be inlined. It takes the longest, so it goes first."""
    hottest = [path for path in c_files if HOTTEST.search(path.replace("___", "/"))]
    includes = "".join(f'#include "{os.path.basename(path)}"\n' for path in hottest)
    Path(HOTTEST_FILE).write_text(includes, encoding="utf-8")
    return [HOTTEST_FILE, *(path for path in c_files if path not in hottest)]


class ParallelBuild(build_ext):
    """setuptools builds extensions in parallel, but not the many files of one."""

    def build_extensions(self) -> None:
        compile_in_turn, cores = self.compiler.compile, os.cpu_count() or 1

        def compile_at_once(sources: list[str], **options: Any) -> list[str]:
            def compile_one(source: str) -> str:
                flags = [*options["extra_postargs"], *(["-O2"] if source == HOTTEST_FILE else [])]
                return compile_in_turn([source], **options | {"extra_postargs": flags})[0]

            with ThreadPoolExecutor(cores) as pool:
                return list(pool.map(compile_one, sources))

        self.compiler.compile, self.parallel = compile_at_once, cores
        super().build_extensions()


def can_compile() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    probe = [*compiler, f"-I{sysconfig.get_path('include')}", "-fsyntax-only", "-xc", "-"]
    try:
        return subprocess.run(probe, input=b"#include <Python.h>\n", check=False).returncode == 0
    except OSError:
        return False


scripts = [f"adaptive-autopilot = {PACKAGE}.cli.main:main"]
if not {"bdist_wheel", "editable_wheel", "dist_info"} & set(sys.argv):
    # For `ros2 run`. pip would put these plain names on the user's PATH.
    scripts += [f"{node} = {PACKAGE}.nodes.{node}:main" for node in NODES]

setup(
    name=PACKAGE,
    version="0.1.0",
    description="Retrospective cost adaptive control for multicopters that run stock PX4.",
    license="BSD-3-Clause",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={
        PACKAGE: ["py.typed", "data/*.xml", "data/*/*"],
        "": ["*.css", "*.js", "*.html"],
    },
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/launch", glob("launch/*.launch.py")),
        (f"share/{PACKAGE}/config", glob("config/*")),
        (f"share/{PACKAGE}/examples", glob("examples/*.py")),
    ],
    ext_modules=compiled_core(),
    cmdclass={"build_ext": ParallelBuild},
    install_requires=[
        "joblib>=1.4",
        "lz4",
        "matplotlib>=3.5",
        "mcap>=1.1",
        "numpy>=1.21",
        "optuna>=3",
        "plotly>=6",
        "pyulog>=1.0",
        "PyYAML>=5.4",
        "rosbags>=0.10",
        "scipy>=1.8",
        "tqdm",
        "zstandard",
    ],
    extras_require={
        "ros": KILTED,
        "ros-jazzy": JAZZY,
        "lint": ["import-linter==2.18", "mypy==2.5.0", "ruff==0.17.8", "types-PyYAML"],
        "mavlink": ["pymavlink>=2.4.37"],
        "rotorpy": ["rotorpy>=3"],
        "dask": ["dask[distributed]"],
        "benchmarks": ["foundation-policy", "psutil", "rotorpy>=3"],
        "test": [
            "hypothesis",
            "pymavlink>=2.4.37",
            "pytest",
            "pytest-xdist",
            "rotorpy>=3",
            "selenium",
        ],
    },
    entry_points={"console_scripts": scripts},
    zip_safe=False,
)
