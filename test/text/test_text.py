import json

import pytest
from bad_input import assert_loads_or_refuses, damaged_bytes, refusal

from adaptive_autopilot.text import read_json, read_text, read_yaml


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "Flügel 飛行.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_unicode_encoding_and_line_end_gives_the_same_text(write, encoding, line_end):
    text = "name: Zürich 45°\n\nb: 2\n"
    assert read_text(write(text.replace("\n", line_end).encode(encoding))) == text


def test_a_code_page_is_refused_by_line_rather_than_guessed(write):
    message = refusal(read_text, write("a: 1\nb: 45°\n".encode("cp1252")))
    assert "line 2" in message
    assert "UTF-8" in message


def test_what_is_not_a_text_file_is_named_for_what_it_is(write, tmp_path):
    assert "no such file" in refusal(read_text, tmp_path / "absent")
    assert "is a folder" in refusal(read_text, tmp_path)
    assert "not a text file" in refusal(read_text, write(b"\x89PNG\r\n\x1a\n\0\0"))
    assert "limit of 1 MiB" in refusal(read_yaml, write("#" * (2**20 + 1)))


def test_yaml_numbers_mean_what_they_look_like(write):
    path = write("[1e-3, 5E+06, .5, -2, 045, 1:30, 2024-13-45, '7', yes]")
    assert read_yaml(path) == [0.001, 5e6, 0.5, -2, "045", "1:30", "2024-13-45", "7", True]


def test_yaml_aliases_and_merges_work_and_a_merged_key_may_be_overridden(write):
    path = write("---\na: &shared {x: 1, y: 2}\nb: {<<: *shared, y: 3}\n---\n")
    assert read_yaml(path) == {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 3}}


def test_commas_that_all_look_alike_separate_numbers(write):
    assert read_yaml(write("[[1,5,2], [1, 5, 2], [1.5,2, 3]]")) == [[1, 5, 2]] * 2 + [[1.5, 2, 3]]


def _aliases(levels, item):
    lines = [f"k{n}: &k{n} [{item.format(f'*k{n - 1}')}]" for n in range(1, levels)]
    return "\n".join(["k0: &k0 [1]", *lines])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a:\n  b: 1\n  'b': 2\n", "line 3: 'b' was already set on line 2"),
        ("a: [1,5, 2]", "'1,5' may hold a decimal comma"),
        ("a: {x: 1,5, y: 2}", "'1,5' may hold a decimal comma"),
        ("a:\n\tb: 1\n", "line 2: YAML allows no tab"),
        ("a:\xa01\nb: 2\n", "line 1 has a no-break space"),
        ("a: 1\n---\na: 2\n", "second document"),
        ("a: !!python/object/apply:os.getcwd []", "tags"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: [1, 2\nb: 3", "not valid YAML"),
        ("[" * 33 + "]" * 33, "nested more than 32 deep"),
        ("[" * 100_000, "nest"),
        (_aliases(40, "{0}"), "nested more than 32 deep"),
        (_aliases(12, ", ".join(["{0}"] * 9)), "aliases expanded"),
    ],
    ids=lambda value: value[:20],
)
def test_ambiguous_or_runaway_yaml_is_refused_with_its_cause(write, text, cause):
    assert cause in refusal(read_yaml, write(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1, "a": 2}', "'a' appears twice"),
        ('{"a": 1,5}', "decimal comma"),
        ('{"a": [1, 2\n', "is incomplete"),
        (" \n", "is empty"),
        ("[" * 33 + "]" * 33, "nested more than 32 deep"),
        ("[" * 100_000, "nested more than 32 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_is_refused_with_its_cause(write, text, cause):
    assert cause in refusal(read_json, write(text))


@pytest.mark.parametrize("read", [read_json, read_yaml])
def test_nesting_up_to_the_limit_loads(write, read):
    text = "[" * 32 + "]" * 32
    assert read(write(text)) == json.loads(text)


@pytest.mark.parametrize(
    ("read", "clean"),
    [
        (read_json, b'{"a": [1, 2.5e3, null, {"b": "text"}], "c": true}'),
        (read_yaml, b'a: &x\n  - 1e-3\n  - {b: "text", c: [1, 2]}\nd: *x # note\ne: |\n  f\n'),
        (read_yaml, "a: [1, 2]\r\nb: text\r\n".encode("utf-16")),
    ],
    ids=["json", "yaml", "utf-16"],
)
def test_no_damaged_file_ends_in_a_traceback(tmp_path, read, clean):
    assert_loads_or_refuses(read, tmp_path / "damaged", damaged_bytes(clean, 600))
