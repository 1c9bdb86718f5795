"""The sentences that refuse a circuit, whichever language it is in."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from itertools import islice

from ...errors import InputError
from ...runtime.reporting import note
from ..source import Source


def unsupported(source: Source, construct: str, way_out: str = "") -> InputError:
    way_out = way_out or "write the circuit without it, or give its amplitudes"
    return InputError(f"{source} uses {construct}, which is unsupported; {way_out}.")


def invalid(source: Source, language: str, reason: str) -> InputError:
    return InputError(f"{source} is not valid {language}: {reason}.")


def no_single_state(source: Source, cause: str) -> InputError:
    return InputError(
        f"{source} {cause}, so it is no single state or gate; give the circuit up to that point."
    )


def feedback(source: Source) -> InputError:
    return no_single_state(source, "acts on a classical bit or a measurement in mid-circuit")


def noisy(source: Source, channel: str) -> InputError:
    return InputError(
        f"{source} adds noise ({channel}), so it is no single state or gate; "
        "give the circuit without its noise, and add that with --noise."
    )


def unassigned(source: Source, names: Iterable[str]) -> InputError:
    shown = ", ".join(islice(names, 5))
    return InputError(f"{source} has parameters with no value ({shown}); assign them first.")


def needs_extra(source: Source, language: str, extra: str) -> InputError:
    return InputError(
        f"{source} is {language}, which needs an extra: pip install 'stabcat[{extra}]'."
    )


def note_ignored(source: Source, things: str, names: Collection[str], language: str) -> None:
    if names:
        shown = ", ".join(islice(names, 3)) + ", ..." * (len(names) > 3)
        note(f"{source} has unknown {things} ({shown}), which were ignored, as {language} allows.")


def reason_of(error: BaseException) -> str:
    """A library's message as a short clause."""
    text = " ".join(str(getattr(error, "message", error))[:1000].split()).strip('".')
    text = re.sub(r"^(?:<input>:|L)?([0-9]+)[,:]C?[0-9]+:", r"line \1:", text)
    return text[:200] or "its syntax is wrong"
