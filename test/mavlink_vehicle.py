"""A small MAVLink server on loopback or a pseudo-terminal, which answers as PX4 does."""

import contextlib
import math
import select
import socket
import struct
import threading

import pytest

common = pytest.importorskip("pymavlink.dialects.v20.common", reason="needs pymavlink")


class Vehicle:
    """It stays silent until it hears a message, as PX4's USB does."""

    def __init__(self, values, lost=(), answers_again=True):
        self.values, self.saved, self.heard = dict(values), dict(values), []
        self.armed, self.stuck = False, ()
        self.arms_after_writes = self.cut_after_messages = math.inf
        self._lost, self._answers_again = lost, answers_again
        self._codec = common.MAVLink(None, 7, 1)

    def of_kind(self, kind):
        return [message for message in self.heard if message.get_type() == kind]

    @contextlib.contextmanager
    def serving(self, end, read, write):
        done = threading.Event()

        def serve():
            while not done.is_set():
                ready = select.select([end], [], [], 0.02)[0]
                for message in self._codec.parse_buffer(read() if ready else b"") or ():
                    if len(self.heard) < self.cut_after_messages:
                        self.heard.append(message)
                        for answer in self._answers(message):
                            write(b"noise" + answer.pack(self._codec))

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    @contextlib.contextmanager
    def on_udp(self):
        """Yield its link. Like PX4, it keeps its first partner for good."""
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as end:
            end.bind(("127.0.0.1", 0))

            def read():
                with contextlib.suppress(ConnectionRefusedError):
                    data, sender = end.recvfrom(4096)
                    end.connect(sender)
                    return data
                return b""

            def write(data):
                with contextlib.suppress(ConnectionRefusedError):
                    end.send(data)

            with self.serving(end, read, write):
                yield f"udpout:127.0.0.1:{end.getsockname()[1]}"

    def _value(self, index):
        name, value = list(self.values.items())[index]
        kind = 6 if isinstance(value, int) else 9
        (field,) = struct.unpack("<f", struct.pack("<i" if kind == 6 else "<f", value))
        return self._codec.param_value_encode(name.encode(), field, kind, len(self.values), index)

    def _answers(self, message):
        kind, names = message.get_type(), list(self.values)
        if kind == "HEARTBEAT" or getattr(message, "command", 0) == common.MAV_CMD_REQUEST_MESSAGE:
            self.armed = self.armed or len(self.of_kind("PARAM_SET")) >= self.arms_after_writes
            yield self._codec.heartbeat_encode(2, 12, 128 * self.armed, 0, 0)
        elif kind == "COMMAND_LONG":
            self.saved = dict(self.values)
            yield self._codec.command_ack_encode(message.command, 0)
        elif kind == "PARAM_REQUEST_LIST":
            yield self._codec.param_value_encode(b"_HASH_CHECK", 0, 5, 4, 65535)
            yield from (self._value(n) for n in range(len(names)) if n not in self._lost)
        elif kind == "PARAM_SET":
            if message.param_id not in self.stuck:
                self.values[message.param_id] = round(message.param_value, 6)
            yield self._value(names.index(message.param_id))
        elif kind == "PARAM_REQUEST_READ" and self._answers_again:
            if message.param_id in names:
                yield self._value(names.index(message.param_id))
            elif message.param_index >= 0:
                yield self._value(message.param_index)
