"""YAML without duplicate keys, tags, runaway aliases or YAML 1.1's surprising numbers."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from ..errors import InputError
from .decoding import MAX_NESTING, MAX_YAML_BYTES, MAX_YAML_VALUES, read_text
from .fields import show

if TYPE_CHECKING or not yaml.__with_libyaml__:
    from yaml import SafeLoader
else:
    from yaml import CSafeLoader as SafeLoader

_TAG = "tag:yaml.org,2002:"
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE|yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF",
    "int": r"[-+]?(0|[1-9][0-9]{0,19})",
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[-+]?[0-9]+[eE][-+]?[0-9]+"
    r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}


class _Loader(SafeLoader):
    """Reads `1e-3` as a number, and leaves `045` (octal), `1:30` (base 60) and dates as text."""

    yaml_implicit_resolvers: dict[Any, Any] = {  # noqa: RUF012
        None: [(_TAG + kind, re.compile(f"(?:{pattern})$")) for kind, pattern in _SCALARS.items()],
    }


class _RefusalError(yaml.MarkedYAMLError):
    """Valid YAML that is not accepted."""

    def __init__(self, where: yaml.Event | yaml.Node, problem: str) -> None:
        super().__init__(problem=problem, problem_mark=where.start_mark)  # type: ignore[arg-type]


def read_yaml(path: str | Path) -> object:
    """Return the file's one document, or None if it is empty."""
    text = read_text(path, MAX_YAML_BYTES, comments=True)
    try:
        _check_limits(text)
        documents = yaml.compose_all(text, _Loader)
        nodes = [node for node in documents if node.tag != _TAG + "null"]
        if len(nodes) > 1:
            raise _RefusalError(nodes[1], "a second document begins; remove the --- before it")
        if not nodes:
            return None
        _check_meaning(nodes[0])
        return _Loader("").construct_document(nodes[0])
    except _RefusalError as error:
        raise InputError(f"{path}, line {_line(error)}: {error.problem}") from None
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}, line {_line(error)}: {_explain(error, text)}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} holds control characters; save it as plain text") from None


def _line(error: yaml.MarkedYAMLError) -> int:
    return error.problem_mark.line + 1 if error.problem_mark else 1


def _explain(error: yaml.MarkedYAMLError, text: str) -> str:
    line = "".join(text.split("\n")[_line(error) - 1 : _line(error)])
    if "\t" in line:
        return "YAML allows no tab here; use spaces"
    if "\N{NO-BREAK SPACE}" in text:
        number = text.count("\n", 0, text.index("\N{NO-BREAK SPACE}")) + 1
        return f"not valid YAML, and line {number} has a no-break space; type an ordinary one"
    return f"not valid YAML at {show(line.strip())} ({error.problem}); check indents and brackets"


def _check_limits(text: str) -> None:
    """Measure the document from its events, before anything is built from it."""
    count = 0
    sizes: dict[str | None, tuple[int, int]] = {}  # anchor: values, depth
    opened: list[tuple[str | None, int]] = []  # anchor, count at its start
    deepest = [0]  # for the document and each open collection
    for event in yaml.parse(text, _Loader):
        if getattr(event, "tag", None) not in (None, _TAG + "str"):
            raise _RefusalError(event, "tags (words that begin with !) are not read; remove it")
        if isinstance(event, yaml.ScalarEvent):
            count += 1
            sizes[event.anchor] = (1, 0)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in sizes or event.anchor in dict(opened):
                raise _RefusalError(
                    event, f"{show(event.anchor)} names no finished anchor; define it with & first"
                )
            values, depth = sizes[event.anchor]
            count += values
            deepest[-1] = max(deepest[-1], len(opened) + depth)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            deepest.append(len(opened))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            reached = deepest.pop()
            sizes[anchor] = (count - start, reached - len(opened))
            deepest[-1] = max(deepest[-1], reached)
        if deepest[-1] > MAX_NESTING:
            raise _RefusalError(event, f"nested more than {MAX_NESTING} deep; flatten it")
        if count > MAX_YAML_VALUES:
            raise _RefusalError(
                event, f"more than {MAX_YAML_VALUES} values, with aliases expanded; use fewer"
            )


def _check_meaning(node: yaml.Node) -> None:
    """Refuse what would load without complaint but not as its writer meant."""
    if isinstance(node, yaml.SequenceNode):
        children = node.value
    elif isinstance(node, yaml.MappingNode):
        children = [child for pair in node.value for child in pair]
        _check_keys([key for key, _ in node.value])
    else:
        return
    if node.flow_style:
        _check_commas(children)
    for child in children:
        _check_meaning(child)


def _check_keys(keys: list[yaml.Node]) -> None:
    lines: dict[str, int] = {}
    for key in keys:
        if not isinstance(key, yaml.ScalarNode):
            raise _RefusalError(
                key, "a list or mapping is used where a name is expected; check colons"
            )
        if key.value in lines:
            raise _RefusalError(
                key, f"{show(key.value)} was already set on line {lines[key.value]}; remove one"
            )
        lines[key.value] = key.start_mark.line + 1


def _check_commas(items: list[yaml.Node]) -> None:
    """`[1,5, 2]` may be two numbers or three; `[1,5,2]` and `[1, 5, 2]` are three."""
    pairs = list(pairwise(items))
    tight = [(a, b) for a, b in pairs if b.start_mark.index - a.end_mark.index == 1]
    if len(tight) == len(pairs):
        return
    for a, b in tight:
        scalars = isinstance(a, yaml.ScalarNode) and isinstance(b, yaml.ScalarNode)
        if scalars and re.fullmatch(r"[-+]?\d+,\d+", written := f"{a.value},{b.value}"):
            raise _RefusalError(
                a,
                f"{show(written)} may hold a decimal comma; write a point in a number, "
                "and a space after a comma between numbers",
            )
