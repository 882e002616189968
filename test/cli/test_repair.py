import subprocess
import sys

import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Reader
from synthetic_logs import own_messages, write_bag

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.px4.ulog_parameters import ULOG_MAGIC

RECORDER = """
import sys
from pathlib import Path
from adaptive_autopilot.logs.bag_writer import BagWriter
from adaptive_autopilot.px4.cdr import pack_text

bag = BagWriter(Path(sys.argv[1]))
bag.add_topic("/count", "std_msgs/msg/String")
for n in range(1, 325):
    bag.write("/count", n * 10_000_000, pack_text(str(n)))
    if n % 25 == 0:
        bag.flush()
print(flush=True)
input()
"""


def contents(bag):
    with AnyReader([bag]) as reader:
        return sorted((t, c.topic, bytes(data)) for c, t, data in reader.messages())


def test_a_killed_recorder_loses_only_what_it_had_not_flushed(tmp_path):
    command = [sys.executable, "-c", RECORDER, str(tmp_path / "bag")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as recorder:
        recorder.stdout.readline()
        recorder.kill()
    before = {file: file.read_bytes() for file in (tmp_path / "bag").iterdir()}
    assert run(["repair", str(tmp_path / "bag")]) == 0
    with AnyReader([tmp_path / "bag-repaired"]) as reader:
        counts = [int(reader.deserialize(raw, c.msgtype).data) for c, _, raw in reader.messages()]
    assert counts == list(range(1, 301))
    assert before == {file: file.read_bytes() for file in (tmp_path / "bag").iterdir()}


@pytest.mark.parametrize("share", [0.21, 0.5, 0.77])
def test_a_cut_loses_at_most_a_quarter_second_before_it(tmp_path, capsys, share):
    bag = write_bag(tmp_path / "bag", own_messages())
    whole, file = contents(bag), next(bag.glob("*.mcap"))
    cut = int(share * file.stat().st_size)
    with file.open("r+b") as stream:
        chunks = make_reader(stream).get_summary().chunk_indexes
        stream.truncate(cut)
    written_ns = max(c.message_end_time for c in chunks if c.chunk_start_offset < cut)
    assert run(["repair", str(bag)]) == 0
    saved = contents(tmp_path / "bag-repaired")
    assert saved == whole[: len(saved)]
    assert written_ns - saved[-1][0] <= 0.25e9
    assert "cut off" in capsys.readouterr().out


def test_a_flipped_byte_costs_one_chunk_and_alters_no_message(tmp_path):
    bag = write_bag(tmp_path / "bag", own_messages())
    whole, file = contents(bag), next(bag.glob("*.mcap"))
    with file.open("r+b") as stream:
        chunk = make_reader(stream).get_summary().chunk_indexes[20]
        stream.seek(chunk.chunk_start_offset + chunk.chunk_length // 2)
        stream.write(b"\xff\x00\xff")
    assert run(["repair", str(bag)]) == 0
    spared = [m for m in whole if not chunk.message_start_time <= m[0] <= chunk.message_end_time]
    assert contents(tmp_path / "bag-repaired") == spared


def test_a_bag_with_live_names_is_read_and_its_copy_is_inert(tmp_path):
    old = write_bag(tmp_path / "old", own_messages(), stored=str)
    assert "/fmu/out/vehicle_odometry" in {topic for _, topic, _ in contents(old)}
    assert read_flights(old)[0].duration_s == pytest.approx(9.95)
    assert run(["repair", str(old)]) == 0
    assert contents(tmp_path / "old-repaired") == contents(
        write_bag(tmp_path / "new", own_messages())
    )


def test_neither_the_original_nor_an_earlier_copy_is_overwritten(tmp_path):
    bag = str(write_bag(tmp_path / "bag", own_messages()))
    statuses = [run(["repair", bag, *more]) for more in ([], [], ["--out", bag])]
    assert statuses == [0, 2, 2]


def test_a_bag_without_definitions_is_copied_completely(samples, tmp_path):
    source = samples / "logs/sitl_bag_sqlite3"
    assert run(["repair", str(source), "--out", str(tmp_path / "copy")]) == 0
    with Reader(source) as original, Reader(tmp_path / "copy") as copy:
        assert sorted(m[1:] for m in copy.messages()) == sorted(m[1:] for m in original.messages())


@pytest.mark.parametrize("command", ["repair", "replay"])
def test_a_ulog_is_named_as_the_wrong_kind_of_log(command, tmp_path, capsys):
    (tmp_path / "log_42.ulg").write_bytes(ULOG_MAGIC + bytes(9))
    assert run([command, str(tmp_path / "log_42.ulg")]) == 2
    assert f"is a ULog, and `{command}` needs a ROS 2 bag" in capsys.readouterr().err
