"""From a path to clean text, however an editor saved it."""

from __future__ import annotations

import json
import re
from pathlib import Path

from ..errors import InputError

# Each limit is far above real use.
MAX_TEXT_BYTES = 16 * 2**20
MAX_YAML_BYTES = 2**20
MAX_NESTING = 32
MAX_YAML_VALUES = 200_000
"""Counted with every alias written out."""
_COMMENT = re.compile(rb"(?:^|(?<=\s)|(?<=\xef\xbb\xbf))#[^\r\n]*")


def read_bytes(path: str | Path, count: int) -> bytes:
    """Return at most the first `count` bytes of a file."""
    try:
        with open(path, "rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a valid path") from None


def read_text(path: str | Path, max_bytes: int = MAX_TEXT_BYTES, comments: bool = False) -> str:
    """Return UTF-8, -16 or -32 text with `\\n` line ends, and no BOM or trailing spaces.

    With `comments`, any bytes may stand between a `#` and the end of its line.
    """
    data = read_bytes(path, max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(
            f"{path} is larger than the limit of {max_bytes / 2**20:g} MiB; is it the right file?"
        )
    encoding = json.detect_encoding(data)
    if comments and encoding.startswith("utf-8"):
        data = _COMMENT.sub(_readable, data)
    binary = InputError(f"{path} is not a text file; is it the right file?")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if b"\0" in data:
            raise binary from None
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02x} is not UTF-8, and its "
            "code page cannot be known; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise binary
    lines = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return "\n".join(line.lstrip("\ufeff").rstrip() for line in lines)


def _readable(comment: re.Match[bytes]) -> bytes:
    """YAML forbids control characters even in a comment, and takes some others for line ends."""
    text = comment[0].decode("utf-8", "replace")
    return re.sub(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", "?", text).encode()
