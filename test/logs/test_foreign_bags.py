"""Bags as `ros2 bag record` leaves them, written here by other libraries than ours."""

import json
import math
import shutil
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
import zstandard
from bad_input import assert_loads_or_refuses, damaged_bytes, refusal
from mcap.writer import CompressionType, Writer
from synthetic_logs import EPOCH_NS, px4_messages

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.logs.bag import bag_messages
from adaptive_autopilot.logs.px4_decoding import decode_px4
from adaptive_autopilot.logs.topic import Topic
from adaptive_autopilot.parameters.schema import RELEASES
from adaptive_autopilot.px4.layouts import Layout

TABLES = """
CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
"""


def write_mcap(path, messages, **options):
    with path.open("wb") as file:
        writer, channels = Writer(file, chunk_size=4000, **options), {}
        writer.start("ros2")
        for layout, topic, seconds, data in messages:
            if topic not in channels:
                text = "# a = comment\nuint8 A_CONSTANT = 3\n" + layout.definition()
                schema = writer.register_schema(layout.type_name, "ros2msg", text.encode())
                channels[topic] = writer.register_channel(topic, "cdr", schema)
            time_ns = EPOCH_NS + round(seconds * 1e9)
            writer.add_message(channels[topic], time_ns, data, time_ns)
        writer.finish()
    return path


def fill(database, messages):
    """Write as Humble does: no definitions, and payloads padded to four bytes."""
    database.executescript(TABLES)
    keys = {}
    for layout, topic, seconds, data in messages:
        key = keys.setdefault(topic, len(keys) + 1)
        row = (key, topic, layout.type_name)
        database.execute("INSERT OR IGNORE INTO topics VALUES (?, ?, ?, 'cdr')", row)
        padding = bytes(-len(data) % 4 if data[0] == 0 else 0)
        row = (key, EPOCH_NS + round(seconds * 1e9), data + padding)
        database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", row)
    database.commit()


def write_sqlite(path, messages):
    with closing(sqlite3.connect(path)) as database:
        fill(database, messages)
    return path


def assert_is_the_flight(path):
    (flight,) = read_flights(path)
    summary = summarise(flight)
    assert summary["duration_s"] == pytest.approx(5.95)
    assert summary["position_rms_m"] == pytest.approx(0.5, abs=1e-5)
    assert summary["yaw_rms_deg"] == pytest.approx(math.degrees(0.25))
    assert [e.time_s for e in flight.events if e.name == "failsafe"] == [7.0]
    assert [mode.name for mode in flight.modes] == ["Offboard"]
    return flight


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize(("name", "write"), [("a.mcap", write_mcap), ("a.db3", write_sqlite)])
def test_every_release_is_read_with_and_without_definitions(tmp_path, release, name, write):
    assert assert_is_the_flight(write(tmp_path / name, px4_messages(release))).notes == []


@pytest.mark.parametrize(
    "options",
    [
        {"compression": CompressionType.LZ4},
        {"compression": CompressionType.NONE},
        {"use_chunking": False},
    ],
)
def test_every_kind_of_mcap_chunk_is_read(tmp_path, options):
    assert_is_the_flight(write_mcap(tmp_path / "a.mcap", px4_messages(), **options))


@pytest.mark.parametrize(("suffix", "write"), [("mcap", write_mcap), ("db3", write_sqlite)])
def test_split_compressed_files_are_read_in_numeric_order(tmp_path, suffix, write):
    messages = list(px4_messages())
    for n in range(12):
        part = write(tmp_path / f"a_{n}.{suffix}", messages[n * 68 : (n + 1) * 68])
        (tmp_path / f"{part.name}.zstd").write_bytes(zstandard.compress(part.read_bytes()))
        part.unlink()
    assert assert_is_the_flight(tmp_path).notes == []


def test_messages_compressed_one_by_one_are_read(tmp_path):
    messages = ((*rest, zstandard.compress(data)) for *rest, data in px4_messages())
    assert_is_the_flight(write_sqlite(tmp_path / "a.db3", messages))


def test_topics_written_one_after_another_keep_their_times(tmp_path):
    messages = sorted(px4_messages(), key=lambda message: message[1])
    assert assert_is_the_flight(write_mcap(tmp_path / "a.mcap", messages)).notes == []


@pytest.mark.parametrize("step_s", [-3600, 3e8])
def test_a_step_of_the_recorders_clock_is_taken_out(tmp_path, step_s):
    messages = ((a, b, t + step_s * (t >= 5), data) for a, b, t, data in px4_messages())
    (flight,) = read_flights(write_mcap(tmp_path / "a.mcap", messages))
    assert flight.duration_s == pytest.approx(5.95, abs=0.06)
    assert "clock" in flight.notes[0]


@pytest.mark.parametrize(("name", "write"), [("a.mcap", write_mcap), ("a.db3", write_sqlite)])
def test_a_cut_off_file_is_read_up_to_the_cut_and_says_so(tmp_path, name, write):
    path = write(tmp_path / name, px4_messages())
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    (flight,) = read_flights(path)
    assert 5 < flight.time_s[-1] < 8
    assert summarise(flight)["position_rms_m"] == pytest.approx(0.5, abs=1e-5)
    assert name in flight.notes[0]


def test_the_write_ahead_log_of_a_killed_recorder_is_read_and_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        fill(database, px4_messages())
        (tmp_path / "bag").mkdir()
        for name in ("a.db3", "a.db3-wal"):
            shutil.copy(tmp_path / name, tmp_path / "bag")
    before = {file: file.read_bytes() for file in (tmp_path / "bag").iterdir()}
    assert_is_the_flight(tmp_path / "bag")
    assert before == {file: file.read_bytes() for file in (tmp_path / "bag").iterdir()}


