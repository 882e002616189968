import subprocess
import sys
import tracemalloc

import pytest
import yaml
from bad_input import refusal
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader
from synthetic_logs import EPOCH_NS, own_messages, write_bag

from adaptive_autopilot.logs.bag_writer import BagWriter
from adaptive_autopilot.messages import Event
from adaptive_autopilot.px4.cdr import pack_text

TEXT = "std_msgs/msg/String"


def test_rosbags_decodes_every_topic_from_the_embedded_definitions(tmp_path):
    messages = list(own_messages(events={2.0: Event("hello")}, gains=lambda t: {"a/b": t}))
    with AnyReader([write_bag(tmp_path / "bag", messages)]) as reader:
        decoded = [
            (c.topic, t, reader.deserialize(raw, c.msgtype)) for c, t, raw in reader.messages()
        ]
        assert reader.message_count == len(decoded) == len(messages)
    last = {topic.rpartition("/")[2]: message for topic, _, message in decoded}
    assert decoded[-1][1] == EPOCH_NS + 11_950_000_000
    assert last["vehicle_odometry"].position.tolist() == pytest.approx([11.95, 0, -3])
    assert (last["gains"].name, last["gains"].position[0]) == (["a/b"], 11.9)
    assert "hello" in last["events"].data


@pytest.mark.filterwarnings("ignore:.*_time is deprecated")  # the spelling that all releases take
def test_the_mcap_library_seeks_by_the_index_and_accepts_the_checksums(tmp_path):
    bag = write_bag(tmp_path / "bag", own_messages())
    with next(bag.glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        start, end = EPOCH_NS + 3 * 10**9, EPOCH_NS + 4 * 10**9
        found = list(reader.iter_messages("/adaptive_autopilot/recorded/truth", start, end))
        chunks = reader.get_summary().chunk_indexes
    assert [message.log_time for _, _, message in found] == list(range(start, end, 50_000_000))
    assert max(chunk.message_end_time - chunk.message_start_time for chunk in chunks) < 0.25e9


def test_metadata_is_version_5_and_marks_latched_topics(tmp_path):
    with BagWriter(tmp_path) as bag:
        bag.add_topic("/kept", TEXT, latched=True)
        bag.add_topic("/passing", TEXT)
        bag.write("/kept", 7, pack_text("x"))
    info = yaml.safe_load((tmp_path / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    topics = info["topics_with_message_count"]
    profiles = [yaml.safe_load(t["topic_metadata"]["offered_qos_profiles"])[0] for t in topics]
    assert info["version"] == 5
    assert [topic["message_count"] for topic in topics] == [1, 0]
    assert [profile["durability"] for profile in profiles] == [1, 2]


def test_a_bag_without_messages_opens(tmp_path):
    BagWriter(tmp_path).close()
    with AnyReader([tmp_path]) as reader:
        assert reader.message_count == 0


def test_an_existing_bag_is_refused_even_without_its_metadata(tmp_path):
    BagWriter(tmp_path).close()
    (tmp_path / "metadata.yaml").unlink()
    assert "already holds a bag" in refusal(BagWriter, tmp_path)


def test_an_unknown_type_needs_its_definition(tmp_path):
    with BagWriter(tmp_path) as bag:
        assert "give its definition" in refusal(bag.add_topic, "/a", "my_msgs/msg/Thing")


def test_memory_does_not_grow_with_the_number_of_flushes(tmp_path):
    with BagWriter(tmp_path) as bag:
        bag.add_topic("/a", TEXT)
        tracemalloc.start()
        for n in range(2000):
            bag.write("/a", n * 250_000_000, pack_text("x"))
            bag.flush()
        kept, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert kept < 16_000  # less than one number for each flush


def test_importing_the_writer_loads_no_analysis_or_plotting():
    script = "import sys, adaptive_autopilot.logs.bag_writer; print(*sys.modules)"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    loaded = set(output.stdout.split())
    assert "mcap" in loaded
    assert not loaded & {"numpy", "pyulog", "plotly", "matplotlib", "adaptive_autopilot.analysis"}
