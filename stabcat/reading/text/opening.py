"""Where the numbers start in some text, and whether they are a formula or a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..limits import MAX_TITLE_ROWS
from .listing import CLOSERS
from .tokens import FUNCTIONS, tokens_of

Line = tuple[int, str]
_ENOUGH_TO_TELL = 2000  # characters of a line
_TITLE_IN_BRACKETS = re.compile(r"\s*(?:\[,1\]|\[[^\W\d]{3}[\w .-]*\]|\|(?![ij]>)[^\W\d]\w*>)")
_KET_AS_LABEL = re.compile(
    r"""^["'|\s]*\|[01 HVudUD↑↓ge]+>["']? (?: \s*[,;:=\t] | \s+\|\s | \s+[+-]?[\w.(][^|]*$ )
      | [,;\t]\s*["']?\|[01 HVudUD↑↓ge]+>""",
    re.VERBOSE,
)
_ASSIGNMENT = re.compile(
    r"""\s* (?:>>>?\ *)? (?: Out\[[0-9]+\] (?://\w+)? \ ?[:=]
      | \$? (?: \|\\?[^\W\d]\w*(?:>|\\rangle) | \\ket\{\\?[^\W\d]\w*\} | (?!sep=)[^\W\d][\w.]* )
        \s* :?= )""",
    re.VERBOSE | re.IGNORECASE,
)
_FILLED_LINE = re.compile(r"[^\s,;].*")


class Opening(NamedTuple):
    """Text cut in two at the start of the line `line`, without any `name` and = before it."""

    above: str
    rest: str
    line: int
    is_formula: bool
    name: str = ""


def filled_lines(text: str) -> Iterator[Line]:
    """The lines that hold more than separators, with their numbers."""
    number, counted = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number, counted = number + text.count("\n", counted, match.start()), match.start()
        yield number, text[text.rfind("\n", 0, counted) + 1 : match.end()]


def opening_of(text: str) -> Opening:
    lines = list(islice(filled_lines(text), MAX_TITLE_ROWS + 1))
    for number, line in lines[:MAX_TITLE_ROWS]:
        is_last = number == lines[-1][0]
        assignment = _ASSIGNMENT.match(line[:_ENOUGH_TO_TELL])
        cut = assignment.end() if assignment else 0
        kind = _kind_of(line[cut:_ENOUGH_TO_TELL], is_last)
        if kind == "prose" or (kind == "numbers" and assignment and not is_last):
            continue  # a title, or a line such as "n = 3"
        rest = text.split("\n", number - 1)[-1]
        above, name = text[: len(text) - len(rest)], line[:cut].strip(">:= ")
        return Opening(above, rest[cut:], number, kind == "formula", name)
    return Opening("", text, 1, False)


def _kind_of(line: str, is_last: bool) -> str:
    """Whether a line is prose, the start of a formula, or a row of numbers."""
    tokens = list(tokens_of(line))[:-1]
    has_kets = any(token.kind == "ket" for token in tokens) and not _KET_AS_LABEL.search(line)
    if re.match(r"\s*\[[0-9]+,\] ", line):  # a row of a matrix, as R prints it
        return "numbers"
    if not is_last and _TITLE_IN_BRACKETS.match(line):
        return "prose"
    before, depth, in_tuple = "", 0, False
    for place, token in enumerate(tokens):
        sign = token.text if token.kind == "sign" else ""
        if token.kind == "unknown":
            return "formula" if is_last and has_kets else "prose"
        if token.kind == "ket" and has_kets:
            return "formula"
        is_argument = (
            before in (*FUNCTIONS, "complex", "^", "frac", "root") or before + sign == "}{"
        )
        if sign in ("[", "{") and not is_argument:
            return "formula"
        if sign in (",", ";", ":", "|") and not depth:
            return "numbers" if re.match(r"\W*[0-9]", line) else "prose"
        in_tuple |= sign == ","
        depth += (sign in CLOSERS) - (sign in CLOSERS.values())
        if in_tuple and not depth:  # a tuple is the whole state, unless others follow it
            alone = is_last and all(later.text != "," for later in tokens[place:])
            return "formula" if alone else "numbers"
        before = token.text
    if in_tuple or (depth > 0 and before == "("):
        return "formula"
    return "numbers" if re.search("[0-9]", line) else "prose"
