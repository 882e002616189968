"""Writes docs/reference.md: python -m adaptive_autopilot.cli.reference"""

from __future__ import annotations

import argparse
import sys
from collections import Counter

from ..messages.events import EVENTS
from ..px4.layouts import layouts
from ..px4.wire import channels
from .main import command_parsers

_INTRODUCTION = """\
# Commands, topics and events

`python -m adaptive_autopilot.cli.reference > docs/reference.md` writes this page from the code.

## Commands

Run `adaptive-autopilot COMMAND --help` for the meaning of each option. The exit status is 0 on
success, 1 if the flight or the check failed, and 2 for bad input. With `--json`, standard output is
one JSON object.
"""
_TOPICS = """
## Topics

Names are relative to the vehicle's namespace, and those of PX4 are for release 1.16. Units are SI,
and frames are NED and FRD. Subscribe with best-effort reliability, except to `events` and
`parameters`. Later releases may append columns to an array, but will not move any.
"""
_SHARED_BY = 5  # commands, for an option to be listed once


def page() -> str:
    return "\n".join([_INTRODUCTION, *_commands(), _TOPICS, *_topics(), *_events(), ""])


def _commands() -> list[str]:
    parsers = command_parsers(argparse.ArgumentParser())
    options = {
        name: [each.option_strings[-1] for each in parser._actions[1:] if each.option_strings]
        for name, parser in parsers.items()
    }
    counts = Counter(option for each in options.values() for option in each)
    shared = [each for each in options["sim"] if counts[each] >= _SHARED_BY]
    lines = []
    for name, parser in parsers.items():
        flies = set(shared) <= set(options[name])
        own = [f"`{each}`" for each in options[name] if not (flies and each in shared)]
        given = [str(each.metavar) for each in parser._actions if not each.option_strings]
        summary = (parser.description or "").splitlines()[0]
        listed = ", ".join(["the flight options"] * flies + own)
        lines.append(f"- **`{' '.join([name, *given])}`**: {summary} It takes {listed}.")
    return [*lines, f"\nThe flight options are {', '.join(f'`{each}`' for each in shared)}."]


def _topics() -> list[str]:
    table = channels(layouts("1.16")).values()
    lines = [f"- `{each.topic}` (`{each.type_name}`): {each.about}" for each in table if each.about]
    others = ", ".join(f"`{each.topic}`" for each in table if not each.about)
    return [*lines, f"\nThese carry `px4_msgs`: {others}."]


def _events() -> list[str]:
    lines = ["\n## Events\n\nEach event's `detail` gives its cause."]
    for heading, groups in EVENTS.items():
        lines.append(f"\n### {heading}\n")
        for names, meaning in groups.items():
            lines.append(f"- {', '.join(f'`{name}`' for name in names.split())}: {meaning}")
    return lines


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
