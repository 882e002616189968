"""The serial ports and UDP sockets on which a vehicle speaks MAVLink."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import select
import socket
import termios
import tty
from typing import Any

from ..errors import InputError
from .serial_port import baud_constant, open_port

_SCHEMES = ("serial:", "udpin:", "udpout:")
_OUR_PORT = 14590  # none of those that PX4 and QGroundControl use
_ANY = "0.0.0.0"
_USUAL_BAUD = "57600"  # USB ignores it


class _Serial:
    def __init__(self, place: str) -> None:
        device, _, baud = place.rpartition(":")
        if not (device and baud.isdecimal()):  # a name in /dev/serial/by-path has colons too
            device, baud = place, _USUAL_BAUD
        speed = baud_constant(baud)
        self._port = open_port(device)
        tty.setraw(self._port)
        attributes = termios.tcgetattr(self._port)
        attributes[tty.CFLAG] |= termios.CLOCAL | termios.CREAD
        attributes[tty.ISPEED] = attributes[tty.OSPEED] = speed
        termios.tcsetattr(self._port, termios.TCSANOW, attributes)

    def read(self, timeout_s: float) -> bytes:
        if not select.select([self._port], [], [], timeout_s)[0]:
            return b""
        if data := os.read(self._port, 65536):
            return data
        raise OSError(errno.EIO, "the port was disconnected")

    def write(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._port, data)

    def close(self) -> None:
        os.close(self._port)


class _Udp:
    """PX4 keeps its first partner's address and port until it reboots, so ours never changes.

    Until it has a partner it broadcasts, which only a socket on every address hears. So one that
    listens answers the first sender that is on the given address's network, and hears only that.
    """

    def __init__(self, address: str, listens: bool) -> None:
        host, _, port = address.partition(":")[2].rpartition(":")
        if not (host and port.isdecimal() and 0 < int(port) < 65536):
            raise InputError(f"{address}: give an address and a port, as in udpin:10.41.10.1:14550")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._peer: Any = None if listens else (host, int(port))
        try:
            if listens:
                self._own_address = _own_address(host)
                self._socket.bind(("", int(port)))
            else:
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                self._socket.bind((_address_towards((host, int(port))), _OUR_PORT))
                self._socket.connect((host, int(port)))
        except OSError:
            self.close()
            raise

    def read(self, timeout_s: float) -> bytes:
        with contextlib.suppress(ConnectionRefusedError):  # PX4 is still starting
            if select.select([self._socket], [], [], timeout_s)[0]:
                data, sender = self._socket.recvfrom(65536)
                if self._peer is None and self._own_address in (_ANY, _address_towards(sender)):
                    self._peer = sender
                    self._socket.connect(sender)
                return data if self._peer is not None else b""
        return b""

    def write(self, data: bytes) -> None:
        if self._peer is not None:
            with contextlib.suppress(ConnectionRefusedError):
                self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


def _own_address(host: str) -> str:
    """Raises OSError unless this computer has that address."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind((host, 0))
        return str(probe.getsockname()[0])


def _address_towards(peer: tuple[str, int]) -> str:
    """Return this computer's address on the way there. Nothing is sent."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(peer)
        return str(probe.getsockname()[0])


Link = _Serial | _Udp


def is_usb(source: str) -> bool:
    """Whether it is the flight controller's own USB port, and not an adapter on a UART."""
    device = re.sub(r":\d+$", "", source.removeprefix("serial:"))
    return source.startswith("serial:") and "ttyACM" in os.path.realpath(device)


def is_link(source: str) -> bool:
    return source.startswith(_SCHEMES)


def open_link(address: str) -> Link:
    scheme, _, place = address.partition(":")
    return _Serial(place) if scheme == "serial" else _Udp(address, listens=scheme == "udpin")
