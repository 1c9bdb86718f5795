"""The words, numbers, kets and signs of a formula, in the spellings of many programs."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..limits import quoted
from .arithmetic import IMAGINARY_UNIT, FormulaError, UnreadableError, exactly

CONSTANTS = dict.fromkeys(("i", "j", "im"), IMAGINARY_UNIT)
CONSTANTS |= {"pi": exactly(math.pi, "pi"), "e": exactly(math.e, "E")}
FUNCTIONS: dict[str, Callable[[complex], complex]] = {
    "sqrt": cmath.sqrt,
    "exp": cmath.exp,
    "cos": cmath.cos,
    "sin": cmath.sin,
    "tan": cmath.tan,
    "acos": cmath.acos,
    "asin": cmath.asin,
    "atan": cmath.atan,
    "cis": lambda angle: cmath.exp(1j * angle),
}
# Calls and types that a program prints around its numbers, and that change nothing.
WRAPPER = re.compile(
    r"(as)?array|matrix(form)?|tensor|vector|list|statevector|densitymatrix|qobj|normali[sz]e"
    r"|transpose|any|counter|str_|(complexf?|float|u?int)[0-9]+|float|c?(long)?double|single"
)
_OTHER_WORDS = ("complex", "frac", "root")
_RUN_TOGETHER = re.compile(r"sqrt|exp|cos|sin|pi|im|[ije]|[0-9]+")
_SYNONYMS = {"√": "sqrt", "π": "pi", "**": "^", ".*": "*", "./": "/", "//": "/", ".T": ".'"}
_SYNONYMS |= {"cdot": "*", "times": "*", "otimes": "⊗", "dfrac": "frac", "tfrac": "frac"}
_SYNONYMS |= {"arccos": "acos", "arcsin": "asin", "arctan": "atan", "imaginaryi": "i"}

_TOKEN = re.compile(
    r"""
    (?P<space> (?: \s | (?:\\|\.\.\.)\n
                 | \$ | \\[,;!\ ] | \\(?:left|right|[bB]igg?[lr]?)(?![a-z]) )+ )
  | (?P<number> (?: [0-9]+ (?:\.(?!\.\.)[0-9]*)? | \.[0-9]+ ) (?:`+[0-9.]*)?
                (?: (?:[eEdDf]|\*\^) [+-]?[0-9]+ )? )
  | (?: \| | \\l?vert ) (?P<ket> [^|>\n\\]{0,200}? ) (?: \\right )? (?: > | \\rangle )
  | \\ket\{ (?P<latex_ket> [^}]{0,200} ) \}
  | \\mathrm\{ (?P<upright> [ije] ) \}
  | \\\[ (?P<escaped> [A-Za-z]+ ) \]
  | (?P<julia_type> (?:Complex|Rational|Vector|Matrix) \{ [A-Za-z][\w{}]{0,50} \} (?=\[) )
  | (?: \\ | (?:np|numpy|jnp|torch|math|cmath|qutip)\. )?
    (?P<word> (?:[ij]|sqrt)(?=[0-9]) | [A-Za-z_][A-Za-z_0-9]* )
  | (?P<string> "[^"\n]*" | (?<![\])}])'[^'\n]*' )
  | (?P<sign> \.\.\. | \*\* | // | \.[*/'T] | . )
    """,
    re.VERBOSE | re.DOTALL,
)
_KINDS = {"latex_ket": "ket", "upright": "word", "escaped": "word"}


class Token(NamedTuple):
    """`kind` is number, ket, word, unknown (a word without a meaning), string, sign or end.

    `text` has one spelling for each meaning; `written` is what the user wrote. `gap` is the white
    space before it.
    """

    kind: str
    text: str
    written: str
    line: int
    gap: str


def tokens_of(text: str, line: int = 1) -> Iterator[Token]:
    """
    >>> [token.text for token in tokens_of("1.2*^-3 I/Sqrt[2]")]
    ['1.2*^-3', 'i', '/', 'sqrt', '[', '2', ']', '']
    """
    gap = ""
    for match in _TOKEN.finditer(text):
        group = match.lastgroup or "sign"
        if group == "space":
            gap = match[0]
            line += gap.count("\n")
            continue
        for kind, meaning in _meanings(_KINDS.get(group, group), match[group]):
            yield Token(kind, meaning, match[0], line, gap)
            gap = ""
    yield Token("end", "", "", line - gap.count("\n"), gap)


def _meanings(kind: str, text: str) -> list[tuple[str, str]]:
    if kind == "julia_type":
        return [("word", "array")]
    if kind == "string":
        return [(kind, text[1:-1])]
    if kind in ("number", "ket"):
        return [(kind, text)]
    text = text.lower() if kind == "word" else text
    text = _SYNONYMS.get(text, text)
    if text in CONSTANTS or text in FUNCTIONS or text in _OTHER_WORDS or WRAPPER.fullmatch(text):
        return [("word", text)]
    if kind == "sign" or text in ("*", "⊗"):
        return [("sign", text)]
    pieces = _RUN_TOGETHER.findall(text)  # as in ipi/4
    if "".join(pieces) == text and ("pi" in pieces or "sqrt" in pieces or pieces[0] in "ij"):
        return [("number" if piece[0].isdigit() else "word", piece) for piece in pieces]
    return [("unknown", text)]


class Cursor:
    """A place in a list of tokens."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.place = tokens, 0

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    @property
    def last(self) -> Token:
        return self.tokens[max(self.place - 1, 0)]

    def sees(self, *signs: str) -> bool:
        return self.next.kind == "sign" and self.next.text in signs

    def takes(self, *signs: str) -> bool:
        seen = self.sees(*signs)
        self.place += seen
        return seen

    def unexpected(self) -> FormulaError:
        """The error for a next token that cannot stand there."""
        kind, text, written, line, _ = self.next
        if text == "...":
            clause = "'...' stands for amplitudes that were not printed; save the array instead"
            return FormulaError(clause, line)
        if text in ("nan", "nanj", "indeterminate", "inf", "infj", "infinity"):
            return FormulaError(f"an amplitude is {'infinite' if 'inf' in text else 'NaN'}", line)
        if kind == "end":
            return UnreadableError("the text ends before the formula does", line)
        fault = "is not a number" if kind == "unknown" else "is out of place"
        return UnreadableError(f"{quoted(written)} {fault}", line)
