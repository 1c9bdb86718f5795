"""Checking that a statement only reads, and finding out what it reads, with DuckDB's parser."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import duckdb

from ..errors import InputError

Node = dict[str, Any]

READER_BY_SUFFIX = {
    **dict.fromkeys((".parquet", ".pq"), "read_parquet"),
    **dict.fromkeys((".csv", ".tsv"), "read_csv"),
    **dict.fromkeys((".json", ".jsonl", ".ndjson"), "read_json"),
}
FILE_READERS = {*READER_BY_SUFFIX.values(), "read_csv_auto", "read_json_auto", "read_ndjson"}

_EXPLAIN = re.compile(r"\A\s*explain\s+(analy[sz]e\s+)?", re.IGNORECASE)
# Lists of what is known to be harmless, for a SELECT can also hold COPY or INSERT in a WITH
# clause, and some table functions run SQL from a string or write logs.
_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
_LISTING_FUNCTIONS = {"duckdb_columns", "duckdb_functions", "duckdb_views", "pragma_table_info"}
_TABLE_FUNCTIONS = {
    *_LISTING_FUNCTIONS,
    *("involving", "dependent_triples", "using_state"),
    *("range", "generate_series", "repeat", "unnest", "json_each", "json_tree"),
    *FILE_READERS,
    *("duckdb_extensions", "duckdb_keywords", "duckdb_settings", "duckdb_tables", "duckdb_types"),
}
_ALTERNATIVES = ("CONJUNCTION_OR", "COMPARE_IN")
_ONLY_READS = (
    "Queries only read, so the statement must be a SELECT (or FROM, DESCRIBE, SUMMARIZE, SHOW "
    "or EXPLAIN); to write its rows to a file, use -o FILE."
)


@dataclass(frozen=True)
class Statement:
    """One statement that only reads. `nodes` are all the objects in its syntax tree."""

    sql: str
    nodes: list[Node]

    @property
    def functions(self) -> set[str]:
        return {node["function_name"].lower() for node in self.nodes if "function_name" in node}

    @property
    def strings(self) -> set[str]:
        """Every name and constant, some of which may be paths."""
        return {value for node in self.nodes for value in node.values() if isinstance(value, str)}

    @cached_property
    def lists_views(self) -> bool:
        """Whether it asks which views and functions exist, as SHOW TABLES does."""
        markers = {"show_special", "information_schema", "sqlite_master", *_LISTING_FUNCTIONS}
        return any(text.lower() in markers for text in self.strings)

    def needs(self, view: str) -> bool:
        is_implied = view in ("terms", "results") and "using_state" in self.functions
        return self.lists_views or is_implied or bool(self._uses(view))

    def qubit_counts(self, view: str) -> set[int] | None:
        """The n that matter in a view, if each use of it is `FROM view WHERE n = constant`."""
        uses = self._uses(view)
        counts = [
            _fixed_n(node.get("where_clause", {}))
            for node in self.nodes
            if any(node.get("from_table") is use for use in uses)
            and not {"sample", "column_name_alias"} & {*node, *node["from_table"]}
        ]
        fixed = [n for n in counts if n is not None]
        return set(fixed) if uses and len(fixed) == len(uses) else None

    def seeks_among(self, columns: set[str]) -> bool:
        """Whether one OR or IN looks for a value in more than one of these columns."""
        alternatives = (node for node in self.nodes if node.get("type") in _ALTERNATIVES)
        return any(len(_compared_columns(node) & columns) > 1 for node in alternatives)

    def _uses(self, view: str) -> list[Node]:
        return [node for node in self.nodes if node.get("table_name", "").lower() == view]


def read_statement(connection: duckdb.DuckDBPyConnection, sql: str) -> Statement:
    """Parse without running anything. Raises InputError unless it is one reading statement."""
    if not isinstance(sql, str) or re.search("[\0\ud800-\udfff]", sql):
        raise InputError("The SQL must be plain text, with no NUL and nothing but valid UTF-8.")
    sql = sql.removeprefix("\N{BYTE ORDER MARK}")
    # Blanks stand in for EXPLAIN, so that the nodes keep their places in the text.
    tree, nodes = _parse(connection, _EXPLAIN.sub(lambda word: " " * len(word[0].encode()), sql))
    if tree.get("error_type") == "parser":
        raise InputError(f"The SQL cannot be parsed: {' '.join(tree['error_message'].split())}.")
    if tree["error"]:
        if re.search(r"\bpivot\b", sql, re.IGNORECASE):
            raise InputError("PIVOT must list its values here, as in ON n IN (1, 2, 3).")
        raise InputError(_ONLY_READS)
    count = len(tree.get("statements", []))
    if count != 1:
        raise InputError(f'A query is one SQL statement, such as "from results", not {count}.')
    for node in nodes:
        _check_reads(node)
    return Statement(_without_semicolons(sql), nodes)


def _without_semicolons(sql: str) -> str:
    """The statement may become a subquery, where its final semicolon cannot stand."""
    text = bytearray(sql, "utf-8")
    for place, _ in duckdb.tokenize(sql):
        if text[place : place + 1] == b";":
            text[place] = ord(" ")
    return text.decode()


def _parse(connection: duckdb.DuckDBPyConnection, sql: str) -> tuple[Node, list[Node]]:
    nodes: list[Node] = []

    def collect(node: Node) -> Node:
        nodes.append(node)
        return node

    call = "SELECT json_serialize_sql(?::VARCHAR, skip_null := true, skip_empty := true)"
    [(serialised,)] = connection.execute(call, [sql]).fetchall()
    try:
        return json.loads(serialised, object_hook=collect), nodes
    except RecursionError:
        raise InputError("The SQL is nested too deeply; write it with fewer levels.") from None


def _check_reads(node: Node) -> None:
    kind = node.get("type")
    if isinstance(kind, str) and kind.endswith("_NODE") and kind not in _READING_NODES:
        raise InputError(_ONLY_READS)
    if kind == "TABLE_FUNCTION":
        name = node["function"].get("function_name", "")
        if name.lower() not in _TABLE_FUNCTIONS:
            raise InputError(
                f"Queries have no table function {name!r}; they have involving, "
                "dependent_triples, using_state, range, unnest and readers such as read_csv."
            )


def _compared_columns(node: Node) -> set[str]:
    """The columns in a nest of OR, IN and =."""
    if node.get("type") == "COMPARE_EQUAL":
        return _compared_columns(node["left"]) | _compared_columns(node["right"])
    if node.get("type") in _ALTERNATIVES:
        return set().union(*map(_compared_columns, node["children"]))
    return {name.lower() for name in node.get("column_names", [])[-1:]}


def _fixed_n(condition: Node) -> int | None:
    """The constant of a top-level `n = constant`, if there is one."""
    if condition.get("type") == "CONJUNCTION_AND":
        return next(filter(None, map(_fixed_n, condition["children"])), None)
    if condition.get("type") == "COMPARE_EQUAL":
        literal = condition["right"].get("literal", {})
        is_small = literal.get("kind") == "INTEGER" and re.fullmatch(r"\d\d?", literal["text"])
        if is_small and condition["left"].get("column_names") in (["n"], ["N"]):
            return int(literal["text"])
    return None
