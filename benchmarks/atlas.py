"""Computes the atlas from nothing, verifies it, and writes it into the package with its page.

With --home, a run that was stopped goes on from the results that it had saved there.
"""

from __future__ import annotations

import argparse
import logging
import runpy
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from atlas_classes import cubic_classes, third_level_orbits
from measuring import scratch_home, timed
from rank import RECORDS

import stabcat

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "stabcat" / "datasets" / "atlas_results"
# What keeps the whole atlas quick to verify, and a rank quick to prove minimal.
ROBUST_QUBITS, RANKED_QUBITS, RANK_SECONDS = 8, 6, 10
PROVED_QUBITS = 4
GATES = [
    *("t", "cs", "ch", "ct", "ccx", "cswap", "qft:2", "qft:3", "fsim:pi/2,pi/6", "fsim:pi/4,pi/6"),
    *("adder:1", "adder:2", *(f"c{k}{gate}" for gate in "zs" for k in range(2, 10))),
]


class Entry(NamedTuple):
    function: Callable[..., Any]
    state: Any
    family: str
    options: dict[str, Any]


def named_states() -> Iterator[tuple[str, int, str]]:
    for n in range(1, 11):
        yield from (("power", n, name + f"^{n}" * (n > 1)) for name in "tf")
        yield from (("Dicke", n, f"dicke:{n},{k}") for k in range(1, n // 2 + 1) if n > 2)
        yield from [("controlled", n, f"c{n - 1}z"), ("cat", n, f"cat:{n}")] * (n > 2)
        yield from [("controlled", n, f"c{n - 1}s")] * (n > 1)


def measures_of(
    state: Any, n: int, family: str, robust_qubits: int, **names: Any
) -> Iterator[Entry]:
    # A power's extent is a power, and the search for a large C^kS state's exact value is slow.
    is_slow = n > PROVED_QUBITS and (family == "power" or str(state).endswith("s"))
    exact = isinstance(state, str) and not is_slow
    yield Entry(stabcat.solve, state, family, {"exact": exact, **names})
    others = [stabcat.fidelity, stabcat.entropy, stabcat.nullity]
    for function in others + [stabcat.robustness] * (n <= robust_qubits):
        yield Entry(function, state, family, names)


def states() -> Iterator[Entry]:
    for family, n, name in named_states():
        yield from measures_of(name, n, family, ROBUST_QUBITS)
        if n <= RANKED_QUBITS and name not in RECORDS:
            yield Entry(stabcat.rank, name, family, {"time_limit": RANK_SECONDS})


def ranks() -> Iterator[Entry]:
    for name, terms in RECORDS.items():
        yield Entry(stabcat.rank, name, "published rank", {"target": terms, "time_limit": None})


def hypergraphs() -> Iterator[Entry]:
    for n in range(3, 9):
        for form in cubic_classes(n):
            if form.uses_every_variable:
                label = " ".join(sorted("".join(str(q + 1) for q in edge) for edge in form.edges))
                yield from measures_of(form.state(), n, "hypergraph", 5, label=label)


def third_level_gates() -> Iterator[Entry]:
    """Orbits are merged only where a Clifford is found, so no class can be lost."""
    for n in range(1, 5):
        kept: list[Any] = []
        for parities, state in third_level_orbits(n):
            if stabcat.nullity(state, fresh=True, save=False).value < n:
                continue  # it is a class of fewer qubits
            if not any(stabcat.equivalent(state, other).equivalent for other in kept):
                kept.append(state)
                qubits = ([q for q in range(1, n + 1) if mask >> n - q & 1] for mask in parities)
                label = " ".join(sorted("".join(map(str, each)) for each in qubits))
                yield from measures_of(state, n, "third level", 4, label=label)


def gates() -> Iterator[Entry]:
    for name in GATES:
        for function in (stabcat.solve, stabcat.robustness, stabcat.entropy, stabcat.nullity):
            yield Entry(function, name, "gate", {"gate": True})


PARTS = {part.__name__: part for part in (states, hypergraphs, third_level_gates, gates, ranks)}


def compute(entry: Entry, threads: int | None) -> stabcat.Result | None:
    """None for a gate that is past the limit of that measure."""
    options = {"project": "atlas", "parameters": {"family": entry.family}, "threads": threads}
    try:
        return entry.function(entry.state, **options, **entry.options)
    except stabcat.ProofError as error:
        return error.result
    except stabcat.InputError:
        if entry.family == "gate":
            return None
        raise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="compute these, and write nothing")
    arguments = parser.parse_args()
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    with scratch_home() as scratch:
        home, ids = arguments.home or scratch, []
        for entry in (entry for name in arguments.only or PARTS for entry in PARTS[name]()):
            started = time.process_time()
            entry = entry._replace(options=entry.options | {"home": home})
            if result := compute(entry, arguments.threads):
                ids.append(result.id)
                name = entry.options.get("label", entry.state)
                print(f"{name}: {result!r}, {time.process_time() - started:.1f} s", flush=True)
        if not arguments.only:
            print(stabcat.export_results(FOLDER, ids, force=True, home=home))
            seconds, imported = timed(stabcat.atlas, home=scratch / "verified")
            print(f"{imported} That took {seconds:.0f} s.")
            runpy.run_path(str(ROOT / "docs" / "write_atlas_page.py"), run_name="__main__")


if __name__ == "__main__":
    main()
