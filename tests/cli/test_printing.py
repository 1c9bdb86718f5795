import io
import json
import os
from collections import Counter
from contextlib import redirect_stdout
from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from stabcat.display.terminal import print_json_list, print_stream, print_table


def printed(function, *arguments, columns=""):
    with mock.patch.dict(os.environ, COLUMNS=str(columns)), redirect_stdout(io.StringIO()) as out:
        function(*arguments)
    return out.getvalue()


words = st.text("+-XYZ0123456789.", min_size=1, max_size=12)
cells = st.lists(words, min_size=1, max_size=5).map(" ".join) | st.integers(0, 10**11)
tables = st.integers(1, 8).flatmap(
    lambda width: st.lists(st.lists(cells, min_size=width, max_size=width), max_size=4)
)


@given(tables.filter(bool), st.integers(1, 100))
def test_a_narrow_table_loses_and_splits_no_word(rows, columns):
    text = printed(print_table, ["name"] * len(rows[0]), rows, columns=columns)
    wanted = Counter(word for row in rows for cell in row for word in str(cell).split())
    assert Counter(text.split()) >= wanted
    if columns >= 26:  # room for any two words
        assert max(map(len, text.splitlines())) <= columns


def test_a_pipe_gets_one_line_a_row_however_wide():
    assert len(printed(print_table, ["a", "b"], [[1, "word " * 100]]).splitlines()) == 2


def test_a_stream_prints_every_row_under_one_heading():
    text = printed(print_stream, ["i"], ([row] for row in range(12_000)))
    assert text.split() == ["i", *map(str, range(12_000))]


def test_control_characters_are_spelt_out():
    assert printed(print_table, ["label"], [["\x1b[2J\n[b]"]]) == "label\n\\x1b[2J\\n[b]\n"


@given(st.lists(st.integers(), max_size=3))
def test_a_streamed_list_is_json(items):
    assert json.loads(printed(print_json_list, iter(items))) == items
