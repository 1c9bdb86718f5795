"""An input and its steps as a result records them, and the state that they lead to."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..reading.limits import MAX_DENSITY_QUBITS
from ..reading.transcript import Transcript
from ..stabiliser.counting import MAX_VECTOR_QUBITS, qubits_of
from ..stabiliser.density import distance_between
from .cores import Core, Reduction
from .frames import on_span
from .gates.between import Between
from .gates.choi import Choi
from .gates.noise import OutputNoise
from .keep import Keep
from .named import is_named, named_state
from .noise import Noise
from .step import Recognition, Step, name_after
from .target import Target

_STEPS: dict[str, Any] = {
    "keep": lambda qubits: Keep.parse(qubits),
    "noise": Noise,
    "choi": Choi,
    "between": Between,
    "output_noise": OutputNoise,
    "recognition": Recognition,
}
_OLD_INPUT = re.compile(
    rf"({Recognition().named('')})?(.*?)(?: --keep (\S+))?(?: --noise (\S+))?", re.DOTALL
)


class Record(NamedTuple):
    given: str
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, provenance: Mapping[str, Any]) -> Record:
        return _as_listed(provenance) or _as_spelt(str(provenance.get("input")))

    def with_core(self, core: Core | None, state: np.ndarray) -> Record:
        if not core:
            return self
        nullity = 0 if state.shape == (2,) and not state[1] else qubits_of(len(state))
        return self._replace(steps=(*self.steps, Reduction(core, nullity)))

    def read_again(self) -> Target | None:
        """None if the input was no name: a file or an array cannot be read from its record."""
        if is_named(self.given):
            with suppress(InputError):  # a file whose name only starts like a state's
                state = named_state(self.given, MAX_VECTOR_QUBITS)
                return Target.of(state, self.given, "", transcript=Transcript("name", self.given))
        return None

    def leads(self, read: Target, state: np.ndarray) -> bool:
        """Whether the steps take the input that was read to that state."""
        try:
            steps = on_span(self.steps, read.transcript)
        except InputError:
            return False
        for step in steps:
            n = len(step.qubits) if isinstance(step, Keep) else read.n
            if isinstance(step, Keep | Noise) and n > MAX_DENSITY_QUBITS:
                return False
            try:
                read = read.after(step)
            except InputError:
                return False
        allowed = max(step.tolerance for step in (Step(), *self.steps))
        return len(read.state) == len(state) and distance_between(read.state, state) <= allowed


def _as_listed(provenance: Mapping[str, Any]) -> Record | None:
    """The list counts only if it spells the `input`, which is what people are shown."""
    with suppress(KeyError, TypeError, ValueError):  # an imported provenance may hold anything
        listed = [dict(fields) for fields in provenance["steps"]]
        steps = tuple(_STEPS[fields.pop("step")](**fields) for fields in listed)
        if name_after(given := str(provenance["given"]), steps) == provenance["input"]:
            return Record(given, steps)
    return None


def _as_spelt(text: str) -> Record:
    """Formats 1 and 2 list no steps, and have them only as words in the input."""
    recognised, given, keep, noise = _OLD_INPUT.fullmatch(text).groups()  # type: ignore[union-attr]
    steps: list[Step] = []
    try:
        steps += [Keep.parse(keep)] if keep else []
        steps += [Noise.parse(noise)] if noise else []
    except InputError:
        return Record(text, ())
    return Record(given, (*steps, *[Recognition()] * bool(recognised)))
