"""`--noise` after a gate, and the state that stands for the channel that they make together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...stabiliser.counting import qubits_of
from ..noise import ON_EACH_QUBIT, Noise
from ..step import Step
from ..target import Target
from .choi import Choi, is_diagonal


@dataclass(frozen=True)
class OutputNoise(Noise):
    """Noise on a Choi state's second half, which is the channel's output.

    >>> identity = Choi("choi", 1).applied_to(np.eye(2), "I")
    >>> OutputNoise("damping", 1.0).applied_to(identity, "I").diagonal().real.round(9).tolist()
    [0.5, 0.0, 0.5, 0.0]
    """

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"step": "output_noise"}

    def _on(self, rho: np.ndarray) -> np.ndarray:
        if rho.shape != (len(rho),) * 2 or qubits_of(len(rho)) % 2:
            raise InputError("Noise on a channel's output needs its Choi state.")
        if self.kind not in ON_EACH_QUBIT:  # the input's copy is maximally mixed already
            return super()._on(rho)
        d = 1 << qubits_of(len(rho)) // 2
        blocks = rho.reshape(d, d, d, d).swapaxes(1, 2).reshape(-1, d, d)
        noisy = np.array([Noise._on(self, block) for block in blocks])
        return noisy.reshape(d, d, d, d).swapaxes(1, 2).reshape(rho.shape)


def noises_among(steps: tuple[Step, ...]) -> list[Noise]:
    noises = [step for step in steps if isinstance(step, Noise)]
    if len(noises) < len(steps):
        raise InputError("--keep takes part of a state, and a gate has none; leave out one flag.")
    return noises


def form_of(read: Target, noises: list[Noise]) -> str:
    """Of all the kinds of noise, only dephasing keeps a channel diagonal."""
    stays_diagonal = all(noise.kind == "dephasing" or not noise.strength for noise in noises)
    return "diagonal" if stays_diagonal and is_diagonal(read.state) else "choi"


def channel_state(read: Target, noises: list[Noise], form: str) -> Target:
    """The state, in that form, of a gate or a channel that these noises follow."""
    target = read.after(Choi(form, read.n))
    for noise in noises:
        on_output = OutputNoise(noise.kind, noise.strength, noise.is_rounded)
        target = target.after(on_output if form == "choi" else noise)
    return target
