import gzip
import lzma
import struct

import pytest
from bad_input import assert_loads_or_refuses, damaged_bytes, refusal

from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.px4.failsafe_review import review
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import to_settings

VALUES = {"MAV_SYS_ID": 3, "MPC_THR_MIN": 0.12, "UXRCE_DDS_AG_IP": 2130706433}
DUMP = """\
# Vehicle-Id Component-Id Name Value Type
3\t1\tMAV_SYS_ID\t3\t6
3\t1\tMPC_THR_MIN\t0.119999997317790985\t9
3\t1\tUXRCE_DDS_AG_IP\t2130706433\t6
"""
SHOWN = """\
\x1b[2Knsh> param show -a
Symbols: x = used, + = saved, * = unsaved
x + MAV_SYS_ID [498,723] : 3
x * MPC_THR_MIN [580,810] : 0.1200
    UXRCE_DDS_AG_IP [-1,1145] : 2130706433

 3 parameters total, 2 used.
"""
PAIRS = "MAV_SYS_ID,3\nMPC_THR_MIN,0.12\nUXRCE_DDS_AG_IP,2130706433\n"
SCRIPT = """\
#!/bin/sh
# param set MPC_THR_MIN 0.9
. ${R}etc/init.d/rc.mc_defaults
set MIXER quad_x
param set MPC_THR_MIN 0.12 # wins over a later default
param set-default MPC_THR_MIN 0.3
param set-default MAV_SYS_ID 2; param set-default MAV_SYS_ID "3"
if param compare SYS_HITL 1
then
\tparam set CBRK_SUPPLY_CHK 894281
fi
param set-default UXRCE_DDS_AG_IP 2130706433
"""


def message(kind, body):
    return struct.pack("<HB", len(body), ord(kind)) + body


def parameter(name, value):
    key, code = (f"int32_t {name}", "<i") if isinstance(value, int) else (f"float {name}", "<f")
    return message("P", bytes([len(key)]) + key.encode() + struct.pack(code, value))


ULOG = b"".join(
    [
        b"ULog\x01\x12\x35\x01" + bytes(8),
        message("B", bytes(40)),
        message("F", b"ping:uint64_t timestamp;"),
        *(parameter(name, value) for name, value in VALUES.items()),
        message("A", b"\0\0\0ping"),
    ]
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "vehicle.params"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_px4_parameters(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        DUMP,
        DUMP.replace("\n", " \r\n\r\n").encode("utf-16"),
        DUMP.replace("\t", "  "),
        DUMP.replace("\t", ",") + ",,,,\n",
        DUMP.replace("\t", ";"),
        DUMP + "3\t100\tMAV_SYS_ID\t9\t6\n",
        SHOWN,
        ULOG + parameter("MPC_THR_MIN", 0.2),
        lzma.compress(ULOG),
        gzip.compress(ULOG, mtime=0),
    ],
    ids=[
        "dump",
        "windows",
        "spaces",
        "csv",
        "semicolons",
        "camera",
        "param show",
        "ulog",
        "xz",
        "gz",
    ],
)
def test_every_format_gives_the_values_as_they_were_typed(read, content):
    assert read(content) == VALUES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (DUMP.replace("0.1199", "0,1199"), "line 3: MPC_THR_MIN is '0,1199"),
        (DUMP.replace("0.1199", "0,1199").replace("\t", ","), "line 3"),
        (DUMP + "3\t1\tMPC_THR_MIN\t0.2\t9", "on line 3; remove one"),
        (DUMP + "3\t1\tMC_ROLL_P\t6", "five columns"),
        (DUMP + "3\t1\tCOM_RC_OVERRIDE\t1.5\t6", "whole number"),
        ("# Stack: ArduPilot\n" + DUMP, "ArduPilot"),
        ("# Onboard parameters\n", "holds no PX4 parameters"),
        (ULOG[:-20], "cut short"),
        (lzma.compress(ULOG)[:60], "cut short"),
        (lzma.compress(DUMP.encode()), "not a ULog"),
        (gzip.compress(ULOG, mtime=0)[:60], "cut short"),
    ],
    ids=range(11),
)
def test_a_file_that_could_be_misread_is_refused(read, content, cause):
    assert cause in refusal(read, content)


