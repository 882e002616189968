"""Against a small parameter server on loopback or a pseudo-terminal, which answers as PX4 does."""

import contextlib
import os
import select
import socket
import struct
import threading
import tty

import pytest

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.px4 import mavlink_parameters
from adaptive_autopilot.settings.on_board import OnBoard

common = pytest.importorskip("pymavlink.dialects.v20.common", reason="needs pymavlink")
VALUES = {"MC_ROLLRATE_P": 0.08, "MPC_THR_HOVER": 0.35, "MAV_SYS_ID": 7, "COM_FLTMODE1": -1}


@contextlib.contextmanager
def vehicle(end, read, write, lost=(), answers_again=True):
    """Yield the messages that it hears. It stays silent until it hears one, as PX4's USB does."""
    codec, heard, done = common.MAVLink(None, 7, 1), [], threading.Event()

    def send(index):
        name, value = list(VALUES.items())[index]
        kind = 6 if isinstance(value, int) else 9
        (field,) = struct.unpack("<f", struct.pack("<i" if kind == 6 else "<f", value))
        write(codec.param_value_encode(name.encode(), field, kind, len(VALUES), index).pack(codec))

    def serve():
        while not done.is_set():
            ready = select.select([end], [], [], 0.02)[0]
            for message in codec.parse_buffer(read() if ready else b"") or ():
                heard.append(message)
                if message.get_type() == "HEARTBEAT":
                    write(b"noise" + codec.heartbeat_encode(2, 12, 0, 0, 0).pack(codec))
                elif message.get_type() == "PARAM_REQUEST_LIST":
                    write(codec.param_value_encode(b"_HASH_CHECK", 0, 5, 4, 65535).pack(codec))
                    for index in set(range(len(VALUES))) - set(lost):
                        send(index)
                elif answers_again:
                    send(message.param_index)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield heard
    finally:
        done.set()
        thread.join()


@contextlib.contextmanager
def on_udp(**options):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))

        def read():
            data, sender = end.recvfrom(4096)
            end.connect(sender)
            return data

        with vehicle(end, read, end.send, **options) as heard:
            yield f"udpout:127.0.0.1:{end.getsockname()[1]}", heard


def test_all_parameters_are_read_despite_loss_and_nothing_is_written():
    with on_udp(lost=[1]) as (address, heard):
        on_board = OnBoard(address, "1.16")
    assert on_board.px4 == VALUES
    assert (on_board["hover_thrust"], on_board["px4.system_id"]) == (0.35, 7)
    kinds = {message.get_type() for message in heard}
    assert kinds == {"HEARTBEAT", "PARAM_REQUEST_LIST", "PARAM_REQUEST_READ"}
    assert heard[0].type != common.MAV_TYPE_GCS


def test_they_are_read_from_a_serial_port():
    near, far = os.openpty()
    tty.setraw(far)
    device = os.ttyname(far)
    os.close(far)

    def read():
        with contextlib.suppress(OSError):  # until the other end is open
            return os.read(near, 4096)
        return b""

    with vehicle(near, read, lambda data: os.write(near, data)):
        assert OnBoard(f"serial:{device}:115200", "1.16").px4 == VALUES
    os.close(near)


def test_a_partial_list_is_refused(monkeypatch):
    monkeypatch.setattr(mavlink_parameters, "_SILENCE_S", 0.3)
    with on_udp(lost=[0], answers_again=False) as (address, _):  # noqa: SIM117
        with pytest.raises(InputError, match="sent 3 of its 4 parameters"):
            OnBoard(address, "1.16")


def test_a_silent_link_is_named(monkeypatch):
    monkeypatch.setattr(mavlink_parameters, "_HEARTBEAT_WAIT_S", 0.2)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no MAVLink heartbeat"):
            OnBoard(f"udpout:127.0.0.1:{silent.getsockname()[1]}", "1.16")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("udpin:14550", "give an address and a port"),
        ("udpout:127.0.0.1:99999", "give an address and a port"),
        ("serial:/nowhere/tty", "does not exist"),
        ("serial:/nowhere/tty:12345", "not a serial port's speed"),
    ],
)
def test_a_bad_address_is_refused(address, cause):
    with pytest.raises(InputError, match=cause):
        OnBoard(address, "1.16")
