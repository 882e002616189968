import csv
import json
from xml.etree import ElementTree

import pytest
from synthetic_logs import HOSTILE, own_messages, ulog_bytes, write_bag

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.messages import Event

FORMULA = "=HYPERLINK(1)"


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ulog(tmp_path):
    (tmp_path / "a.ulg").write_bytes(ulog_bytes(range(10**6, 5 * 10**6, 10**5)))
    return tmp_path / "a.ulg"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_is_all_of_standard_output_and_has_null_for_the_unknown(tmp_path, ulog, capsys):
    assert run(["report", str(write_bag(tmp_path / "b", own_messages())), str(ulog), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    bag, log = result["flights"]
    assert bag["position_rms_m"] == pytest.approx(log["position_rms_m"])
    assert log["completed"] is log["yaw_rms_deg"] is log["rate_rms_rad_s"] is None
    assert "Yaw error" in (tmp_path / result["report"]).read_text("utf-8")


def test_the_page_says_what_a_log_cannot_show(tmp_path, ulog):
    run(["report", str(ulog)])
    page = (tmp_path / "a-report.html").read_text("utf-8")
    assert "Body-rate spectrum cannot be shown" in page
    assert "Position error cannot be shown" not in page


def test_logs_of_one_name_are_distinguished_by_their_folders(tmp_path, capsys):
    bags = [str(write_bag(tmp_path / name / "run", own_messages())) for name in ("old", "new")]
    run(["report", *bags, "--json"])
    names = [flight["name"] for flight in json.loads(capsys.readouterr().out)["flights"]]
    assert names == ["old/run", "new/run"]


def test_an_earlier_report_is_replaced_only_when_asked_and_a_log_never(tmp_path, ulog):
    (tmp_path / "a-report.html").write_text("earlier")
    assert run(["report", str(ulog)]) == 2
    assert (tmp_path / "a-report.html").read_text() == "earlier"
    assert run(["report", str(ulog), "--overwrite"]) == 0
    assert run(["report", str(ulog), "--overwrite", "--out", str(ulog)]) == 2
    assert ulog.read_bytes().startswith(b"ULog")


def test_csv_holds_the_numbers_and_no_formula(tmp_path, capsys):
    events = {2.0: Event(FORMULA, '\x1b[2J,"x"\n=1', "error")}
    messages = own_messages(events=events, gains=lambda t: {"@a/p/x/theta": -t})
    run(["report", str(write_bag(tmp_path / FORMULA, messages)), "--csv", "csv"])
    tables = {path.stem.rpartition("-")[2]: rows(path) for path in (tmp_path / "csv").iterdir()}
    assert tables["summary"][0]["name"] == tables["events"][0]["name"] == f"'{FORMULA}"
    assert tables["events"][0]["detail"] == events[2.0].detail
    assert tables["gains"][-1] == {"gain": "'@a/p/x/theta", "time_s": "11.9", "value": "-11.9"}
    assert len(tables["samples"]) == 240
    assert tables["samples"][40]["true_position.y"] == "-0.4"
    assert tables["samples"][0]["thrust"] == ""
    assert "\x1b" not in capsys.readouterr().out


def test_figure_files_are_written_whatever_the_flights_name(tmp_path, ulog):
    named = ulog.rename(tmp_path / HOSTILE.replace("/", ""))
    assert run(["report", str(named), "--figures", "figures", "--format", "svg"]) == 0
    files = sorted((tmp_path / "figures").iterdir())
    assert [file.stem for file in files] == ["position-error", "position-loop", "trajectory"]
    assert all(ElementTree.parse(file).getroot().tag.endswith("svg") for file in files)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"", "the file is empty"),
        (b"time,x\n0,1\n", "not a flight log"),
        (b"\x89MCAP0\r\n", "cut off"),
        (b"SQLite format 3\0" + bytes(200), "could not be read"),
        (b"\x1f\x8bnonsense", "cannot be decompressed"),
        ("folder", "no .mcap or .db3 file"),
    ],
)
def test_a_file_that_is_no_log_gets_a_one_line_cause(tmp_path, capsys, content, cause):
    if content == "folder":
        (tmp_path / "thing").mkdir()
    elif content is not None:
        (tmp_path / "thing").write_bytes(content)
    assert run(["report", "thing"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "thing" in line
    assert cause in line
