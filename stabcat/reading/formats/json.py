"""JSON, with or without comments."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ..document import Document
from ..limits import MAX_NESTING
from ..nested import tree_of
from ..source import Source
from ..text.arithmetic import MINUS_ONE, FormulaError, literal, multiply
from ..text.decoding import comments_in, original_of, without_remarks
from ..text.listing import map_of
from ..text.opening import filled_lines


def read(text: str, source: Source) -> Document | None:
    if (value := parse(original_of(text))) is not None:
        return Document(tree_of(value, source))
    if not re.match(r"\s*[\[{]", bare := without_remarks(text)):
        return None
    if (value := parse(bare)) is None:
        spelt = without_remarks(original_of(text))
        value = (
            parse(f"[{','.join(line for _, line in filled_lines(spelt))}]") if source.each else None
        )
    if value is None and source.each:
        raise source.fault("starts as JSON does, but is not JSON, nor JSON on each line")
    return None if value is None else Document(tree_of(value, source), comments_in(text))


def _whole(digits: str) -> int | complex:
    return int(digits) if len(digits) < 300 else _fraction(digits)


def _fraction(text: str) -> complex:
    number = literal(text.lstrip("-"))
    return multiply(MINUS_ONE, number) if text.startswith("-") else number


def parse(text: str) -> Any:
    """The list or map in JSON text, or None if the text is something else."""
    if not re.match(r"\s*[\[{]", text):
        return None
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8) | 0x20  # brackets become braces
    opens = codes[(codes == ord("{")) | (codes == ord("}"))] == ord("{")
    if (2 * opens.view(np.int8) - 1).cumsum(dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise FormulaError(f"the nesting is past the limit of {MAX_NESTING} levels")
    # Checking each number is slow, so it is left to the files that may need it.
    is_extreme = re.search(r"[eE][+-]?[0-9]{3}|(?<![.0-9])[0-9]+[eE]", text)
    try:
        return json.loads(
            text,
            parse_int=_whole,
            parse_float=_fraction if is_extreme else float,
            object_pairs_hook=lambda pairs: map_of([k for k, _ in pairs], [v for _, v in pairs]),
        )
    except json.JSONDecodeError:
        return None
