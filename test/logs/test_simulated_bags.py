"""The simulator's short cuts give the bag and the flight that the plain way gives."""

import numpy as np
import pytest
from mcap.reader import make_reader
from simulated import settings

from adaptive_autopilot.logs.bag import Bag, bag_messages
from adaptive_autopilot.logs.batches import Batches
from adaptive_autopilot.logs.reader import bag_flights
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.wire import channels
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.recording import record

HOP = Mission("hop", (Waypoint((0.0, 0.0, -1.0)),))


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    bag, kept = tmp_path_factory.mktemp("sim") / "bag", Batches()
    chosen = simulated(settings(vehicle__faults="estimator-reset@4"))
    record(HOP, chosen, bag, kept)
    return bag, kept, chosen


def test_the_bag_holds_each_message_as_its_channel_encodes_it_in_the_order_sent(flown):
    bag, _, chosen = flown
    table, loop, sent = channels(layouts(chosen.text("px4.release"))), ClosedLoop(HOP, chosen), []
    messages = []
    while not loop.finished():
        for each in messages:
            channel = table[type(each)]
            sent.append((f"/{channel.topic}", round(loop.vehicle.time * 1e9), channel.encode(each)))
        messages = loop.step()
    assert list(bag_messages(bag))[4:] == sent


def test_the_mcap_library_finds_the_same_messages_by_the_index(flown):
    with next(flown[0].glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        found = [(m.log_time, m.data) for _, _, m in reader.iter_messages()]
        count = reader.get_summary().statistics.message_count
    ours = [message[1:] for message in bag_messages(flown[0])]
    assert count == len(ours)
    assert sorted(found) == sorted(ours)


def test_the_flight_kept_in_memory_is_the_one_in_the_bag(flown):
    bag, kept, _ = flown
    (read,), (spared,) = bag_flights(bag), bag_flights(bag, kept)
    np.testing.assert_equal(vars(spared), vars(read))


def test_a_damaged_byte_is_noticed(flown, tmp_path):
    data = bytearray(next(flown[0].glob("*.mcap")).read_bytes())
    data[len(data) // 2] ^= 1
    (tmp_path / "a.mcap").write_bytes(data)
    bag = Bag(tmp_path / "a.mcap")
    assert 0 < len(list(bag.messages(lambda _: True))) < len(list(bag_messages(flown[0])))
    assert bag.damage == ["a.mcap has a damaged part, which was skipped"]
