"""Search for the adaptation's hyperparameters for your airframe, and write them as YAML.

The best trial is kept only if it also beats the starting values on seeds that it was not tuned on.
Run the same command with the same --out to continue after an interruption.
"""

from __future__ import annotations

import argparse
import itertools
import json
import sys
from dataclasses import asdict

from ..errors import InputError
from .batch_options import add_batch_options, base_values, count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_options(parser, seeds=3)
    parser.add_argument(
        "--trials",
        type=count,
        default=48,
        metavar="N",
        help="number of settings to try (default: 48)",
    )


def run(args: argparse.Namespace) -> int:
    from ..parameters.files import write_parameter_file
    from ..parameters.schema import FORMAT_VERSION
    from ..search.sweeps.batch import Batch, workers
    from ..search.sweeps.tuner import tune
    from ..settings.resolve import resolve

    base = base_values(args)
    if not resolve(base).flag("adaptation.enabled"):
        raise InputError("there is nothing to tune with adaptation off; drop --no-adapt")
    with workers(args.jobs, args.dask):
        batch = Batch(args.out, base)
        start = resolve(batch.base)
        tuned = tune(batch, start, args.trials, args.seeds)
    values = (
        tuned.values if tuned.is_better else {name: start.values[name] for name in tuned.values}
    )
    own = {name: value for name, value in base.items() if name.startswith("adaptation.")}
    names = itertools.chain(["tuned"], (f"tuned_{number}" for number in itertools.count(2)))
    path = next(p for name in names if not (p := batch.folder / f"{name}.yaml").exists())
    write_parameter_file(
        path, {"format_version": FORMAT_VERSION, "preset": start.text("preset"), **own, **values}
    )
    stream = sys.stderr if args.json else sys.stdout
    print("On seeds that were not used for tuning:", file=stream)
    for name, score in (("start", tuned.before), ("tuned", tuned.after)):
        figures = f"error {score.error_m:.3f} m, body rate {score.rate_rad_s:.3f} rad/s"
        print(f"  {name}: {figures}, {score.failed} flights failed", file=stream)
    if not tuned.is_better:
        print(
            "The search found nothing better, so the file holds the starting values.", file=stream
        )
    print(f"Parameters: {path}", file=stream)
    if args.json:
        scores = {"before": asdict(tuned.before), "after": asdict(tuned.after)}
        print(
            json.dumps(
                {"improved": tuned.is_better, **scores, "values": values, "parameters": str(path)}
            )
        )
    return 0
