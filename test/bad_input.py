"""Seeded damage for files, and the claim that every reader makes about it."""

import copy
import random

import pytest

from adaptive_autopilot.errors import InputError

_SCRAPS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#&'*,-.:!?[]{}|>%@`\\\xff\xc3"),
    *(b"null", b".nan", b"NaN", b"1e999", b"9" * 5000, b"<<: ", b"---\n", b"!!int ", b"\\ud800"),
]
_ODD_VALUES = [
    *(None, True, 0, -1, 2, 0.5, 1e308, -1e308, 1e-320, 10**30, float("nan"), float("inf")),
    *("", "x", "1,5", "a\nb", [], {}, [[]], [None] * 3, [1, 2, 3], {"a": {}}, [{}]),
]


def refusal(action, *arguments):
    """Return the message of the InputError that the call raises, which must be one line."""
    with pytest.raises(InputError) as caught:
        action(*arguments)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def damaged_bytes(data, count, seed=0):
    """Yield copies with a few bytes cut, repeated or replaced."""
    rng = random.Random(seed)
    for _ in range(count):
        copied = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(copied) + 1)
            patch = rng.choice([b"", rng.choice(_SCRAPS), copied[max(0, at - 30) : at]])
            copied[at : at + rng.choice([0, 0, 1, 1, 4, 20])] = patch
        yield bytes(copied)


def damaged_trees(tree, count, seed=0):
    """Yield copies of nested lists and dicts with one value removed or of the wrong kind."""
    rng = random.Random(seed)
    for _ in range(count):
        copied = copy.deepcopy(tree)
        parent, key = rng.choice(list(_slots(copied)))
        if rng.random() < 0.15:
            del parent[key]
        else:
            parent[key] = rng.choice(_ODD_VALUES)
        yield copied


def _slots(node):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from _slots(node[key])


def assert_loads_or_refuses(read, path, contents):
    """Each content loads, or is refused in one short line that names the file. Both happen."""
    loaded, messages = 0, []
    for content in contents:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            read(path)
            loaded += 1
        except InputError as error:
            messages.append(str(error))
    assert loaded
    assert messages
    assert [m for m in messages if "\n" in m or path.stem not in m or len(m) > 700] == []
