"""Matrix Market, dense or sparse, of which a symmetric matrix has only one triangle."""

from __future__ import annotations

from io import BytesIO

from scipy import io, sparse

from ..document import Document, variable_of
from ..source import Source
from ..text.decoding import comments_in
from ..unpacking import damage_reported


def read(text: str, source: Source) -> Document:
    data = text.strip().encode(errors="replace") + b"\n"
    with damage_reported(source, "Matrix Market"):
        rows, columns, entries, *_ = io.mminfo(BytesIO(data))
        source.check_shape((max(rows, 1), max(columns, 1)))
        source.check_shape((entries,))
        matrix = io.mmread(BytesIO(data))
    array = matrix.toarray() if sparse.issparse(matrix) else matrix
    return Document(variable_of(array), comments_in(text.replace("%", "% ")))
