"""What an ingest will cost, and which ones are refused or done without asking."""

from __future__ import annotations

from ..errors import InputError
from ..runtime.reporting import format_bytes
from ..stabiliser.counting import check_qubits, state_count

MAX_STATES = 10**12
CHEAP_STATES = 10**7

# A little above what benchmarks/ingest.py measures.
_CORE_SECONDS_A_STATE = 1e-8


def title(n: int, real: bool) -> str:
    return f"{'real ' if real else ''}{n}-qubit catalogue"


def ingest_command(n: int, real: bool) -> str:
    return f"stabcat ingest {n}{' --real' if real else ''}"


def is_cheap(n: int, real: bool) -> bool:
    return state_count(n, real) <= CHEAP_STATES


def disk_needed(n: int, states: int) -> float:
    """Bytes for all three tables. Most go to the check matrices, at about a byte a generator."""
    return (states >> n) * n + states * 0.008 + 100_000


def time_needed(states: int, cores: int) -> str:
    """A rough duration in words.

    >>> time_needed(10**11, 2)
    '8 minutes'
    """
    seconds = states * _CORE_SECONDS_A_STATE / max(1, cores)
    for unit, length in (("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(2, seconds):.0f} seconds"


def check_limit(n: int, real: bool) -> None:
    check_qubits(n)
    states = state_count(int(n), real)
    if states > MAX_STATES:
        size = format_bytes(disk_needed(int(n), states))
        raise InputError(
            f"The {title(n, real)} would hold {states:,} states in about {size}, past the limit "
            "of 10^12 states (7 qubits, or 8 with --real); `solve --method search` and "
            "`fidelity` need no catalogue."
        )
