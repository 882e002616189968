"""Simulate a grid or a random sample of settings in parallel, and write a table and a plot.

Run the same command with the same --out to continue after an interruption.
"""

from __future__ import annotations

import argparse
import json
import sys

from ..text.terminal import printable
from .batch_options import add_batch_options, base_values, count
from .options import assignment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_options(parser, seeds=1)
    add = parser.add_argument
    add(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=VALUES",
        help="a parameter or p0_scale, with a,b,c or LOW:HIGH:COUNT[:log]; may be repeated",
    )
    add(
        "--random",
        type=count,
        default=0,
        metavar="N",
        help="fly N random points instead of the grid",
    )


def run(args: argparse.Namespace) -> int:
    from ..parameters.settings import Settings
    from ..search.sweeps.axes import SEED, cases_of, parse_axis
    from ..search.sweeps.batch import Batch, workers
    from ..search.sweeps.flight import case_settings
    from ..search.sweeps.table import limits, rows_of, write_table

    base = base_values(args)
    axes = [parse_axis(*assignment(text, "--vary")) for text in args.vary]
    first = Settings(base).integer(SEED)
    cases = cases_of(axes, args.random, range(first, first + args.seeds))
    case_settings(base, cases[0])
    with workers(args.jobs, args.dask):
        batch = Batch(args.out, base)
        table, plot = batch.folder / "results.csv", batch.folder / "sweep.png"
        try:
            rows = rows_of(list(zip(cases, batch.run(cases), strict=True)))
        except KeyboardInterrupt:
            print(f"Interrupted; continue with --out {batch.folder}", file=sys.stderr)
            raise
        finally:
            write_table(rows_of(batch.flown()), table)

    from ..search.sweeps.plot import write_plot

    write_plot(rows, axes, not args.random, plot)
    found = [] if args.random else limits(rows, [axis.name for axis in axes])
    completed = sum(row["completed"] for row in rows)
    lines = [f"{completed} of {len(rows)} flights completed."]
    for limit in found:
        where = f"{limit['axis']} {limit['fails_at']} ({limit['cause']})"
        verdict = "no failure" if limit["fails_at"] is None else f"first fails at {where}"
        lines.append(f"  {limit['group'] or 'all'}: {verdict}")
    lines += [f"Table: {table}", f"Plot: {plot}"]
    print(*map(printable, lines), sep="\n", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        print(
            json.dumps({"flights": rows, "limits": found, "table": str(table), "plot": str(plot)})
        )
    return 0
