"""Reading the fields of a result's JSON, with an error that names the one at fault."""

from __future__ import annotations

import json
import re
import reprlib
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..stabiliser.counting import MAX_CIRCUIT_QUBITS, state_count
from ..targets.cores import Core, circuit_of
from .parameters import Parameters, checked_parameters

RESULT_ID = re.compile(r"[0-9A-Za-z][0-9A-Za-z_-]{0,63}")
_STATE_ID = re.compile(r"[0-9]{1,38}")
_WORD = re.compile(r"[a-z][a-z0-9_]{0,31}")
_MAX_DEPTH = 32
MAX_STORED_QUBITS = 14  # of a term, whose id must fit 38 digits


@dataclass(frozen=True)
class Fields:
    """One JSON object. Unknown fields are ignored, because later releases may add some."""

    data: Any
    path: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.data, dict):
            raise InputError(
                f"A result is a JSON object, as `show ID --json` prints, not {_brief(self.data)}."
            )

    def has(self, name: str) -> bool:
        """For the fields that earlier releases did not write."""
        return self.data.get(name) is not None

    def is_null(self, name: str) -> bool:
        return self._get(name) is None

    def flag(self, name: str) -> bool:
        return self._checked(name, lambda value: isinstance(value, bool), "true or false")

    def text(self, name: str) -> str:
        return self._checked(name, lambda value: isinstance(value, str), "text")

    def texts(self, name: str, count: int) -> tuple[str, ...]:
        def valid(value: Any) -> bool:
            return _is_list(value, count) and all(isinstance(entry, str) for entry in value)

        return tuple(self._checked(name, valid, f"a list of {count} strings"))

    def choice(self, name: str, choices: Sequence[str]) -> str:
        return self._checked(name, choices.__contains__, " or ".join(map(json.dumps, choices)))

    def word(self, name: str) -> str:
        def valid(value: Any) -> bool:
            return isinstance(value, str) and bool(_WORD.fullmatch(value))

        return self._checked(name, valid, "a name of up to 32 small letters")

    def result_id(self, name: str) -> str:
        def valid(value: Any) -> bool:
            return isinstance(value, str) and bool(RESULT_ID.fullmatch(value))

        return self._checked(name, valid, "up to 64 letters and digits")

    def qubits(self, name: str, most: int, least: int = 1) -> int:
        def valid(value: Any) -> bool:
            return _is_number(value) and value in range(least, most + 1)  # some write 2.0

        return int(self._checked(name, valid, f"a whole number from {least} to {most}"))

    def core(self, name: str, n: int) -> Core:
        def is_distance(value: Any) -> bool:
            return _is_number(value) and 0 <= value < 0.1

        fields = Fields(self.plain_object(name), f"{name}.")
        core = Core(
            n=fields.qubits("n", MAX_CIRCUIT_QUBITS, least=n),
            circuit=fields.text("circuit"),
            distance=float(fields._checked("distance", is_distance, "a number from 0 to 0.1")),
        )
        circuit_of(core)  # which refuses other text
        return core

    def gate(self, name: str) -> dict[str, Any]:
        fields = Fields(self.plain_object(name), f"{name}.")
        fields.choice("form", ("choi", "diagonal"))
        return fields.data | {"qubits": fields.qubits("qubits", MAX_CIRCUIT_QUBITS)}

    def exact(self, name: str, n: int, terms: int) -> dict[str, Any]:
        """Its form only. The texts are parsed when the proof is checked."""

        def is_row(value: Any) -> bool:
            return _is_list(value, 1 << n) and all(isinstance(entry, str) for entry in value)

        def entries(part: str) -> list[Any]:
            def valid(value: Any) -> bool:
                return is_row(value) or (_is_list(value, 1 << n) and all(map(is_row, value)))

            wanted = f"a list of {1 << n} strings, or of {1 << n} such lists"
            return [e if isinstance(e, str) else [*e] for e in fields._checked(part, valid, wanted)]

        fields = Fields(self._checked(name, lambda v: isinstance(v, dict), "an object"), f"{name}.")
        return {
            "value": fields.text("value"),
            "target": entries("target"),
            "coefficients": list(fields.texts("coefficients", terms)),
            "witness": entries("witness") if fields.has("witness") else None,
            "recognised": fields.has("recognised") and fields.flag("recognised"),
        }

    def state_id(self, name: str, n: int) -> int:
        def valid(value: Any) -> bool:
            is_decimal = isinstance(value, str) and bool(_STATE_ID.fullmatch(value))
            return is_decimal and int(value) < state_count(n)

        return int(self._checked(name, valid, f'a string from "0" to "{state_count(n) - 1}"'))

    def number(self, name: str) -> float:
        number = self._checked(name, _is_number, "a finite number")
        return number if abs(number) < 2**53 else float(number)  # a count stays an integer

    def complex_number(self, name: str) -> complex:
        return complex(*self._checked(name, _is_pair, "[re, im] with finite numbers"))

    def array(self, name: str, n: int) -> np.ndarray:
        """A vector, or a square matrix by rows."""

        def is_vector(value: Any) -> bool:
            return _is_list(value, 1 << n) and all(map(_is_pair, value))

        def valid(value: Any) -> bool:
            return is_vector(value) or (_is_list(value, 1 << n) and all(map(is_vector, value)))

        wanted = f"a list of {1 << n} finite [re, im] pairs, or of {1 << n} such lists"
        return np.array(self._checked(name, valid, wanted), np.float64).view(np.complex128)[..., 0]

    def objects(self, name: str) -> list[Fields]:
        def valid(value: Any) -> bool:
            return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)

        entries = self._checked(name, valid, "a list of objects")
        return [Fields(entry, f"{name}[{place}].") for place, entry in enumerate(entries)]

    def plain_object(self, name: str) -> dict[str, Any]:
        def valid(value: Any) -> bool:
            return isinstance(value, dict) and _is_plain(value, _MAX_DEPTH)

        wanted = f"an object with finite numbers and at most {_MAX_DEPTH} levels"
        return json.loads(json.dumps(self._checked(name, valid, wanted)))

    def parameters(self, name: str) -> Parameters:
        def valid(value: Any) -> bool:
            return isinstance(value, dict) and all(
                isinstance(entry, str) or _is_number(entry) for entry in value.values()
            )

        return checked_parameters(self._checked(name, valid, "an object of numbers and text"))

    def _get(self, name: str) -> Any:
        if name not in self.data:
            raise InputError(
                f"The result has no field {self.path}{name}; "
                "`show ID --json` prints a complete one."
            )
        return self.data[name]

    def _checked(self, name: str, valid: Callable[[Any], bool], wanted: str) -> Any:
        value = self._get(name)
        if not valid(value):
            raise InputError(
                f"The result's {self.path}{name} must be {wanted}, not {_brief(value)}."
            )
        return value


def _brief(value: Any) -> str:
    shortener = reprlib.Repr()
    shortener.maxlevel, shortener.maxlist, shortener.maxdict = 2, 2, 2
    return shortener.repr(value)


def _is_number(value: Any) -> bool:
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return is_numeric and abs(value) <= sys.float_info.max


def _is_list(value: Any, count: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == count


def _is_pair(value: Any) -> bool:
    return _is_list(value, 2) and all(map(_is_number, value))


def _is_plain(value: Any, depth: int) -> bool:
    if isinstance(value, dict):
        return all(isinstance(key, str) for key in value) and _is_plain([*value.values()], depth)
    if isinstance(value, list | tuple):
        return depth > 0 and all(_is_plain(entry, depth - 1) for entry in value)
    return value is None or isinstance(value, str | bool) or _is_number(value)
