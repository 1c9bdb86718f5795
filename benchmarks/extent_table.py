"""The table of docs/extents.md: every Dicke state and C^kZ state, with its extent and rank."""

from __future__ import annotations

import argparse
import logging

from measuring import print_header, print_row, scratch_home

import stabcat

RANKED_QUBITS = 6


def described(result: stabcat.Result) -> str:
    if not result.certified:
        return f"{result.lower:.5f} to {result.upper:.5f}, not certified"
    return f"{result.value:.8f}"


def best_rank(state: str) -> str:
    result = stabcat.rank(state, time_limit=10)
    return str(result.value) if result.certified else f"at most {result.value}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=300, help="for each extent")
    arguments = parser.parse_args()
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    sizes = range(2, arguments.qubits + 1)
    dicke = [(n, f"dicke:{n},{k}") for n in sizes for k in range(1, n // 2 + 1)]
    with scratch_home():
        for states in (dicke, [(n, f"c{n - 1}z") for n in sizes]):
            print_header("state", "extent", "match", "terms", "rank")
            for n, state in states:
                extent = stabcat.solve(state, time_limit=arguments.time_limit)
                if not stabcat.verify(extent).passed:
                    raise RuntimeError(f"The extent of {state} did not verify.")
                rank = best_rank(state) if n <= RANKED_QUBITS else ""
                match = (extent.closed_form or "").replace("*", " ")
                print_row([f"`{state}`", described(extent), match, len(extent.terms), rank])


if __name__ == "__main__":
    main()
