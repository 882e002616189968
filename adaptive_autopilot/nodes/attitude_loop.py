"""The `attitude_loop` node: f2q, G_q and G_ω."""

from __future__ import annotations

from ..loops.logic import AttitudeLoopLogic
from ..messages import AttitudeOutput, Identification, OuterDesign, PositionOutput
from .loop_shell import LoopShell
from .shell import run


def main() -> None:
    loops = ("attitude", "rate")
    run(
        lambda: LoopShell(
            "attitude_loop",
            AttitudeLoopLogic,
            loops,
            (AttitudeOutput, OuterDesign),
            (PositionOutput,),
            (Identification,),
        )
    )


if __name__ == "__main__":
    main()
