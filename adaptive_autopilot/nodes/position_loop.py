"""The `position_loop` node: G_r and G_v."""

from __future__ import annotations

from ..loops.logic import PositionLoopLogic
from ..messages import OuterDesign, PositionOutput
from .loop_shell import LoopShell
from .shell import run


def main() -> None:
    run(
        lambda: LoopShell(
            "position_loop",
            PositionLoopLogic,
            ("position", "velocity"),
            (PositionOutput,),
            (),
            (OuterDesign,),
        )
    )


if __name__ == "__main__":
    main()
