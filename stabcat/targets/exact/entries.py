"""The exact entries of a file or a list, placed where the reader placed their floats.

The readers only copy numbers, or join a real and an imaginary part, unless their transcript says
otherwise. So if no two cells differ exactly and agree as floats, each float tells its cell.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import tee
from math import lcm
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError
from ...fields.cyclotomic import IMAGINARY_UNIT, MAX_DEGREE, ZERO, Cyclotomic
from ...fields.grammar import NumberTooLong, parse
from ...fields.limits import MAX_ENTRY_BITS, MAX_STATE_BITS
from ...reading.formats.formula import formula_in
from ...reading.nested import is_exact_proof
from ...reading.objects.classes import is_a
from ...reading.text.arithmetic import FormulaError, Ket
from ...reading.text.cells import cell_value, is_number
from ...reading.text.decoding import plain, without_remarks
from ...reading.text.written import Written, written
from ...reading.transcript import Transcript
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from .state import ExactState, NeverExact, NotExact, PastLimit

Cell = tuple[complex, Cyclotomic]

_FLOATS = "its entries are floats"
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+")


def exactly_written(transcript: Transcript) -> ExactState:
    numbers = transcript.numbers
    if numbers is None or transcript.has_floats:
        raise NotExact(_FLOATS)
    try:
        value = _value_of(transcript)
        if proof := _proof_in(value):
            return _target_of(proof, numbers.shape)
        if isinstance(value, Ket):
            return ExactState.of(within_limits(map(_exact, value.vector)), numbers.shape)
        is_in_order = not (transcript.is_rearranged or isinstance(value, Mapping))
        cells, to_measure = tee(_cells(value))
        within_limits(number for _, number in to_measure)
        return ExactState.of(_placed([*cells], numbers, is_in_order), numbers.shape)
    except NumberTooLong as error:
        raise PastLimit(str(error)) from None
    except (FormulaError, InputError, json.JSONDecodeError):
        raise NotExact("it has an entry that is no exact number of a cyclotomic field") from None


def within_limits(numbers: Iterable[Cyclotomic]) -> list[Cyclotomic]:
    """Stops at the first that is too much, before the rest are worked out."""
    taken, bits, longest, denominator, order = [], 0, 0, 1, 1
    for number in numbers:
        bits, denominator = bits + number.bits, lcm(denominator, number.denominator)
        longest, order = max(longest, number.bits), lcm(order, number.order)
        # Dividing by a number takes a time that grows with its field.
        widest = max(longest, denominator.bit_length()) * min(order, MAX_DEGREE)
        if bits > MAX_STATE_BITS or widest > MAX_ENTRY_BITS:
            raise NumberTooLong("The exact entries, or their common denominator, are too long.")
        taken.append(number)
    return taken


def _value_of(transcript: Transcript) -> Any:
    """Lists and maps of all that may have become an entry."""
    name, content = transcript.format_name, transcript.content
    if name == "table":
        return transcript.cells
    if content is None or name not in ("json", "formula", "object"):
        raise NotExact(_FLOATS)
    if name == "formula":
        return written(formula_in(content)[1].rest, MAX_VECTOR_QUBITS)
    if name == "json":
        try:
            return json.loads(content, parse_float=str, parse_int=str)
        except json.JSONDecodeError:
            return json.loads(without_remarks(content), parse_float=str, parse_int=str)
    return content


def _proof_in(value: Any) -> Mapping[str, Any] | None:
    """The `exact` of a result's JSON, given alone or in its result."""
    value = value[0] if isinstance(value, list) and len(value) == 1 else value
    proof = value.get("exact", value) if isinstance(value, Mapping) else None
    return proof if isinstance(proof, Mapping) and is_exact_proof(proof) else None


def _target_of(proof: Mapping[str, Any], shape: tuple[int, ...]) -> ExactState:
    texts = np.array(proof["target"], object)
    if texts.shape != shape:
        raise NotExact("its exact target is not the part that was read")
    state = ExactState.of(within_limits(map(parse, texts.ravel())), shape)
    return replace(state, recognised=bool(proof.get("recognised")))


def _cells(value: Any) -> Iterator[Cell]:
    if isinstance(value, np.ndarray) or is_a(value, "sympy", "MatrixBase", "NDimArray"):
        value = value.tolist()
    if isinstance(value, Mapping):
        holds_lists = any(isinstance(entry, list | tuple | Mapping) for entry in value.values())
        for key, entry in value.items():
            is_remark = holds_lists and str(key)[:1].isalpha() and np.isscalar(entry)
            yield from () if is_remark else _cells(entry)
    elif isinstance(value, list | tuple):
        for entry in value:
            yield from _cells(entry)
    elif isinstance(value, Written):
        yield complex(value), _exact(value)
    elif isinstance(value, Integral | Fraction):
        yield complex(value), Cyclotomic(value)  # type: ignore[arg-type]
    elif is_a(value, "sympy", "Expr"):
        yield complex(value), _exact(written(str(value)))
    elif isinstance(value, str):
        yield from _cell_in(plain(value).strip())
    elif value is not None:
        raise NotExact(_FLOATS)


def _cell_in(text: str) -> Iterator[Cell]:
    """Words and labels give none."""
    if _DECIMAL_COMMA.fullmatch(text) or re.search(r"\|[01]+>.*\|", text):
        raise NotExact(_FLOATS)
    if not is_number(text):
        return
    if text.startswith("=") and "^" in text:  # to a spreadsheet, -2^2 is 4
        raise NotExact(_FLOATS)
    value = written(text.lstrip("'="))
    parts = [*map(_exact, value if isinstance(value, list) else [value]), ZERO]
    yield cell_value(text), parts[0] + IMAGINARY_UNIT * parts[1]


def _exact(number: Any) -> Cyclotomic:
    if type(number) is int:  # a place of a ket's vector that no term filled
        return Cyclotomic(number)
    if not isinstance(number, Written) or number.text is None:
        raise NotExact(_FLOATS)
    return parse(number.text)


def _placed(cells: list[Cell], numbers: np.ndarray, is_in_order: bool) -> list[Cyclotomic]:
    floats = numbers.ravel().tolist()
    if is_in_order and floats == [near for near, _ in cells]:
        return [number for _, number in cells]
    # An imaginary part may be written with its i.
    imaginary = [(near / 1j, z / IMAGINARY_UNIT) for near, z in cells if near and not near.real]
    told: dict[complex, Cyclotomic] = {0: ZERO}
    for near, number in cells + imaginary:
        if told.setdefault(near, number) != number:
            raise NeverExact("two of its entries differ by too little to show in floats")
    return [_told_by(near, told) for near in floats]


def _told_by(near: complex, told: dict[complex, Cyclotomic]) -> Cyclotomic:
    readings = [told[near]] if near in told else []
    if near.real in told and near.imag in told:
        readings.append(told[near.real] + IMAGINARY_UNIT * told[near.imag])
    if not readings or readings[0] != readings[-1]:
        raise NotExact("its entries could not be told from their floats")
    return readings[0]
