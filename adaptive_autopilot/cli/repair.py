"""Write a repaired copy of a bag. The original is not changed.

PX4's topics and this package's are renamed in the copy, so playing them sends no commands. MAVROS
topics are not renamed.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from .results import refuse_ulog


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="BAG", help="a bag's folder or storage file")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the copy (default: BAG-repaired, beside the bag)",
    )


def run(args: argparse.Namespace) -> int:
    from ..logs.bag import Bag
    from ..logs.repair import repair_bag

    refuse_ulog(args.bag, "repair")
    bag = Bag(args.bag)
    named = args.bag.resolve()
    if named.name == "metadata.yaml":
        named = named.parent
    target = args.out or named.with_name(f"{named.name if named.is_dir() else named.stem}-repaired")
    result = repair_bag(bag, target)
    for fault in result.damage:
        print(fault)
    print(f"Saved {result.messages} messages ({result.span_s:.2f} s) in {target}")
    return 0