@pytest.mark.parametrize(
    "content",
    [
        PAIRS,
        *(PAIRS.replace(",", between) for between in (" ", "\t", ";", ", ", " = ", ": ")),
        "Name,Value\n" + PAIRS.replace("\n", ",,\n"),
        "param show\nINFO  [commander] Ready\n" + SHOWN,
        SCRIPT,
        SCRIPT.removeprefix("#!/bin/sh").replace("\n", "\r\n"),
        b"# \xcb\xc4\xd6\xe1 \0\x85\n" + DUMP.encode().replace(b"\t9", b"\t9 # \xe9"),
        b"\xef\xbb\xbf#\xff\n" + PAIRS.encode(),
    ],
)
def test_lists_scripts_and_any_bytes_in_a_comment_give_the_same_values(read, content):
    assert read(content) == VALUES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PAIRS.replace("0.12", "0,12"), "line 2: MPC_THR_MIN is '0,12'"),
        (PAIRS + "ATC_RAT_RLL_P,0.1", "ArduPilot"),
        (PAIRS.encode() + b"MC_\xe9,1", "line 4: byte 0xe9"),
        (SCRIPT.replace("CBRK_SUPPLY_CHK", "MC_ROLL_P"), "line 10: MC_ROLL_P depends on"),
        (SCRIPT + "param set MC_ROLL_P $P", "MC_ROLL_P depends on"),
        (SCRIPT + ". ${R}etc/init.d/airframes/4001_quad_x", "builds on the airframe 4001_quad_x"),
        (b"ULogEnc\x01" + bytes(50), "encrypted ULog"),
    ],
)
def test_a_list_or_script_that_could_be_misread_is_refused(read, content, cause):
    assert cause in refusal(read, content)


def test_an_airframe_takes_the_values_of_the_one_that_it_builds_on(read, tmp_path):
    (tmp_path / "4001_quad").write_text(SCRIPT)
    own = "#!/bin/sh\n. ${R}etc/airframes/4001_quad\nparam set-default MAV_SYS_ID 5\n"
    assert read(own) == VALUES | {"MAV_SYS_ID": 5}
    (tmp_path / "4001_quad").write_text(own)
    assert "include each other" in refusal(read, own)


def test_nan_matters_only_in_a_parameter_that_is_used(read):
    assert to_settings(read(DUMP + "3 1 CAL_MAG0_TEMP nan 9"))["px4.system_id"] == 3
    assert "MC_ROLL_P" in refusal(to_settings, read(DUMP + "3 1 MC_ROLL_P nan 9"))


@pytest.mark.parametrize("name", ["x500_v1.14.params", "race6_v1.13.params"])
def test_every_row_of_a_real_dump_is_read(samples, name):
    lines = (samples / "params" / name).read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    expected = {row[2]: float(row[3]) for row in rows}
    assert read_px4_parameters(samples / "params" / name) == pytest.approx(expected, rel=1e-7)


def test_a_real_log_holds_what_param_show_printed(samples):
    logged = read_px4_parameters(samples / "px4-v1.16" / "stock.ulg.xz")
    shown = read_px4_parameters(samples / "px4-v1.16" / "default_params.txt")
    assert (len(logged), len(shown)) == (879, 1161)
    assert to_settings(logged) == to_settings(shown)


@pytest.mark.parametrize(
    "clean",
    [DUMP.encode(), SHOWN.encode(), SCRIPT.encode(), ULOG],
    ids=["dump", "param show", "script", "ulog"],
)
def test_no_damaged_file_ends_in_a_traceback_or_prints(tmp_path, capsys, clean):
    def read(path):
        px4 = read_px4_parameters(path)
        review(px4, Settings(to_settings(px4, str(path))))

    assert_loads_or_refuses(read, tmp_path / "damaged.params", damaged_bytes(clean, 400))
    assert capsys.readouterr().out == ""
