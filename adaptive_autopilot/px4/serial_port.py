"""Why a serial port cannot be used, and what to do about it."""

from __future__ import annotations

import contextlib
import errno
import grp
import os
import termios
from pathlib import Path

from ..errors import InputError
from .local_processes import holders

_USUAL_PORTS = ("serial/by-id/*", "ttyUSB*", "ttyACM*", "ttyAMA*", "ttyTHS*")


def baud_constant(baud: str) -> int:
    """Return the speed as termios names it."""
    if not (baud.isdecimal() and int(baud) > 0 and hasattr(termios, f"B{baud}")):
        raise InputError(f"{baud!r} is not a serial port's speed; use one such as 57600 or 921600")
    return int(getattr(termios, f"B{baud}"))


def open_port(device: str) -> int:
    """Return a descriptor that does not block. Linux lets two programs share a port, and then each
    gets a part of the bytes, so a port that another program has open is refused.
    """
    users = holders(os.path.realpath(device))
    try:
        port = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    except OSError as error:
        raise InputError(_explained(device, error, users)) from error
    if os.isatty(port) and not users:
        return port
    is_port = os.isatty(port)
    os.close(port)
    raise InputError(
        _busy(device, users) if is_port else f"{device} is not a serial port; {_other_ports()}"
    )


def _explained(device: str, error: OSError, users: list[str]) -> str:
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"the serial port {device} does not exist; {_other_ports()}"
    if error.errno == errno.EBUSY:
        return _busy(device, users)
    if error.errno != errno.EACCES:
        return f"the serial port {device} cannot be opened: {error.strerror}"
    group = "dialout"
    with contextlib.suppress(OSError, KeyError):
        group = grp.getgrgid(os.stat(device).st_gid).gr_name
    if group in ("tty", "root"):
        advice = (
            "if a login console runs on it, turn that off (serial-getty or nvgetty); then give "
            "the port to the group dialout, and join that group"
        )
    else:
        advice = f"run `sudo usermod -aG {group} $USER`, then log out and in again"
    return f"you are not permitted to use the serial port {device}; {advice}"


def _busy(device: str, users: list[str]) -> str:
    """The port may be MAVLink's, and then link:=none would not help."""
    return (
        f"the serial port {device} is in use by {', '.join(users) or 'another program'}; stop that "
        "program. If it is the XRCE-DDS agent on its own port, keep it and launch with link:=none"
    )


def _other_ports() -> str:
    found = [str(path) for pattern in _USUAL_PORTS for path in sorted(Path("/dev").glob(pattern))]
    if found:
        return f"this computer has {', '.join(found)}"
    return "check the cable, and read `sudo dmesg` after you plug it in"
