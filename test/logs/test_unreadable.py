"""Files that cannot be read say why, and cost no other file its report."""

import gzip
import lzma

import pytest
import zstandard
from bad_input import refusal
from mcap.writer import CompressionType, Writer
from synthetic_logs import own_messages, ulog_bytes, write_bag

from adaptive_autopilot.logs import read_flights, unpacking

ULOG = ulog_bytes(range(10**6, 5 * 10**6, 10**5))
LIMIT = 2**20


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ulge", b"ULogEnc\x01" + bytes(99), "is an encrypted ULog"),
        ("a.gz", gzip.compress(b"ULogEnc\x01" + bytes(99), mtime=0), "is an encrypted ULog"),
        ("a.ulgc", bytes(range(99)), "is an encrypted ULog"),
        ("a.bag", b"#ROSBAG V2.0\n", "a ROS 1 bag"),
        ("a.bin", b"\xa3\x95\x80", "ArduPilot"),
        ("a.ulg", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
    ],
)
def test_another_kind_of_file_is_named(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert cause in refusal(read_flights, tmp_path / name)


def test_a_card_of_ulogs_is_read_in_order_past_a_broken_one(tmp_path):
    contents = {"a/log_10.ulg": ULOG, "a/log_9.ULG": ULOG, "b/log_9.ulg.xz": lzma.compress(ULOG)}
    for name, content in (contents | {"b/cut.ulg": b"", "b/._log_9.ulg": b"x"}).items():
        (tmp_path / "log" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "log" / name).write_bytes(content)
    flights = read_flights(tmp_path)
    assert [flight.name for flight in flights] == ["a/log_9", "log_10", "b/log_9"]
    assert flights[0].notes[-1].endswith("cut.ulg: not a flight log: the file is empty.")


def test_a_flights_folder_means_its_bag_even_beside_a_ulog(tmp_path):
    write_bag(tmp_path / "bag", own_messages())
    (tmp_path / "px4.ulg").write_bytes(ULOG)
    assert [len(flight.phases) for flight in read_flights(tmp_path)] == [5]


def test_the_blank_end_that_a_power_cut_leaves_is_passed_over(tmp_path):
    (tmp_path / "a.ulg").write_bytes(ULOG + bytes(30 * 2**20))
    assert read_flights(tmp_path / "a.ulg")[0].duration_s == pytest.approx(3.9)


def mcap(path, payloads, compression):
    with path.open("wb") as file:
        writer = Writer(file, compression=compression, chunk_size=LIMIT // 2)
        writer.start("ros2")
        schema = writer.register_schema("px4_msgs/msg/VehicleOdometry", "", b"")
        channel = writer.register_channel("/fmu/out/vehicle_odometry", "cdr", schema)
        for payload in payloads:
            writer.add_message(channel, 0, payload, 0)
        writer.finish()


LARGE = bytes(2 * LIMIT)
BOMBS = {
    "gzip": lambda path: path.write_bytes(gzip.compress(ULOG + LARGE)),
    "xz": lambda path: path.write_bytes(lzma.compress(ULOG + LARGE, preset=0)),
    "zstd file": lambda path: path.write_bytes(zstandard.compress(b"\x89MCAP0\r\n" + LARGE)),
    "zstd message": lambda path: mcap(path, [zstandard.compress(LARGE)], CompressionType.NONE),
    "zstd chunk": lambda path: mcap(path, [LARGE], CompressionType.ZSTD),
    "lz4 chunk": lambda path: mcap(path, [LARGE], CompressionType.LZ4),
    "many chunks": lambda path: mcap(path, [bytes(LIMIT // 4)] * 8, CompressionType.ZSTD),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_log_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(unpacking, "_ALWAYS_ALLOWED_BYTES", LIMIT)
    BOMBS[kind](tmp_path / "log")
    assert "unpacks to over 1 MiB" in refusal(read_flights, tmp_path / "log")


def test_a_large_log_that_is_packed_no_tighter_than_real_ones_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "_ALWAYS_ALLOWED_BYTES", 100)
    (tmp_path / "log").write_bytes(gzip.compress(ULOG))
    assert read_flights(tmp_path / "log")[0].duration_s == pytest.approx(3.9)
