"""A serial cable made of two pseudo-terminals: python serial_link.py FOLDER BAUD

It makes the links FOLDER/px4 and FOLDER/companion, and each second prints how full the line from
PX4 was and how many bytes it dropped. While FOLDER/cut exists, nothing passes.
"""

import contextlib
import os
import sys
import time
import tty
from pathlib import Path

BITS_PER_BYTE = 10
PX4_BUFFER = 3000  # bytes, as on a Pixhawk 6C's TELEM2
COMPANION_BUFFER = 4096


class Wire:
    """One direction. What does not fit into the sender's transmit buffer is dropped."""

    def __init__(self, source, sink, capacity):
        self._source, self._sink, self._capacity = source, sink, capacity
        self._buffer, self._credit = b"", 0.0
        self.sent = self.dropped = 0

    def carry(self, size, connected):
        self._credit += size
        due, self._buffer = self._buffer[: int(self._credit)], self._buffer[int(self._credit) :]
        self._credit %= 1.0  # an idle line saves nothing up
        self.sent += len(due)
        with contextlib.suppress(OSError):  # nobody has that end open
            if due and connected:
                os.write(self._sink, due)
        with contextlib.suppress(OSError):
            self._buffer += os.read(self._source, 65536)
        self.dropped += max(len(self._buffer) - self._capacity, 0)
        self._buffer = self._buffer[: self._capacity]


def end(link):
    near, far = os.openpty()
    tty.setraw(far)
    link.symlink_to(os.ttyname(far))
    os.close(far)
    os.set_blocking(near, False)
    return near


def main():
    folder, speed = Path(sys.argv[1]), int(sys.argv[2]) / BITS_PER_BYTE
    px4, companion = end(folder / "px4"), end(folder / "companion")
    down, up = Wire(px4, companion, PX4_BUFFER), Wire(companion, px4, COMPANION_BUFFER)
    cut = str(folder / "cut")
    last = counted = time.monotonic()
    while True:
        time.sleep(0.0005)
        now, connected = time.monotonic(), not os.access(cut, os.F_OK)
        for wire in (down, up):
            wire.carry((now - last) * speed, connected)
        last = now
        if now - counted >= 1.0:
            print(f"{down.sent / speed / (now - counted):.3f} {down.dropped}", flush=True)
            counted, down.sent, down.dropped = now, 0, 0


if __name__ == "__main__":
    main()
