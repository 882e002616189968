"""Reading PX4's parameters from a stand-in for its MAVLink."""

import contextlib
import os
import socket
import threading
import tty

import pytest
from mavlink_vehicle import Vehicle, common

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.px4 import mavlink_parameters, mavlink_session
from adaptive_autopilot.settings.on_board import OnBoard

VALUES = {"MC_ROLLRATE_P": 0.08, "MPC_THR_HOVER": 0.35, "MAV_SYS_ID": 7, "COM_FLTMODE1": -1}


def test_all_parameters_are_read_despite_loss_and_nothing_is_written():
    vehicle = Vehicle(VALUES, lost=[1])
    with vehicle.on_udp() as address:
        on_board = OnBoard(address, "1.16")
    assert on_board.px4 == VALUES
    assert (on_board["hover_thrust"], on_board["px4.system_id"]) == (0.35, 7)
    kinds = {message.get_type() for message in vehicle.heard}
    assert kinds == {"HEARTBEAT", "PARAM_REQUEST_LIST", "PARAM_REQUEST_READ"}
    assert vehicle.heard[0].type != common.MAV_TYPE_GCS


def test_udpout_works_again_with_a_px4_that_keeps_its_first_partner():
    with Vehicle(VALUES).on_udp() as address:
        assert OnBoard(address, "1.16").px4 == OnBoard(address, "1.16").px4 == VALUES


def test_udpin_hears_px4s_broadcast():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as end:
        end.bind(("127.0.0.1", 0))
        end.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            port = free.getsockname()[1]
        codec = common.MAVLink(None, 7, 1)
        beat = codec.heartbeat_encode(2, 12, 0, 0, 0).pack(codec)
        timer = threading.Timer(0.5, end.sendto, (beat, ("127.255.255.255", port)))
        timer.start()
        with mavlink_session.session(f"udpin:127.0.0.1:{port}") as px4:
            assert px4.system == 7
        timer.join()


def test_they_are_read_from_a_serial_port():
    near, far = os.openpty()
    tty.setraw(far)
    device = os.ttyname(far)
    os.close(far)

    def read():
        with contextlib.suppress(OSError):  # until the other end is open
            return os.read(near, 4096)
        return b""

    with Vehicle(VALUES).serving(near, read, lambda data: os.write(near, data)):
        assert OnBoard(f"serial:{device}:115200", "1.16").px4 == VALUES
    os.close(near)


def test_a_partial_list_is_refused(monkeypatch):
    monkeypatch.setattr(mavlink_parameters, "_SILENCE_S", 0.3)
    with Vehicle(VALUES, lost=[0], answers_again=False).on_udp() as address:  # noqa: SIM117
        with pytest.raises(InputError, match="sent 3 of its 4 parameters"):
            OnBoard(address, "1.16")


def test_a_silent_link_is_named(monkeypatch):
    monkeypatch.setattr(mavlink_session, "HEARTBEAT_WAIT_S", 0.2)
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
