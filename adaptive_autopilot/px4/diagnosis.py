"""Diagnose problems with the link from what was observed, and suggest a fix for each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .. import messages as m
from ..control.cascade.signals import is_usable
from ..parameters.settings import Settings
from .findings import Finding
from .local_agent import LocalAgent, no_topics
from .round_trips import RoundTrips, judge
from .wire import INPUTS, Channel

# The slowest odometry (Hz) and longest interval (s, 99th percentile) that each level can fly on.
LINK_NEEDS = {"torque": (80.0, 0.025), "rates": (45.0, 0.05), "position": (10.0, 0.2)}
_LONGEST_GAP_S = 0.4
_FASTER = "use a faster link (921600 baud or Ethernet)"
WATCHED = (m.Odometry, m.Status, m.LocalFrame)
_MATCHING_MSGS = "install the px4_msgs branch of your PX4 release, or without one set px4.release"
_SILENT_LINK = (
    "check that the agent still runs, that PX4 has power, and that the cable is connected"
)
BOOTING = ("agent", "connection", "time sync", "topics", "level", "position", "link")
"""The findings that a healthy PX4 passes through while it starts."""


@dataclass
class Observation:
    namespace: str = ""
    """Empty, or with a leading slash."""
    published: Sequence[str] = ()
    subscribed: Sequence[str] = ()
    """Topics that something other than this package subscribes to."""
    rivals: Sequence[str] = ()
    """Other nodes that publish the offboard heartbeat, or trajectory setpoints."""
    sizes: dict[type[m.Message], int] = field(default_factory=dict)
    latest: dict[type[m.Message], m.Message] = field(default_factory=dict)
    arrivals_s: list[float] = field(default_factory=list)
    """Of odometry."""
    agent: LocalAgent | None = None
    domain: int = 0
    trips: RoundTrips | None = None
    """Once they have been measured."""


def diagnose(
    seen: Observation, table: Mapping[type[m.Message], Channel], settings: Settings
) -> list[Finding]:
    """Return the findings, up to the first error: those after it would only be its echoes."""
    findings = []
    for finding in _findings(seen, table, settings):
        findings.append(finding)
        if finding.severity == "error":
            break
    return findings


def _findings(
    seen: Observation, table: Mapping[type[m.Message], Channel], settings: Settings
) -> Iterator[Finding]:
    yield _bridge(seen)
    yield _messages(seen, table, settings)
    yield _level(seen, table, settings.text("level"))
    status, frame = seen.latest[m.Status], seen.latest[m.LocalFrame]
    assert isinstance(status, m.Status)
    assert isinstance(frame, m.LocalFrame)
    if status.system_id != settings.integer("px4.system_id"):
        cause = f"PX4 is system {status.system_id}, and would ignore our commands"
        yield Finding("system id", "error", cause, f"set px4.system_id to {status.system_id}")
    odometry = seen.latest[m.Odometry]
    if frame.valid and isinstance(odometry, m.Odometry) and is_usable(odometry.state):
        yield Finding("position", "ok", "the estimate is valid", "")
    else:
        fix = "wait for a GPS fix, or start the motion capture; a heading to north is needed too"
        yield Finding("position", "error", "PX4 has no valid position in NED", fix)
    if seen.rivals:
        cause = f"another offboard publisher is running: {', '.join(seen.rivals)}"
        fix = (
            "stop it; two setpoint streams would conflict. "
            "To fly its setpoints, choose the mission external "
            f"and start it with {remaps(seen.namespace)}"
        )
        yield Finding("offboard", "error", cause, fix)
    yield from _link(seen, settings.text("level"))


def remaps(namespace: str) -> str:
    """Return the arguments that put a PX4 offboard node on top of the mission `external`."""
    rules = (
        f"-r {namespace}/fmu/in/{name}:={namespace}/{INPUTS}/{name}"
        for name in ("trajectory_setpoint", "offboard_control_mode")
    )
    return f"--ros-args {' '.join(rules)}"


def _bridge(seen: Observation) -> Finding:
    spaces = {t.partition("/fmu/out/")[0] for t in seen.published if "/fmu/out/" in t}
    if seen.namespace in spaces:
        return Finding("agent", "ok", f"PX4 publishes under {seen.namespace}/fmu/out", "")
    if spaces:
        found = ", ".join(sorted(space or "/" for space in spaces))
        cause = f"PX4 publishes in the namespace {found}, not in {seen.namespace or '/'}"
        return Finding("namespace", "error", cause, "pass that as the namespace")
    return no_topics(seen.agent, seen.domain)


def _messages(
    seen: Observation, table: Mapping[type[m.Message], Channel], settings: Settings
) -> Finding:
    """A booting PX4 creates its topics one by one, and its estimator starts last. So only a wrong
    name or size is a mismatch; silence is not.
    """
    silent = []
    for kind in WATCHED:
        channel = table[kind]
        assert channel.layout is not None
        topic = f"{seen.namespace}/{channel.topic}"
        twins = [t for t in seen.published if _unversioned(t) == _unversioned(topic)]
        if twins and topic not in twins:
            fix = _MATCHING_MSGS
            if not settings.flag("px4.topic_suffixes") or twins[0] == _unversioned(topic):
                fix += "; px4.topic_suffixes must be false under Zenoh, and true otherwise"
            return Finding("suffix", "error", f"PX4 publishes {twins[0]}, not {topic}", fix)
        size, wanted = seen.sizes.get(kind), channel.layout.struct.size
        if not twins or size is None:
            silent.append(topic)
        elif not wanted <= size < wanted + 4:  # DDS may pad to four bytes
            cause = f"px4_msgs does not match the firmware: {topic} has {size} bytes, not {wanted}"
            return Finding("px4_msgs", "error", cause, _MATCHING_MSGS)
    if not silent:
        return Finding("px4_msgs", "ok", "topic names and message sizes match the firmware", "")
    if silent[0] not in seen.published:
        fix = "wait for PX4 to start; if this lasts, add it to dds_topics.yaml, as in stock PX4"
        return Finding("topics", "error", f"PX4 does not publish {silent[0]} yet", fix)
    if not seen.sizes:
        cause = "PX4's topics exist, but nothing arrives"
        return Finding("agent", "error", cause, _SILENT_LINK)
    fix = f"wait for PX4 to start; if this lasts, {_MATCHING_MSGS}"
    return Finding("topics", "error", f"nothing has arrived on {silent[0]} yet", fix)


def _level(seen: Observation, table: Mapping[type[m.Message], Channel], level: str) -> Finding:
    for kind in (m.Heartbeat, m.Command, m.TrajectorySetpoint, *m.SETPOINTS[level]):
        topic = f"{seen.namespace}/{table[kind].topic}"
        if topic not in seen.subscribed:
            cause = f"PX4 does not listen on {topic}, which level {level} needs"
            return Finding(
                "level", "error", cause, "choose another level, or use PX4 1.15 or later"
            )
    return Finding("level", "ok", f"PX4 listens on every topic of level {level}", "")


def _link(seen: Observation, level: str) -> Iterator[Finding]:
    intervals = sorted(later - earlier for earlier, later in pairwise(seen.arrivals_s))
    rate = len(intervals) / sum(intervals) if any(intervals) else 0.0
    longest = intervals[math.ceil(0.99 * len(intervals)) - 1] if intervals else 0.0
    fast_enough = [name for name, (hz, s) in LINK_NEEDS.items() if rate >= hz and longest <= s]
    fits = [name for name in fast_enough if seen.trips is None or name in seen.trips.fit_levels()]
    best = next((name for name in ("rates", "position") if name in fits), "")
    measured = f"odometry comes at {rate:.0f} Hz, 99% within {longest * 1e3:.0f} ms"
    if intervals and intervals[-1] > _LONGEST_GAP_S:
        cause = f"{measured}, and stopped for {intervals[-1]:.1f} s, which would end any flight"
        yield Finding("link", "error", cause, _FASTER)
    elif level not in fast_enough:
        hz, seconds = LINK_NEEDS[level]
        cause = f"{measured}, and level {level} needs {hz:.0f} Hz and {seconds * 1e3:.0f} ms"
        yield Finding("link", "error", cause, _FASTER + f", or level {best}" * bool(best))
    elif seen.trips is None:
        yield Finding("link", "ok", f"{measured}; level {best} is recommended", "")
    else:
        yield Finding("link", "ok", measured, "")
        yield judge(seen.trips, level, best)


def _unversioned(topic: str) -> str:
    return re.sub(r"_v\d+$", "", topic)
