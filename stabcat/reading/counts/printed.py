"""JSON, and mappings as Python prints them: whole, or one a line. Nothing is evaluated."""

from __future__ import annotations

import ast
import json
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ..limits import quoted
from .tally import Tally

_WRAPPER = re.compile(r"Counter|Counts|dict|OrderedDict|defaultdict|array|str_|u?int\d+|float\d+")
_LABELLED = re.compile(
    r"""(?m)^["']?([A-Z]+|[xyz]+)\b["']?[ \t]*[:=,]?[ \t]*((?:\w+\()?\{.*[})]),?"""
)
_FAILURES = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)


class _Repeats(dict[Any, Any]):
    """A mapping that was written with one key twice, of which a dict keeps only the last."""

    key: Any


def value_in(text: str) -> Any:
    """What the text spells, with a list for several values in turn; None if it spells nothing."""
    text = re.sub(r"(?m)^```\w*$", "", text)
    with suppress(*_FAILURES):
        return json.loads(text, object_pairs_hook=_mapping)
    text = re.sub(r"(?m)^[ \t]+|^[ \t]*//.*|<class '\w+'>,", "", text)
    whole = re.sub(r"\A(?:\s|#.*\n)*+(?![A-Z]+\b)\w+ *= *", "", text)
    for attempt in (whole, _LABELLED.sub(r'("\1", \2)', text)):
        with suppress(*_FAILURES), warnings.catch_warnings(action="ignore"):
            lines = ast.parse(attempt).body
            values = [_value(line.value if isinstance(line, ast.Expr) else None) for line in lines]
            return values[0] if len(values) == 1 and not isinstance(values[0], tuple) else values
    return None


def check_no_repeats(value: Any, tally: Tally) -> None:
    if isinstance(value, _Repeats):
        raise tally.fault(
            f"has the key {quoted(value.key)} twice in one mapping; add up its counts"
        )
    for inner in value.values() if isinstance(value, dict) else value:
        if isinstance(inner, dict | list | tuple):
            check_no_repeats(inner, tally)


def _mapping(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    mapping: dict[Any, Any] = {}
    for key, value in pairs:
        if key in mapping and not isinstance(mapping, _Repeats):
            mapping = _Repeats(mapping)
            mapping.key = key
        mapping[key] = value
    return mapping


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Dict(keys, values):
            return _mapping(zip(map(_value, keys), map(_value, values), strict=True))
        case ast.List(items):
            return [*map(_value, items)]
        case ast.Tuple(items):
            return (*map(_value, items),)
        case ast.Call(ast.Name(name) | ast.Attribute(_, name), [] | [_] as inner, []) if (
            _WRAPPER.fullmatch(name)
        ):
            return _value(inner[0]) if inner else {}
    return ast.literal_eval(node)  # type: ignore[arg-type]
