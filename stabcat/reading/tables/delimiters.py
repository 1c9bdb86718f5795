"""Cutting lines of text into cells, whatever stands between them."""

from __future__ import annotations

import csv
import re
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..columns.labels import are_labels
from ..document import Row
from ..limits import MAX_CELL_LENGTH, MAX_FORMULA_LENGTH, MAX_TEXT_QUBITS, MAX_TITLE_ROWS
from ..normalising import is_normalised, norm
from ..source import Source
from ..text.cells import cell_value, is_number
from ..text.decoding import remembering
from ..text.opening import Line
from .titles import is_header

SPACES = " "
LINE_BREAK = "\ue000"  # stands for one inside a quoted cell

_QUOTED_OR_BRACKETED = re.compile(r'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|\|[^|>,;]{1,60}>')
_BRACKET = re.compile(r"[()\[\]{}]")
_BRACKETED_NUMBER = re.compile(r"\([-+0-9.ej]*\)")
_SPACED_OPERATOR = re.compile(r" ?([+-]) | ?([*/^]) ?")
_SPACED_UNIT = re.compile(
    r"(?<=[0-9.)\]])([+-][0-9.]+(?:(?:[eE]|\*\^)[+-]?[0-9]+)?) +(?=(?i:im|[ij])\b)"
)
_REST_OF_NUMBER = re.compile(r"(?i:(?:[+-].*)?(?:im|[ij]))|[A-Z][a-z]*[\[^].*")
_WORDS = re.compile(r"(?<![0-9])[^\W\d]{3}|^\D*$")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_PARTED_DIGITS = re.compile(r"[+-]?[0-9]+,[0-9]+")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_WITH_COMMA = r"(?:0|[1-9][0-9]*)(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?"
_ONE_NUMBER = re.compile(rf"[+-]?{_WITH_COMMA}(?:(?:\s*[+-]\s*{_WITH_COMMA})?[ij])?")


def split_lines(lines: list[Line], source: Source, originals: dict[int, str]) -> list[Row]:
    """The cells of each line, trimmed, and with points for decimal commas.

    `originals` are the lines that were spelt otherwise, whose cells remember that.
    """
    if len(lines) > (source.most_rows << source.says("interleaved")) + MAX_TITLE_ROWS:
        raise source.too_many_numbers(f"{len(lines)} lines of")
    for line in lines:
        if len(line[1]) > 8000:
            _check_long_line(line, source)
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)
    lines = lines[1:] if declared else lines
    delimiter = declared[1] if declared else delimiter_of(lines, source)
    rows = [Row(number, split(text, delimiter)) for number, text in lines]
    for row in rows if originals else ():
        spelt = [*map(remembering, split(originals.get(row.line or 0, ""), delimiter))]
        row.cells[:] = spelt if spelt == row.cells else row.cells
        for cell in row.cells if spelt == row.cells else ():
            cell.original = cell.original.replace(LINE_BREAK, "\n")  # type: ignore[attr-defined]
    if delimiter == SPACES:
        rows = _with_parts_joined(rows)
    return with_decimal_points(rows)


