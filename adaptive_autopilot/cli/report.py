"""Analyse or compare flights from bags and ULogs, and write one HTML report."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from ..errors import InputError
from ..text.terminal import printable
from .results import check_targets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "logs",
        nargs="+",
        type=Path,
        metavar="LOG",
        help="a bag, a ULog or a folder of ULogs; several are compared",
    )
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="the HTML file, or a folder for it (default: NAME-report.html)",
    )
    add("--csv", type=Path, metavar="DIR", help="also write the samples, events and gains as CSV")
    add("--figures", type=Path, metavar="DIR", help="also write each plot as a file")
    add(
        "--format",
        choices=("pdf", "svg", "png"),
        default="pdf",
        help="file format for --figures (default: pdf)",
    )
    add("--overwrite", action="store_true", help="replace earlier results")
    add("--json", action="store_true", help="print the results as one JSON object")


def run(args: argparse.Namespace) -> int:
    from ..analysis.memo import remembering

    with remembering():
        return _report(args)


def _report(args: argparse.Namespace) -> int:
    from ..analysis.file_names import file_stems
    from ..analysis.metrics import summarise
    from ..analysis.verdict import verdicts, warnings
    from ..logs.reader import read_all
    from ..report import write_report

    flights = read_all(args.logs)
    page = args.out
    if page is None:
        stem = file_stems(flights[:1])[0]
        page = Path(f"{stem}-report.html" if len(flights) == 1 else f"{stem}-comparison.html")
    elif page.is_dir() or not page.suffix:
        page /= "report.html"
    check_targets([page, args.csv, args.figures], args.logs, args.overwrite)

    write_report(flights, page)
    try:
        if args.csv:
            from ..analysis.csv_tables import write_tables

            write_tables(flights, args.csv)
        if args.figures:
            from ..analysis.plots.files import write_figures

            write_figures(flights, args.figures, args.format)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from error

    summaries = [summarise(flight) for flight in flights]
    stream = sys.stderr if args.json else sys.stdout
    for flight, summary, findings in zip(
        flights, summaries, verdicts(flights, summaries), strict=True
    ):
        summary["warnings"] = warnings(findings)
        lines = [f"{finding.topic}: {finding.text}" for finding in findings]
        lines += [note for note in flight.notes if not any(note in line for line in lines)]
        print(*map(printable, [flight.name, *lines]), sep="\n  ", file=stream)
    print(printable(f"Report: {page}"), file=stream)
    if args.json:
        print(json.dumps({"flights": summaries, "report": str(page)}))
    return 0
