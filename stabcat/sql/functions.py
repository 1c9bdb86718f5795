"""Declaring stabcat's functions to DuckDB."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import duckdb
from duckdb.func import PythonUDFType

from ..errors import StabcatError
from ..runtime.locations import PathLike
from .statement import Statement

_STATE = ["INTEGER", "HUGEINT"]
_TRIPLE = "n INTEGER, is_real BOOLEAN, parent BIGINT, child0 BIGINT, child1 BIGINT, phase INTEGER"
_DEPENDENT_TRIPLE = (
    "n INTEGER, state0 HUGEINT, state1 HUGEINT, state2 HUGEINT, "
    "re1 DOUBLE, im1 DOUBLE, re2 DOUBLE, im2 DOUBLE, overlap_class VARCHAR"
)
_NAMES = {"generators", "state_id", "involving", "dependent_triples", "using_state"}
# Ids may also come as text, decimals or floats. A plain cast would round those to another id.
_EXACT_ID = r"""
CREATE MACRO _exact_id(id) AS CASE
    WHEN typeof(id) LIKE '%INT%' OR id IS NULL THEN id::HUGEINT
    WHEN regexp_full_match(id::TEXT, '[\s"]*[-+]?\d+[\s"]*') THEN id::HUGEINT
    WHEN try_cast(id AS DOUBLE) % 1 = 0
        AND abs(try_cast(id AS DOUBLE)) < 2 ** if(typeof(id) = 'FLOAT', 24, 53) THEN id::HUGEINT
    ELSE _refuse_id(id::TEXT)
END
"""
# An orbit may have n! members, so it is asked for only if some result of that size has a symmetry.
_USING_STATE = """TABLE (
    WITH own AS (
        SELECT t.*, r.symmetry FROM main.terms t JOIN main.results r ON r.id = t.result_id
        WHERE t.n = {n}
    ), orbit AS (
        SELECT unnest(_permuted({n}, if(is_needed, {id}, NULL)), recursive := true)
        FROM (SELECT count(symmetry) > 0 AS is_needed FROM own)
    ), found AS (
        SELECT result_id, re, im FROM own WHERE own.symmetry IS NULL AND own.state_id = {id}
        UNION ALL
        SELECT result_id, re * share, im * share FROM own JOIN orbit ON own.state_id = member
        WHERE own.symmetry IS NOT NULL
    )
    SELECT result_id::TEXT AS result_id, sum(re) AS re, sum(im) AS im FROM found GROUP BY ALL
)"""


def declare_functions(
    connection: duckdb.DuckDBPyConnection,
    statement: Statement,
    home: PathLike | None,
    failures: list[StabcatError],
) -> bool:
    """Returns whether the statement needs them.

    DuckDB keeps only the text of an exception, so the functions add theirs to `failures`.
    """
    if not (statement.lists_views or statement.functions & _NAMES):
        return False
    from . import scalar_functions, table_functions

    def run(function: Callable[..., Any], *columns: Any) -> Any:
        try:
            return function(*columns)
        except StabcatError as error:
            failures.append(error)
            raise

    def declare(name: str, function: Callable[..., Any], takes: list[Any], gives: str) -> None:
        # `side_effects` stops the planner from folding a long list of rows into a constant.
        connection.create_function(
            name, function, takes, gives, type=PythonUDFType.ARROW, side_effects="[]" in gives
        )

    def declare_table(name: str, columns: str, function: Callable[..., Any]) -> None:
        declare(f"_{name}", function, _STATE, f"STRUCT({columns})[]")
        rows = f"TABLE (SELECT unnest(_{name}({{}}), recursive := true))"
        connection.execute(
            f"CREATE MACRO {name}(n, state_id) AS {rows.format('n::INTEGER, _exact_id(state_id)')},"
            f" (state) AS {rows.format('_qubits(state::TEXT), state_id(state::TEXT)')}"
        )

    declare("state_id", lambda text: run(scalar_functions.state_id, text), ["TEXT"], "HUGEINT")
    declare("_qubits", lambda text: run(scalar_functions.qubits, text), ["TEXT"], "INTEGER")
    declare("_refuse_id", lambda text: run(scalar_functions.refuse_id, text), ["TEXT"], "HUGEINT")
    connection.execute(_EXACT_ID)
    declare("_generators", lambda n, ids: run(scalar_functions.generators, n, ids), _STATE, "TEXT")
    connection.execute(
        "CREATE MACRO generators(n, state_id) AS _generators(n::INTEGER, _exact_id(state_id)), "
        "(state) AS _generators(_qubits(state::TEXT), state_id(state::TEXT))"
    )
    declare_table("involving", _TRIPLE, lambda n, ids: run(table_functions.involving, home, n, ids))
    declare_table(
        "dependent_triples",
        _DEPENDENT_TRIPLE,
        lambda n, ids: run(table_functions.dependent_triples, n, ids),
    )
    if statement.needs("terms") and statement.needs("results"):
        declare(
            "_permuted",
            lambda n, ids: run(table_functions.permuted, n, ids),
            _STATE,
            "STRUCT(member HUGEINT, share DOUBLE)[]",
        )
        by_id = _USING_STATE.format(n="qubits::INTEGER", id="state_id(generators(qubits, wanted))")
        by_text = _USING_STATE.format(n="_qubits(state::TEXT)", id="state_id(state::TEXT)")
        connection.execute(
            f"CREATE MACRO using_state(qubits, wanted) AS {by_id}, (state) AS {by_text}"
        )
    return True
