"""Search simulated flights for unsafe behaviour, and print a `sim` command for each case.

The options that you give stay fixed, and everything else is chosen at random from --seed.
To continue after an interruption, run the same command with the same --out.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

from ..text.terminal import printable
from .batch_options import add_worker_options, base_values, count
from .options import add_flight_options, flags_from, sim_command

if TYPE_CHECKING:
    from ..search.sweeps.batch import Batch
    from ..search.sweeps.flight import Case, Result

_SEED = "vehicle.seed"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_options(parser)
    add = parser.add_argument
    add(
        "--flights",
        type=count,
        default=200,
        metavar="N",
        help="number of random flights (default: 200)",
    )
    add(
        "--shrink",
        type=lambda text: 0 if text == "0" else count(text),
        default=2,
        metavar="N",
        help="simplify the N smallest violations of each kind (default: 2)",
    )
    add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..search.stress.draw import draw
    from ..search.stress.invariants import HARD
    from ..search.stress.search import run_case
    from ..search.sweeps.batch import Batch, workers

    held, flags = base_values(args, draws_setpoints=True), flags_from(args)
    seed = int(str(held.pop(_SEED, 0)))
    flags.pop(_SEED, None)
    draw(held, seed, 0)
    cases: list[Case] = [{"seed": seed, "flight": number} for number in range(args.flights)]
    with workers(args.jobs, args.dask):
        batch = Batch(args.out, held, run_case, "stress")
        try:
            results = batch.run(cases, "searching")
            found = _violations(batch, cases, results, args.shrink)
        except KeyboardInterrupt:
            print(f"Interrupted; continue with --out {batch.folder}", file=sys.stderr)
            raise
    for each in found:
        each["hard"] = each["invariant"] in HARD
        each["command"] = sim_command(args, each["values"] | flags)
    unflyable = [sim_command(args, each["values"] | flags) for each in results if each["unflyable"]]

    from ..search.stress.page import write_page

    hard, page = sum(each["hard"] for each in found), batch.folder / "report.html"
    headline = f"{args.flights} flights: {hard} hard and {len(found) - hard} soft violations"
    write_page(page, batch.base, headline, found, unflyable)
    # A journal that an earlier release began does not say how its twins ended.
    ahead = [each["completed"] - each.get("twin_completed", each["completed"]) for each in results]
    summary = {
        "flights": args.flights,
        "completed": sum(result["completed"] for result in results),
        "saved": ahead.count(1),
        "lost": ahead.count(-1),
        "unflyable": len(unflyable),
        "unflyable_commands": unflyable,
        "violations": [{k: v for k, v in each.items() if k != "values"} for each in found],
        "report": str(page),
    }
    (batch.folder / "stress.json").write_text(json.dumps(summary, indent=1))
    lines = [f"{headline}.", *_kinds(found)]
    if any(ahead):
        saved, lost = ahead.count(1), ahead.count(-1)
        lines.append(f"{saved} were completed only with adaptation, and {lost} only without it.")
    if unflyable:
        lines.append(
            f"{len(unflyable)} hit the ground or flew away on a tune that cannot fly the aircraft."
        )
    lines.append(f"Report: {page}")
    print(*map(printable, lines), sep="\n", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        print(json.dumps(summary))
    return 1 if found else 0


def _violations(
    batch: Batch, cases: list[Case], results: list[Result], shrink: int
) -> list[dict[str, Any]]:
    """Return one for each invariant that each flight breaks, by kind and then smallest first."""
    from ..search.stress.invariants import HARD, SOFT
    from ..search.stress.search import size_of

    broken = {
        name: sorted(
            (pair for pair in zip(cases, results, strict=True) if name in pair[1]["violations"]),
            key=lambda pair: size_of(pair[1]["values"]),
        )
        for name in HARD | SOFT
    }
    wanted = [case | {"shrink": name} for name in broken for case, _ in broken[name][:shrink]]
    smaller = iter(batch.run(wanted, "shrinking"))
    found = []
    for name, pairs in broken.items():
        simplified = [(case, next(smaller)) for case, _ in pairs[:shrink]]
        simplified.sort(key=lambda pair: size_of(pair[1]["values"]))
        found += [
            {
                "invariant": name,
                "detail": result["violations"][name],
                "flight": case["flight"],
                "values": result["values"],
            }
            for case, result in simplified + pairs[shrink:]
            if name in result["violations"]  # unless an earlier release began the journal
        ]
    return found


def _kinds(found: list[dict[str, Any]]) -> list[str]:
    lines = []
    for name, number in Counter(each["invariant"] for each in found).items():
        smallest = next(each for each in found if each["invariant"] == name)
        lines += [f"  {name}, {number} in all: {smallest['detail']}", f"    {smallest['command']}"]
    return lines
