"""What `stabcat cost` prints."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .summary import bounds_text
from .terminal import print_facts, print_sentence, print_table

if TYPE_CHECKING:
    from ..computing.cost import Cost, CostBound


def print_cost(cost: Cost) -> None:
    name = "standard input" if cost.input == "-" else cost.input
    print_sentence(
        f"Cost of {'the gate ' * bool(cost.gate)}{name}: "
        f"at least {_counted(cost.t, 'T state')}, or {_counted(cost.ccz, 'CCZ state')}",
        bold=True,
    )
    facts = [
        ("holds for", "exact protocols that always succeed, with ancillas and measurements"),
        ("circuit", _own_counts(cost)),
        ("measures", cost.gate and "those of the gate's Choi state"),
        ("out of reach", ", ".join(map(_words, cost.out_of_reach))),
    ]
    print_facts(fact for fact in facts if fact[1])
    print()
    rows = ([_words(each.measure), _value(each), each.t, each.ccz] for each in cost.bounds)
    print_table(["measure", "value", "T states", "CCZ states"], rows)


def _own_counts(cost: Cost) -> str | None:
    if not cost.circuit:
        return None
    counts = ((cost.circuit[kind], f"{kind.upper()} gate") for kind in ("t", "ccz"))
    listed = " and ".join(_counted(count, noun) for count, noun in counts if count is not None)
    return f"has {listed}" if listed else "is neither Clifford+T nor Clifford+CCZ"


def _value(bound: CostBound) -> str:
    if bound.certified:
        return f"{bound.value:.7g}"
    return " to ".join(bounds_text(bound.lower, bound.upper, 7))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _words(measure: str) -> str:
    return measure.replace("_", " ")