def test_each_vehicle_and_each_take_off_is_a_flight(tmp_path):
    one = [(a, f"/one{b}", t, d) for a, b, t, d in px4_messages()]
    two = [(a, f"/x/two{b}", t, d) for a, b, t, d in px4_messages(flights_s=((1, 3), (5, 9)))]
    path = write_mcap(tmp_path / "a.mcap", sorted(one + two, key=lambda message: message[2]))
    durations = {flight.name: round(flight.duration_s) for flight in read_flights(path)}
    assert durations == {"a /one": 6, "a /x/two #1": 2, "a /x/two #2": 4}


def test_a_topic_filter_takes_a_relative_name_in_any_namespace(tmp_path):
    messages = [(a, f"/uav{b}", t, d) for a, b, t, d in px4_messages()]
    path = write_mcap(tmp_path / "a.mcap", messages)
    wanted = [(b, EPOCH_NS + round(t * 1e9), d) for _, b, t, d in messages if "/in/" in b]
    assert list(bag_messages(path, ["fmu/in/trajectory_setpoint"])) == wanted
    assert list(bag_messages(path, ["/fmu/in/trajectory_setpoint", "setpoint"])) == []


def test_the_embedded_definition_wins_over_the_known_layouts():
    layout = Layout("VehicleLocalPosition", [("uint8", "new"), ("float64", "x"), ("float32", "y")])
    data = layout.pack(x=1.5, y=2.5)
    topic = Topic("/t", layout.type_name, layout.definition() + "string label\nfloat32 z\n")
    fields = decode_px4(topic, data, len(data))
    assert {name: values[0] for name, values in fields.items()} == {"new": 0, "x": 1.5, "y": 2.5}


def test_real_px4_payloads_decode_without_definitions(samples):
    wire = json.loads((samples / "px4-v1.16/wire_samples.json").read_text())
    compared = set()
    for entry in wire:
        data = bytes.fromhex(entry["cdr_hex"])
        for name, values in decode_px4(
            Topic(entry["topic"], entry["type"]), data, len(data)
        ).items():
            np.testing.assert_allclose(values[0], np.array(entry["decoded"][name], float), 1e-6)
            compared.add(name)
    assert compared >= {"q", "gyro_rad", "heading", "nav_state", "failsafe", "landed"}


def test_boot_time_stamps_do_not_disturb_the_sample_bags_duration(samples):
    (flight,) = read_flights(samples / "logs/sitl_bag_sqlite3")
    summary = summarise(flight)
    assert summary["duration_s"] == pytest.approx(60.799, abs=0.001)  # from its metadata.yaml
    assert summary["link_rate_hz"] == pytest.approx(5817 / 60.799, abs=0.1)
    assert summary["position_rms_m"] is summary["crashed"] is None


@pytest.mark.parametrize(("name", "write"), [("hurt.mcap", write_mcap), ("hurt.db3", write_sqlite)])
def test_a_damaged_bag_loads_or_is_refused_in_one_line(tmp_path, name, write):
    options = {"use_chunking": False} if write is write_mcap else {}
    whole = write(tmp_path / name, px4_messages(end_s=3, hz=2), **options).read_bytes()
    contents = [whole[:20], *damaged_bytes(whole, 150)]
    assert_loads_or_refuses(
        lambda p: list(map(summarise, read_flights(p))), tmp_path / name, contents
    )


def test_a_bag_without_a_vehicles_state_is_refused(tmp_path):
    messages = (message for message in px4_messages() if "status" in message[1])
    message = refusal(read_flights, write_mcap(tmp_path / "a.mcap", messages))
    assert "holds no PX4 odometry" in message
    assert message.endswith("its topics are '/fmu/out/vehicle_status_v1'")


def altered(name, change):
    return ((a, b, t, change(d) if name in b else d) for a, b, t, d in px4_messages())


@pytest.mark.parametrize(("name", "write"), [("a.mcap", write_mcap), ("a.db3", write_sqlite)])
@pytest.mark.parametrize(
    "change",
    [lambda data: data[:20] + bytes(24) + data[20:], lambda data: data[:20] + data[28:] + bytes(8)],
    ids=["longer", "shifted"],
)
def test_bytes_that_do_not_fit_their_layout_are_named_and_give_no_figure(
    tmp_path, name, write, change
):
    def moving(data):
        return change(data[:28] + struct.pack("<2f", 1.234, 5.678) + data[36:])

    message = refusal(read_flights, write(tmp_path / name, altered("local_position", moving)))
    assert "Messages on /fmu/out/vehicle_local_position" in message
    assert "fit" in message


def test_one_topic_that_does_not_fit_costs_only_its_own_figures(tmp_path):
    path = write_sqlite(tmp_path / "a.db3", altered("setpoint", lambda data: data + bytes(8)))
    (flight,) = read_flights(path)
    assert summarise(flight)["position_rms_m"] is None
    assert "trajectory_setpoint of 76 bytes fit no layout" in flight.notes[0]


def test_a_recorder_with_another_releases_definitions_does_not_mislead(tmp_path):
    pairs = zip(px4_messages("1.14"), px4_messages("1.16"), strict=True)
    messages = ((stale[0], *sent[1:]) for stale, sent in pairs)
    assert_is_the_flight(write_mcap(tmp_path / "a.mcap", messages))
