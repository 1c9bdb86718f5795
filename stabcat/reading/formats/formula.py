"""A list or a sum of kets, as a program prints it or a person types it."""

from __future__ import annotations

import re

from ..document import Document
from ..limits import MAX_FORMULA_LENGTH
from ..nested import tree_of
from ..normalising import is_normalised
from ..source import Source
from ..text.arithmetic import Ket
from ..text.decoding import comments_in, without_remarks
from ..text.formulas import evaluate
from ..text.notations import respelt
from ..text.opening import filled_lines, opening_of

_BESIDE_THE_NUMBERS = re.compile(r"DensityMatrix|\b[a-z_]+=.{0,200}")
_ENDS_IN_KET = re.compile(r"[0-9)].*\|[01]+>[\s+-]*$")


def read(text: str, source: Source) -> Document | None:
    remarks, text = comments_in(text), without_remarks(text)
    text = respelt(text) if len(text) <= MAX_FORMULA_LENGTH else text
    opening = opening_of(text)
    if not opening.is_formula:
        return None
    value = evaluate(opening.rest, opening.line, source.most_qubits)
    titles = list(filled_lines(opening.above))
    if isinstance(value, Ket) and not is_normalised(value.vector):
        for number, line in titles:
            if _ENDS_IN_KET.search(line[-200:]):  # a term with a slip in it, which this names
                evaluate(line, number, source.most_qubits)
    source.note_titles(titles)
    # Keyword arguments and the names of classes, as in DensityMatrix([...], dims=(2, 2)).
    remarks += [line for _, line in titles] + _BESIDE_THE_NUMBERS.findall(opening.rest)
    return Document(tree_of(value, source), remarks, opening.name)
