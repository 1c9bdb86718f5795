"""A result, and its JSON form. docs/results.md explains the fields."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from importlib import import_module
from math import inf
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime.json_numbers import pair
from ..stabiliser.counting import MAX_QUBITS, MAX_VECTOR_QUBITS
from ..targets.cores import Core
from .json_fields import MAX_STORED_QUBITS, Fields
from .parameters import Parameters

if TYPE_CHECKING:
    from ..stabiliser.decomposition import Decomposition

SYMMETRIES = ("permutations",)
OF_GATES_AND_COUNTS = ("gate", "counts", "statistics")
SOLVED, VERIFIED, UNCHECKED = "solved", "verified", "unchecked"


@dataclass(frozen=True, slots=True)
class Term:
    """`coefficient` times the stabiliser state that has this id and these generators."""

    state_id: int
    coefficient: complex
    generators: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "state_id": str(self.state_id),
            "coefficient": pair(self.coefficient),
            "generators": list(self.generators),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A value between two bounds, with all that is needed to prove them again.

    `quantity` names the measure. `certified` says that `lower` and `upper` meet; like `value`,
    they are integers where they count terms. `closed_form` is a simple expression that matches
    the value, which is no proof. `reused` says that the answer came from the store.

    `terms` decompose `target`, a unit vector or a density matrix. With `symmetry` set to
    "permutations", each stands for its mean over all orders of the qubits. `witness`, a vector or
    a matrix, proves the lower bound where there is one. `provenance` says how the result was
    made, and `parameters` are the numbers and words that the user filed it under.

    With a `core`, the value and bounds are those of a wide state, while `n`, `target`, `terms` and
    `witness` belong to its core. It is a dict of the wide `n`, a `circuit` and a `distance`.

    `exact` is None, or a proof in exact arithmetic: a dict of the `value`, the `target` (not
    normalised), its `coefficients` and the `witness`, as text that SymPy reads. Its `recognised`
    is true if that target is not the input as written, but was recognised from floats.

    With a `gate`, a dict of its `qubits` and `form`, the target is the state that stands for it.
    With `counts`, the bounds hold with the confidence in `statistics`, and `upper` may be None.

    `checked` says how its store knows it: "solved" there, "verified" on import, "unchecked" if that
    was out of reach, or None if it is not recorded. It does not travel with the result's JSON.
    """

    id: str
    quantity: str
    n: int
    value: float
    lower: float
    upper: Any  # a float, or None
    certified: bool
    closed_form: str | None
    reused: bool
    target: np.ndarray
    witness: np.ndarray | None
    terms: tuple[Term, ...]
    provenance: dict[str, Any]
    symmetry: str | None = None
    parameters: Parameters = field(default_factory=dict)
    core: Core | None = None
    exact: dict[str, Any] | None = None
    checked: str | None = None
    gate: dict[str, Any] | None = None
    counts: dict[str, dict[str, int]] | None = None
    statistics: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("value", "lower", "upper"):
            number = getattr(self, name)
            if name == "upper" and number in (None, inf):
                object.__setattr__(self, name, None)
            else:
                plain = int(number) if isinstance(number, Integral) else float(number)
                object.__setattr__(self, name, plain)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """The first release's pickles have no parameters."""
        vars(self).update({"parameters": {}} | fields)

    def to_json(self) -> dict[str, Any]:
        """Plain data, with ids as decimal strings and complex numbers as [re, im]."""
        return {
            "id": self.id,
            "quantity": self.quantity,
            "n": self.n,
            "value": self.value,
            "lower": self.lower,
            "upper": self.upper,
            "certified": self.certified,
            "closed_form": self.closed_form,
            "reused": self.reused,
            "target": _entries(self.target),
            "witness": None if self.witness is None else _entries(self.witness),
            "terms": [term.to_json() for term in self.terms],
            "provenance": copy.deepcopy(self.provenance),
            "symmetry": self.symmetry,
            "parameters": dict(self.parameters),
            "core": self.core and dict(self.core),
            "exact": copy.deepcopy(self.exact),
            **{name: copy.deepcopy(getattr(self, name)) for name in OF_GATES_AND_COUNTS},
        }

    @classmethod
    def from_json(cls, data: Any) -> Result:
        """The inverse of `to_json`. It checks each field's form; `verify` checks the claims."""
        fields = Fields(data)
        n = fields.qubits("n", MAX_STORED_QUBITS if fields.data.get("terms") else MAX_VECTOR_QUBITS)
        is_one_sided = fields.has("statistics") and fields.is_null("upper")
        return cls(
            id=fields.result_id("id"),
            quantity=fields.word("quantity"),
            n=n,
            value=fields.number("value"),
            lower=fields.number("lower"),
            upper=None if is_one_sided else fields.number("upper"),
            certified=fields.flag("certified"),
            closed_form=None if fields.is_null("closed_form") else fields.text("closed_form"),
            reused=fields.flag("reused"),
            target=fields.array("target", n),
            witness=None if fields.is_null("witness") else fields.array("witness", n),
            terms=tuple(
                Term(
                    term.state_id("state_id", n),
                    term.complex_number("coefficient"),
                    term.texts("generators", n),
                )
                for term in fields.objects("terms")
            ),
            provenance=fields.plain_object("provenance"),
            symmetry=fields.choice("symmetry", SYMMETRIES) if fields.has("symmetry") else None,
            parameters=fields.parameters("parameters") if fields.has("parameters") else {},
            core=fields.core("core", n) if fields.has("core") else None,
            exact=fields.exact("exact", n, len(fields.data["terms"]))
            if fields.has("exact")
            else None,
            **gate_and_counts(fields),
        )

    @property
    def polytope(self) -> str | None:
        """The state is "inside" or "outside" the stabiliser polytope, or that is "undecided".

        It is None for a pure state, unless the quantity is a robustness.
        """
        return _above("quantities.registry").quantity_named(self.quantity).polytope(self)

    def expanded_terms(self) -> tuple[Term, ...]:
        """The terms with any `symmetry` written out, so that they simply sum to the target."""
        if not self.symmetry:
            return self.terms
        return _above("computing.results").expanded_terms(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return (
            f"<Result {self.id}: {self.quantity} {self.value:.10g} in "
            f"[{self.lower:.10g}, {upper_of(self):.10g}], {'not ' * (not self.certified)}"
            f"certified, {'proved exactly, ' * bool(self.exact)}n={self.n}, "
            f"terms={len(self.terms)}>"
        )

    def _repr_html_(self) -> str:
        return str(_above("display.notebook").result_html(self))


def _above(module: str) -> Any:
    """These sit above the store, so they are looked up only when a user asks."""
    return import_module(f"stabcat.{module}")


def gate_and_counts(fields: Fields) -> dict[str, Any]:
    found = {name: fields.plain_object(name) for name in OF_GATES_AND_COUNTS if fields.has(name)}
    return found | ({"gate": fields.gate("gate")} if "gate" in found else {})


def upper_of(claim: Any) -> float:
    """Infinite where a result or its summary has none."""
    return inf if claim.upper is None else claim.upper


def _entries(array: np.ndarray) -> list[Any]:
    return np.stack([np.real(array), np.imag(array)], axis=-1, dtype=float).tolist()


def decomposition_of(result: Result) -> Decomposition:
    """The terms in the form that solvers use."""
    from ..stabiliser.decomposition import Decomposition  # loads Numba
    from ..stabiliser.long_ids import LongDecomposition

    coefficients = np.array([term.coefficient for term in result.terms], np.complex128)
    kind = LongDecomposition if result.n > MAX_QUBITS else Decomposition
    return kind(result.n, tuple(term.state_id for term in result.terms), coefficients)
