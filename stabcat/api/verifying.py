"""Checking a result, trusting none of its numbers."""

from __future__ import annotations

from typing import Any

from ..computing.inputs import read_input
from ..computing.options import Options
from ..computing.saved import open_store
from ..computing.verifying import Verification, check_result
from ..result_store.result import Result
from ..result_store.result_file import find_result
from ..runtime.locations import PathLike
from ..targets.keep import Keep
from ..targets.recorded import Record


def verify(
    result: Result | dict[str, Any] | PathLike,
    *,
    independent: bool = False,
    input: Any = None,
    endian: str | None = None,
    read_as: str | None = None,
    threads: int | None = None,
    home: PathLike | None = None,
    db: str | None = None,
    repair: bool = False,
) -> Verification:
    """Recompute both bounds of a result, given as an object, a saved id or a file of its JSON.

    The witness is priced against all stabiliser states by an exact search, so no catalogue is
    needed and none is trusted. That search is a second one, which shares no code with the solver,
    where it takes a few seconds, and at any size if `independent`.

    With `input`, read by `endian`, `read_as` and `repair`, it also checks that the result is about
    that state, or its core. An input that was a name is always checked. So is an exact proof, in
    exact arithmetic.

    >>> from stabcat import solve
    >>> verify(solve("cs", fresh=True, save=False)).certified
    True
    """
    found = find_result(result, lambda: open_store(home, db))
    record = Record.of(found.provenance)
    options = Options(endian=endian, read_as=read_as, gate=bool(found.gate))
    options["keep"] = next((step.qubits for step in record.steps if isinstance(step, Keep)), None)
    options["repair"] = repair
    given = None if input is None else read_input(input, options)
    return check_result(found, threads, independent, given)
