"""Every speed and memory benchmark in turn, for an idle machine: python benchmarks/speed.py"""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    for name in ("core_speed", "sim_speed", "node_speed", "resources"):
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
