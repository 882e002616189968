"""Picks the subcommand, and turns bad input into one line and exit status 2."""

from __future__ import annotations

import argparse
import importlib
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from ..control.maths import least_squares
from ..errors import InputError

_COMMANDS = (
    "fly",
    "sim",
    "compare",
    "report",
    "check",
    "export",
    "apply",
    "identify",
    "replay",
    "repair",
    "sweep",
    "tune",
    "stress",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def is_compiled() -> bool:
    return not str(least_squares.__file__).endswith(".py")


def command_parsers(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    """Add every command to it."""
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = importlib.import_module(f".{name}", __package__)
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(
            name, help=summary, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run, refuse=command.error)
    return dict(commands.choices)


def run(arguments: Sequence[str]) -> int:
    parser = _Parser(
        prog="adaptive-autopilot", description="Adaptive control for multicopters on stock PX4."
    )
    core = "compiled core" if is_compiled() else "plain Python"
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__} ({core})")
    command_parsers(parser)
    try:
        args, unknown = parser.parse_known_args(arguments)
        if unknown:  # argparse would point to the program's help, not the command's
            args.refuse(f"unrecognized arguments: {' '.join(unknown)}")
        return int(args.run(args))
    except InputError as error:
        cause = str(error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        return 130
    print("error:", *cause.splitlines(), file=sys.stderr)
    return 2


def main() -> NoReturn:
    sys.exit(run(sys.argv[1:]))
