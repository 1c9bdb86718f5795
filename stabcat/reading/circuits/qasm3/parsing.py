"""Text to the reference parser's syntax tree."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode, Token
from antlr4.error.Errors import ParseCancellationException
from antlr4.error.ErrorStrategy import BailErrorStrategy
from openqasm3 import ast, parser

from ...limits import MAX_NESTING, quoted
from ...source import Source
from ..limits import past_limit
from ..refusals import invalid, reason_of

# The reference parser takes half a millisecond a statement, and exporters write many thousands
# like `rz(0.25) q[3];`. Lines of just that form are made into the same nodes here.
_OPERAND = r"(?:[A-Za-z_]\w*+\[[0-9]{1,9}\]|\$[0-9]{1,9})"
_ANGLE = r"-?(?:[0-9]{1,20}\.[0-9]{1,30}(?:e[+-]?[0-9]{1,2})?|[0-9]{1,9}|pi)"
_FACTORS = rf"{_ANGLE}(?:[*/]{_ANGLE}){{0,2}}"
_SIMPLE_GATE = re.compile(
    rf"([A-Za-z_]\w*+)(?:\(({_FACTORS}(?:, ?{_FACTORS})*+)\))? ({_OPERAND}(?:, ?{_OPERAND})*+);",
    re.ASCII,
)
_FREE_TEXT = re.compile(r"\bpragma\b|@\w")
_KEYWORDS = {name.strip("'") for name in parser.qasm3Lexer.literalNames} | {"true", "false", "im"}
_KEYWORDS |= {"pragma"}


def statements_of(code: str, source: Source) -> Iterator[Any]:
    """The program's statements. Simple gates are built as they are asked for."""
    lines = code.split("\n")
    simple = _take_simple_gates(lines)
    others = _parsed("\n".join(lines), source)
    waiting = iter(simple)
    upcoming = next(waiting, None)
    for statement in [*others, None]:
        while upcoming and (statement is None or upcoming[0] < statement.span.start_line):
            yield _gate_node(*upcoming)
            upcoming = next(waiting, None)
        if statement is not None:
            yield statement


def _take_simple_gates(lines: list[str]) -> list[tuple[int, str]]:
    """Blanks the lines that are one simple gate outside any other statement, and returns them."""
    taken = []
    depth, is_between = 0, False
    for place, line in enumerate(lines):
        if not (line := line.strip()):
            continue
        found = is_between and _SIMPLE_GATE.fullmatch(line)
        if found and found[1] not in _KEYWORDS:
            taken.append((place + 1, line))
            lines[place] = ""
        elif line.startswith(("#pragma", "pragma ")):
            continue
        elif line.startswith("@"):
            is_between = False  # an annotation, whose text may hold anything
        elif _FREE_TEXT.search(line):
            break
        else:
            depth += line.count("{") - line.count("}")
            # A brace may close the set of a loop whose body is yet to come.
            is_between = depth == 0 and line.endswith(";")
    return taken


def _gate_node(line: int, text: str) -> ast.QuantumGate:
    name, angles, operands = _SIMPLE_GATE.findall(text)[0]
    arguments = [_angle_node(angle.strip()) for angle in angles.split(",") if angle]
    qubits = [operand_node(operand.strip()) for operand in operands.split(",")]
    node = ast.QuantumGate([], ast.Identifier(name), arguments, qubits)
    node.span = ast.Span(line, 0, line, len(text))
    return node


def _angle_node(text: str) -> ast.Expression:
    if (cut := max(text.rfind("*"), text.rfind("/"))) > 0:
        left, right = _angle_node(text[:cut]), _angle_node(text[cut + 1 :])
        return ast.BinaryExpression(ast.BinaryOperator[text[cut]], left, right)
    if text.startswith("-"):
        return ast.UnaryExpression(ast.UnaryOperator["-"], _angle_node(text[1:]))
    if text == "pi":
        return ast.Identifier(text)
    return ast.IntegerLiteral(int(text)) if text.isdigit() else ast.FloatLiteral(float(text))


@lru_cache(maxsize=1024)
def operand_node(text: str) -> ast.Identifier | ast.IndexedIdentifier:
    name, _, index = text.rstrip("]").partition("[")
    if not index:
        return ast.Identifier(name)
    return ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(int(index))]])


class _Strict(parser.ErrorListener):
    def syntaxError(self, _: Any, __: Any, line: int, column: int, message: str, ___: Any) -> None:
        raise parser.QASM3ParsingError(message, line, column)


def _parsed(code: str, source: Source) -> list[Any]:
    _check_nesting(code, source)
    # `pow` is a keyword of the grammar, so it cannot parse the function of that name.
    code = re.sub(r"\bpow(?=\s*+\((?:[^(),;]|\([^();]*+\))*+,)", "__pow", code)
    code = re.sub(r"(?<=[0-9. ])\N{GREEK SMALL LETTER MU}s\b", "us", code)  # was the micro sign
    lexer = parser.qasm3Lexer(InputStream(code))
    lexer.removeErrorListeners()  # the default one prints
    lexer.addErrorListener(_Strict())
    reference = parser.qasm3Parser(CommonTokenStream(lexer))
    reference.removeErrorListeners()
    reference._errHandler = BailErrorStrategy()
    reference._interp.predictionMode = PredictionMode.SLL  # over ten times as fast on gates
    try:
        tree = reference.program()
        return parser.QASMNodeVisitor().visitProgram(tree).statements if tree.stop else []
    except ParseCancellationException as error:
        token = error.args[0].offendingToken
        found = "the end of the file" if token.type == Token.EOF else quoted(token.text)
        reason = f"line {token.line}: {found} was not expected"
    except (parser.QASM3ParsingError, ValueError) as error:
        reason = reason_of(error)
    raise invalid(source, "OpenQASM 3", reason)


def _check_nesting(code: str, source: Source) -> None:
    depth = 0
    for bracket in re.finditer(r"[(\[{}\])]", code):
        depth = depth + 1 if bracket[0] in "([{" else max(0, depth - 1)
        if depth > MAX_NESTING:
            raise past_limit(source, MAX_NESTING, "levels of nesting")