def _check_long_line(line: Line, source: Source) -> None:
    number, text = line
    longest = max(MAX_FORMULA_LENGTH, 64 * source.most_amplitudes)
    if len(text) > longest:
        raise InputError(
            f"{source.at(number)}: the line is past the limit of {longest:,} "
            f"characters, and stabcat handles at most {source.most_qubits} qubits."
        )
    most_pieces = min(8 * source.most_rows, 2 << MAX_TEXT_QUBITS)  # "0.5 + 0.5 I" is four
    if (
        max(map(text.count, ",;\t|")) > most_pieces
        or len(text.split(None, most_pieces)) > most_pieces
    ):
        source.check_written(most_pieces + MAX_TITLE_ROWS + 1, 2, "numbers")


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one line. Quotes and brackets keep a cell together.

    >>> split('"0,5", (1,2) ,3', ","), split("0.5 + 0.5i  -1", SPACES)
    (['0,5', '(1,2)', '3'], ['0.5+0.5i', '-1'])
    """
    if delimiter == SPACES:
        text = " ".join(text.strip().strip(",;").split())
        text = _SPACED_UNIT.sub(r"\1", _SPACED_OPERATOR.sub(r"\1\2", text))
    elif delimiter != ";":
        text = text.rstrip(" ").removesuffix(";")
    if delimiter == "|":
        text = re.sub(r"\|([01]+)>", r"0b\1", text)
    pieces = text.split(delimiter)
    if '"' in text:
        with suppress(csv.Error):  # a cell past its limit is past ours too
            pieces = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    if _BRACKET.search(_BRACKETED_NUMBER.sub("", text) if delimiter in ",;\t " else text):
        pieces = _with_brackets_whole(pieces, delimiter)
    return [*map(_trimmed if "'" in text or '"' in text else str.strip, pieces)]


def _with_brackets_whole(pieces: list[str], delimiter: str) -> list[str]:
    cells: list[str] = []
    depth = 0
    for piece in pieces:
        if depth > 0 and len(cells[-1]) <= MAX_CELL_LENGTH:
            cells[-1] += delimiter + piece
        else:
            cells.append(piece)
        brackets = "".join(_BRACKET.findall(piece))
        if brackets not in ("", "()"):
            depth = max(0, depth + sum(1 if bracket in "([{" else -1 for bracket in brackets))
    return cells


def _trimmed(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] in "'\"" else cell


def delimiter_of(lines: list[Line], source: Source) -> str:
    """The first separator that stands inside at least half of the lines that hold numbers."""
    texts = [text[:5000].strip(" ") for _, text in lines]
    sample = [text for text in texts if not _WORDS.search(text[:200])] or texts
    header = texts[texts.index(sample[0]) - 1] if texts[0] != sample[0] else ""
    bare = [_QUOTED_OR_BRACKETED.sub("x", text).strip().rstrip(";,").lstrip("=") for text in sample]
    for delimiter in (";", "\t", "|", ",", ":", "="):
        if 2 * sum(delimiter in text for text in bare) < len(bare):
            continue
        if delimiter == "\t" and all(",\t" in text for text in bare):
            continue
        if delimiter != "," or not _commas_are_decimal(sample, header, source):
            return delimiter
    # Where the other columns of a sheet are empty, its separators are at the ends of the lines.
    for delimiter in ";\t,":
        if delimiter in header and all(delimiter in (text[0], text[-1]) for text in sample):
            return delimiter
    return SPACES


def _commas_are_decimal(lines: list[str], header: str, source: Source) -> bool:
    """Whether 0,5 is a half rather than two cells, in a file with no other separator."""
    if source.says("decimal-comma"):
        return True
    lines = [line.strip().rstrip(";") for line in lines]
    text = "\n".join(lines)
    if len(source.columns) > 1 and " " not in text:
        return False
    if "." in text or "," in _DECIMAL_COMMA.sub("", text) or re.search("[0-9],[0-9]+,", text):
        return False
    if header.count(",") == 1 and is_header(split(header, ",")):
        return False
    if not all(map(_ONE_NUMBER.fullmatch, lines)):
        return bool(re.search(r"[0-9>:] +[+-]?[0-9]+,[0-9]|,[0-9]+ +[+-]?[0-9]", text))
    numbers = text.replace(",", ".").split("\n")
    if len(lines) == 1 or not all(map(is_number, numbers)):
        return False
    if source.columns or re.search(",0[0-9]", text) or any(line.count(",") > 1 for line in lines):
        return True

    # Each line is now one decimal or two whole numbers, and only the norm can tell which.
    decimals = np.array([cell_value(number) for number in numbers])
    is_short = not re.search(",[0-9]{2}", text)
    if all(line.endswith(",0") for line in lines):
        return False  # both readings give the same numbers
    if abs(norm(decimals) - 1) < 1e-9 if is_short else is_normalised(decimals):
        source.note_reading("decimal-comma", "re,im")
        return True
    if not is_short or not all("," in line for line in lines) or re.search("-0,", text):
        raise source.ambiguous(["decimal-comma", "re,im"])
    if not are_labels([line.partition(",")[0] for line in lines]):
        source.note_reading("re,im", "decimal-comma")
    return False


def _with_parts_joined(rows: list[Row]) -> list[Row]:
    """One amplitude a line may have a space in it: 0.5 -0.5i, 0.5 I, or 1/2 Sqrt[2]."""
    data = [row.cells for row in rows if row.cells and is_number(row.cells[0])]
    joinable = all(
        len(cells) == 1 or (len(cells) == 2 and _REST_OF_NUMBER.fullmatch(cells[1]))
        for cells in data
    )
    if len(data) < 2 or not joinable or (len(data) > 2 and are_labels([c[0] for c in data])):
        return rows
    return [
        Row(row.line, [" ".join(row.cells)]) if row.cells and is_number(row.cells[0]) else row
        for row in rows
    ]


def with_decimal_points(rows: list[Row]) -> list[Row]:
    if not any("," in cell for row in rows for cell in row.cells):
        return rows
    has_points = any("." in cell and is_number(cell) for row in rows for cell in row.cells)

    with_commas = [cell for row in rows for cell in row.cells if _PARTED_DIGITS.fullmatch(cell)]
    if with_commas and not has_points and all(map(_THOUSANDS.fullmatch, with_commas)):
        note(f"Took the comma in {with_commas[0]} for a decimal point, and not for thousands.")

    def pointed(cell: str) -> str:
        # In (0,1) and COMPLEX(0,1) the comma already has a meaning.
        if "," not in cell or "." in cell or (has_points and _THOUSANDS.fullmatch(cell)):
            return cell
        is_formula = cell.startswith("=") and bool(with_commas) and not has_points
        if _BRACKET.search(cell) and is_number(cell) and not is_formula:
            return cell
        with_points = re.sub(r"(?<!\[),(?=[0-9])", ".", cell)
        return with_points if with_points != cell and is_number(with_points) else cell

    return [Row(row.line, [pointed(cell) for cell in row.cells]) for row in rows]
