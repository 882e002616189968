"""Shows that the search for harm can fail: python benchmarks/planted_bugs.py

It builds a copy of the package in which each bug can be switched on, and runs the same search with
each. A bug is told from the unchanged code if so many more flights gain a violation than lose one
that chance would do that once in a hundred times.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from flights import header, row
from scipy.stats import binomtest

ROOT = Path(__file__).parents[1]
_STEP = 50  # flights between two looks, so that a plain bug takes little time
_CHANCE = 0.01
_SWITCH = """import os


def planted(number: int) -> bool:
    return number == _NUMBER


_NUMBER = int(os.environ.get("PLANTED_BUG", "-1"))
"""


class Bug(NamedTuple):
    words: str
    path: str
    right: str
    """An expression that occurs once in that file."""
    wrong: str


BUGS = (
    Bug(
        "law: the yaw feedforward is reversed",
        "loops/attitude_controller.py",
        "self._yaw_rate(guidance)",
        "self._yaw_rate(guidance) * (1.0 - 2.0 * self._rate_law.share)",
    ),
    Bug(
        "law: the observer adds the disturbance",
        "loops/compensation.py",
        "scale(self._cancelled(), -1.0)",
        "self._cancelled()",
    ),
    Bug(
        "law: the feedforward leads three times too far",
        "loops/compensation.py",
        "design.tilt_lag * (1.0 if design.motors.effectiveness else _UNKNOWN_LEAD)",
        "3.0 * design.tilt_lag",
    ),
    Bug(
        "ceiling: it allows a sensitivity peak of 4",
        "control/design/designer.py",
        "1.0 / MAX_PEAK",
        "0.25",
    ),
    Bug(
        "ceiling: it ignores the link's delay",
        "identifier/experiment.py",
        "design(aircraft, self._paths, hertz, sharpness, limits_of(tuning))",
        "design(replace(aircraft, link_delay=0.0), self._paths, hertz, sharpness, "
        "limits_of(tuning))",
    ),
    Bug(
        "watch: it never lowers the ceiling",
        "loops/ceiling_keeper.py",
        "self.ceiling.lower(found, flown)",
        "False",
    ),
    Bug(
        "supervisor: it takes any stall for a death",
        "supervisor/supervisor.py",
        "flight.stalls.allows(now)",
        "False",
    ),
    Bug(
        "supervisor: it ignores estimator resets",
        "supervisor/active_flight.py",
        "add(self.offset, jump)",
        "self.offset",
    ),
)


def with_bug(source: str, number: int) -> str:
    bug, future = BUGS[number], "from __future__ import annotations\n"
    if source.count(bug.right) != 1:
        raise SystemExit(f"{bug.path} no longer holds {bug.right} exactly once")
    source = source.replace(bug.right, f"(({bug.wrong}) if planted({number}) else {bug.right})")
    switch = future + "from adaptive_autopilot.control.maths.planted import planted\n"
    return source if switch in source else source.replace(future, switch)


def build(folder: Path) -> Path:
    source, package = folder / "source", folder / "source" / "adaptive_autopilot"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "flights", "test"))
    (package / "control/maths/planted.py").write_text(_SWITCH, encoding="utf-8")
    for number, bug in enumerate(BUGS):
        path = package / bug.path
        path.write_text(with_bug(path.read_text(encoding="utf-8"), number), encoding="utf-8")
    install = ["pip", "install", "--quiet", "--no-deps", "--target", str(folder / "site")]
    subprocess.run([sys.executable, "-m", *install, str(source)], check=True)
    return folder / "site"


def violations(site: Path, number: int, flights: int, seed: int) -> set[tuple[int, str]]:
    """Return each flight's number with each invariant that it breaks."""
    options = f"--flights {flights} --seed {seed} --shrink 0 --out search{number} --json"
    done = subprocess.run(
        [sys.executable, "-m", "adaptive_autopilot", "stress", *options.split()],
        cwd=site.parent,
        env=os.environ | {"PYTHONPATH": str(site), "PLANTED_BUG": str(number)},
        capture_output=True,
        check=False,
    )
    if not done.stdout:
        raise SystemExit(done.stderr.decode())
    return {(each["flight"], each["invariant"]) for each in json.loads(done.stdout)["violations"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    looks = [*range(_STEP, args.flights, _STEP), args.flights]
    with tempfile.TemporaryDirectory() as folder:
        site = build(Path(folder))
        unchanged = violations(site, -1, args.flights, args.seed)
        header("Planted bugs", "bug", "told after", "flights worse, better", "most often by")
        for number, bug in enumerate(BUGS):
            for flights in looks:
                found = violations(site, number, flights, args.seed)
                usual = {each for each in unchanged if each[0] < flights}
                worse, better = ({n for n, _ in each} for each in (found - usual, usual - found))
                gained, lost = len(worse - better), len(better - worse)
                chance = binomtest(gained, max(gained + lost, 1), alternative="greater").pvalue
                if is_told := chance < _CHANCE / len(looks):
                    break
            kinds = Counter(name for _, name in found - usual).most_common(2)
            told = f"{flights} flights" if is_told else "**not told**"
            row((bug.words, told, f"{gained}, {lost}", ", ".join(f"`{k}`" for k, _ in kinds)))


if __name__ == "__main__":
    main()
