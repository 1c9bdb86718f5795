"""Measured counts as a target. Every input passes here, so other inputs must leave quickly."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..proofs.counts import MOST_QUBITS, Counts, Shots
from ..reading.limits import quoted
from ..reading.source import Source
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from .keep import Keep
from .loading import contents_of, sha256_of
from .target import Kind, Target

_COUNTS, _REVERSED = "counts", "reversed-outcomes"


@dataclass(frozen=True, eq=False)
class CountsTarget(Target):
    """`other_order` is `counts` with the bit strings reversed, unless the input rules that out."""

    other_order: Counts | None = None


def counts_target(given: Any, read_as: str | None, keep: Keep | None) -> Target | None:
    """None if the input is not counts. The target's matrix is their linear inversion.

    >>> counts_target({"ZX": {"01": 3}, "XX": {"01": 1, "11": 4}}, None, Keep((1,))).counts
    {'X': {'0': 1, '1': 4}, 'Z': {'0': 3}}
    """
    is_text = isinstance(given, str | os.PathLike)
    found = _in_file_or_text(given, read_as) if is_text else _in_object(given, read_as)
    if found is None:
        return None
    read, source, name, digest = found
    if unknown := [word for word in source.words if word.lower() not in (_COUNTS, _REVERSED)]:
        raise InputError(
            f"{source} holds counts, for which --read-as takes {_COUNTS} or {_REVERSED}, "
            f"not {quoted(unknown[0])}."
        )
    width = len(next(iter(read)))
    axes = keep.axes_among(width, name) if keep else list(range(width))
    if len(axes) > MOST_QUBITS:
        raise InputError(
            f"{'The part to keep has' if keep else f'{source} has counts of'} {len(axes)} qubits, "
            f"but bounds from counts are for at most {MOST_QUBITS}; choose those with --keep."
        )
    counts, other = _in_both_orders(read, axes, source)
    if len(counts) < 2:
        raise InputError(
            f"{source} has counts in one basis alone{' on the qubits kept' * bool(keep)}, "
            f"{next(iter(counts))}, which a mixture of stabiliser states always explains; "
            "measure other bases too."
        )
    matrix, steps = Shots.of(counts).linear_inversion(), (keep,) if keep else ()
    return CountsTarget(
        Kind.COUNTS, matrix, name, digest, steps=steps, counts=counts, other_order=other
    )


def _in_both_orders(read: Counts, axes: list[int], source: Source) -> tuple[Counts, Counts | None]:
    from ..reading.counts.marginals import follow_mirrored_letters, marginal

    bits, other_bits = axes, [~axis for axis in axes]
    if source.says(_REVERSED):
        bits, other_bits = other_bits, bits
    if follow_mirrored_letters(read, axes, other_bits):
        return marginal(read, axes, bits), None
    if follow_mirrored_letters(read, axes, bits):
        way_out = "leave out" if source.says(_REVERSED) else "use"
        note(
            f"{source} seems to have its bit strings the other way round, as the bits kept depend "
            "on the bases of other qubits; if so, the result is for the wrong bits, and you "
            f"should {way_out} --read-as {_REVERSED}."
        )
    return marginal(read, axes, bits), marginal(read, axes, other_bits)


def _is_told(source: Source) -> bool:
    return source.says(_COUNTS) or source.says(_REVERSED)


def _in_file_or_text(given: Any, read_as: str | None) -> tuple[Counts, Source, str, str] | None:
    from ..reading.counts import files
    from ..reading.counts.tally import Tally
    from ..reading.files import locate

    name, unnamed = os.fsdecode(given), Source("", most_qubits=MAX_VECTOR_QUBITS)
    if given != "-" and (found := locate(name)):
        path, words = found
        if not _is_told(unnamed.told(words or read_as)):
            # A pipe is left alone, since it can be read only once.
            if not (path.is_file() and os.access(path, os.R_OK)):
                return None
            with path.open("rb") as stream:
                if not files.may_hold_counts(stream.read(files.HEAD)):
                    return None
    elif given != "-" and not (isinstance(given, str) and any(mark in name for mark in "{[\n")):
        return None
    typed = name.encode(errors="replace"), Source(quoted(name)).told(read_as)
    data, source = contents_of(given, read_as, unnamed) or typed
    if name.endswith(f":{','.join(source.words)}"):  # after a colon they do not replace --read-as
        source = source.told(read_as)
    tally = Tally(source.name, _is_told(source))
    # Any other word of --read-as asks for a state, which may stand beside counts.
    if not (tally.is_told or (not source.words and files.may_hold_counts(data[: files.HEAD]))):
        return None
    if not files.read_bytes(data, source, tally):
        return None
    return tally.finished(), source, name, sha256_of(data)


def _in_object(given: Any, read_as: str | None) -> tuple[Counts, Source, str, str] | None:
    source = Source("The input").told(read_as)
    is_frame = type(given).__name__ == "DataFrame"
    may_be_counts = not source.words and (is_frame or isinstance(given, Mapping | list | tuple))
    if not (may_be_counts or _is_told(source)):
        return None
    from ..reading.counts import files, nested, recognising
    from ..reading.counts.tally import Tally

    tally = Tally(source.name, _is_told(source))
    if is_frame:
        if not (tally.is_told or files.may_hold_counts(_csv_of(given.head(3)).encode())):
            return None
        if not files.read_text(_csv_of(given), tally):
            return None
    elif tally.is_told or recognising.are_counts(given):
        nested.read_nested(given, tally)
    else:
        return None
    counts = tally.finished()
    rows = given.values() if isinstance(given, Mapping) else given if type(given) is list else ()
    if not tally.is_told and any(type(row).__module__.startswith("qiskit") for row in rows):
        note(
            "Took each basis's first letter with the first bit. Qiskit writes its qubit 0 last, "
            f"so if the letters start from qubit 0, use read_as='{_REVERSED}'."
        )
    return counts, source, "counts", sha256_of(json.dumps(counts, sort_keys=True))


def _csv_of(frame: Any) -> str:
    """Of pandas or Polars."""
    return frame.to_csv() if hasattr(frame, "to_csv") else frame.write_csv()
