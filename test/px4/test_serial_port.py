import errno
import os

import pytest

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.px4.serial_port import open_port


def test_a_port_is_refused_only_while_a_program_has_it_open():
    near, far = os.openpty()
    device = os.ttyname(far)
    with pytest.raises(InputError, match=rf"is in use by .* \(process {os.getpid()}\)"):
        open_port(device)
    os.close(far)
    os.close(open_port(device))
    os.close(near)


def test_a_missing_port_and_a_plain_file_are_distinguished(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_port(str(tmp_path / "tty"))
    (tmp_path / "tty").touch()
    with pytest.raises(InputError, match="is not a serial port"):
        open_port(str(tmp_path / "tty"))


def test_a_forbidden_port_names_the_group_to_join(monkeypatch):
    def forbidden(*_):  # root, which may run the tests, is never refused
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", forbidden)
    with pytest.raises(InputError, match="usermod -aG dialout"):
        open_port("/nowhere/tty")
