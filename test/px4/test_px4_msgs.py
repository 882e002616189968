import json
import subprocess
import sys

import numpy as np
from flying import environment

from adaptive_autopilot.px4.layouts import layouts


def test_px4_msgs_reads_and_writes_px4s_own_bytes(px4_msgs, samples):
    """PX4 leaves its padding bytes unset, so they alone may differ."""
    from rclpy.serialization import deserialize_message, serialize_message

    from adaptive_autopilot.px4.msgs_package import layouts_of

    known, checked = layouts_of(px4_msgs), 0
    for sample in json.loads((samples / "px4-v1.16" / "wire_samples.json").read_text()):
        name = sample["type"].rpartition("/")[2]
        if name not in known:
            continue
        theirs = bytes.fromhex(sample["cdr_hex"])
        message = deserialize_message(theirs, getattr(px4_msgs, name))
        for field, value in sample["decoded"].items():
            np.testing.assert_equal(
                np.array(getattr(message, field), float), np.array(value, float)
            )
        layout = known[name]
        ones = layout.unpack(b"\xff" * layout.struct.size)
        is_data = np.frombuffer(layout.pack(**ones), np.uint8) != 0
        ours = np.frombuffer(serialize_message(message), np.uint8)[: len(is_data)]
        assert (
            ours[is_data].tobytes()
            == np.frombuffer(theirs, np.uint8)[: len(is_data)][is_data].tobytes()
        )
        assert len(theirs) - len(is_data) in range(4)
        checked += 1
    assert checked == 19


def test_layouts_are_read_from_the_package_in_use(px4_msgs):
    from adaptive_autopilot.px4.msgs_package import layouts_of

    found = {name: (layout.fields, layout.version) for name, layout in layouts_of(px4_msgs).items()}
    tables = (layouts(release) for release in ("1.14", "1.15", "1.16", "1.17", "1.18"))
    assert found in [
        {name: (each.fields, each.version) for name, each in table.items()} for table in tables
    ]


def test_the_users_own_package_wins(px4_msgs, tmp_path):
    (tmp_path / "px4_msgs" / "msg").mkdir(parents=True)
    (tmp_path / "px4_msgs" / "__init__.py").touch()
    (tmp_path / "px4_msgs" / "msg" / "__init__.py").touch()
    code = "from adaptive_autopilot.px4.msgs_package import *\n"
    code += "print(load_px4_msgs('1.18').__file__)"
    found = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment(), text=True
    )
    assert found.startswith(str(tmp_path))
