"""A replay depends on nothing that the recorder can miss before the flight."""

import pytest

from adaptive_autopilot.analysis.replay import replay
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs.bag import Bag
from adaptive_autopilot.logs.bag_writer import BagWriter

MISSED_STEPS = 20


@pytest.mark.parametrize("level", ["rates", "torque"])
def test_a_bag_without_the_loops_first_steps_replays_exactly(tmp_path, level):
    """DDS can connect the recorder to a loop after that loop has begun to run."""
    flown, late = tmp_path / "flown", tmp_path / "late"
    assert run(["sim", "hover", "--duration", "15", "--level", level, "--out", str(flown)]) == 0
    missed = {"position_loop": MISSED_STEPS, "attitude_loop": MISSED_STEPS}
    with BagWriter(late) as writer:
        for topic, time_ns, data in Bag(flown / "bag").messages(lambda _: True):
            node = topic.name.rpartition("/")[2]
            if missed.get(node):
                missed[node] -= 1
            else:
                writer.copy_topic(topic)
                writer.write(topic.name, time_ns, data)
    assert missed == {"position_loop": 0, "attitude_loop": 0}
    for node in replay(late, {}).values():
        assert node.steps > 1000
        assert (node.command_difference, node.gain_difference) == (0.0, 0.0)
