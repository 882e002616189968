"""The serial ports and UDP sockets on which a vehicle speaks MAVLink."""

from __future__ import annotations

import contextlib
import errno
import os
import select
import socket
import termios
import tty
from typing import Any

from ..errors import InputError
from .serial_port import baud_constant, open_port

_SCHEMES = ("serial:", "udpin:", "udpout:")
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
    """One that listens answers the first sender, and hears only that one from then on."""

    def __init__(self, address: str, listens: bool) -> None:
        host, _, port = address.partition(":")[2].rpartition(":")
        if not (host and port.isdecimal() and 0 < int(port) < 65536):
            raise InputError(f"{address}: give an address and a port, as in udpin:10.41.10.1:14550")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._peer: Any = None if listens else (host, int(port))
        try:
            (self._socket.bind if listens else self._socket.connect)((host, int(port)))
        except OSError:
            self.close()
            raise

    def read(self, timeout_s: float) -> bytes:
        with contextlib.suppress(ConnectionRefusedError):  # PX4 is still starting
            if select.select([self._socket], [], [], timeout_s)[0]:
                data, sender = self._socket.recvfrom(65536)
                if self._peer is None:
                    self._peer = sender
                    self._socket.connect(sender)
                return data
        return b""

    def write(self, data: bytes) -> None:
        if self._peer is not None:
            with contextlib.suppress(ConnectionRefusedError):
                self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


Link = _Serial | _Udp


def is_link(source: str) -> bool:
    return source.startswith(_SCHEMES)


def open_link(address: str) -> Link:
    scheme, _, place = address.partition(":")
    return _Serial(place) if scheme == "serial" else _Udp(address, listens=scheme == "udpin")
