"""What every quantity declares. docs/code-map.md has the recipe for adding one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from ..errors import InputError
from .measures import MEASURES, Measure

if TYPE_CHECKING:
    import numpy as np

    from ..proofs.exact.proof import ExactProof
    from ..result_store.certificate import Certificate
    from ..result_store.result import Result
    from ..runtime.deadline import Deadline
    from ..runtime.workers import Workers
    from ..solvers.answer import Answer
    from ..targets.cores import Core
    from ..targets.exact.state import ExactState
    from ..targets.step import Step
    from ..targets.target import Target
    from .searches import Searches

LookUp = Callable[[type["Quantity"], "np.ndarray"], Sequence["Certificate"]]


@dataclass(frozen=True)
class Resources:
    """What a solver may use.

    `keeps_files` is false when it must leave nothing on disk. `saved` lists the certificates of
    a quantity for a state, and is None when none may be used. `previous` is the result for the
    point before this one, when a scan runs its states in turn.
    """

    workers: Workers
    deadline: Deadline
    home: Path
    keeps_files: bool
    saved: LookUp | None = None
    previous: Result | None = None

    @property
    def checkpoints(self) -> Path | None:
        return self.home / "checkpoints" if self.keeps_files else None

    def saved_results(self, quantity: type[Quantity], state: np.ndarray) -> list[Result]:
        return [] if self.saved is None else [*self.saved(quantity, state)]


class Proved(NamedTuple):
    """Recomputed numbers, the relative gap that certifies them, and what was found wrong."""

    value: float
    lower: float
    upper: float
    gap: float
    problems: list[str]
    why_unchecked: str | None = None

    @classmethod
    def nothing(cls, problem: str) -> Proved:
        return cls(inf, 0.0, inf, 0.0, [problem])

    @classmethod
    def unchecked(cls, result: Result, why: str) -> Proved:
        return cls(result.value, 0.0, inf, 0.0, [], why)


@dataclass(frozen=True)
class Quantity:
    """A measure of magic. The class says what it is; an instance's fields are its settings.

    A subclass checks its settings when it is made, and imports its solver only to solve.
    """

    name: ClassVar[str]  # as it is saved
    title: ClassVar[str]  # as it is shown
    measure: ClassVar[Measure]  # its line of the table
    prefers_exact_core: ClassVar[bool] = True  # to a smaller one that is only near
    reuses_across_cores: ClassVar[bool] = True
    is_of_a_state: ClassVar[bool] = True  # and so the same for all Clifford images of its target
    is_statistical: ClassVar[bool] = False  # it holds with a confidence, and `prove` checks it all
    has_terms: ClassVar[bool] = True
    is_whole: ClassVar[bool] = False  # its value and bounds are integers
    counts_terms: ClassVar[bool] = False  # the value is the number of terms, and an upper bound
    relation: ClassVar[str] = "="  # in LaTeX, between the target and the sum of the terms
    averages_terms: ClassVar[bool] = False  # a result may have a `symmetry`
    why_never_exact: ClassVar[str | None] = "This quantity has no exact proofs."

    exact: bool = field(default=False, kw_only=True)  # see `solve_exactly`
    # The quantity and settings for an input that turns out to be counts, or why there are none.
    of_counts: tuple[str, dict[str, Any]] | str | None = field(
        default=None, kw_only=True, compare=False
    )

    def __init_subclass__(cls) -> None:
        cls.measure = MEASURES.get(getattr(cls, "name", ""), Measure(""))

    def settings(self) -> dict[str, Any]:
        """JSON for the provenance."""
        own = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return {name: value for name, value in own.items() if name != "exact" or value}

    @property
    def seconds_allowed(self) -> float | None:
        return self.settings().get("time_limit")

    def reusable(self, saved: list[Result]) -> Result | None:
        """Which of the results saved for this target, if any, answers the request."""
        return next((result for result in saved if result.certified), None)

    @classmethod
    def carried_to(cls, result: Result, state: np.ndarray) -> Result | None:
        """A saved result restated for `state`, or None if it is about another state."""
        from ..result_store.reuse import turned_to

        return turned_to(result, state)

    @classmethod
    def is_quick_to_verify(cls, result: Result) -> bool:
        """If not, `verify` leaves it unchecked unless it is told to be independent."""
        return True

    def admitted(self, read: Target, steps: tuple[Step, ...]) -> Target:
        """The state that stands for a gate or a channel, after the steps that were asked for."""
        from ..targets.gates.choi import Choi

        if self.has_terms:  # else it is simply that of the Choi state
            raise InputError(
                f"The {self.title.lower()} is for states; --gate works with solve, robustness, "
                "entropy, nullity and cost."
            )
        if steps:
            raise InputError(
                "With --gate, only `stabcat robustness` takes --noise, and none --keep."
            )
        return read.after(Choi("choi", read.n))

    def exact_state(self, target: Target) -> ExactState:
        """What a proof is about. Raises `NotExact`."""
        from ..targets.exact.finding import exact_state

        return exact_state(target)

    def takes_core(self, core: Core, nullity: int, subject: str) -> bool:
        """False to have the whole state instead. `subject` names it, for a refusal."""
        return True

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        """The numbers for a wide state, from those for its core and the distance between them."""
        raise NotImplementedError

    def prepare(self) -> None:
        """Do what must not count against the time limit."""

    def prepare_cluster(self, targets: Sequence[Target], home: Path, workers: Workers) -> None:
        """Do once, from here, what the tasks of a batch would otherwise each have to."""

    def solve(self, target: Target, resources: Resources) -> Answer:
        raise NotImplementedError

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        """Both bounds again, from the target, the terms and the witness alone."""
        raise NotImplementedError

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        """A proof about the state with these exact entries or rows, and the answer that it fits.

        It starts from a numerical answer. A SolverError gives the reason if there is none.
        """
        raise NotImplementedError

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        """A sentence for each way in which the proof fails."""
        raise NotImplementedError

    @classmethod
    def weighs_projectors(cls, result: Result) -> bool:
        """Whether a coefficient belongs to |s><s|, and not to |s>."""
        return cls.has_terms and result.target.ndim == 2

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        """What `show --format python` asserts: conditions, each with the words for its failure.

        They may use `x`, `states`, `residual`, `TARGET`, `VALUE`, `N`, and `rho` with projectors.
        """
        return []

    @classmethod
    def polytope(cls, result: Result) -> str | None:
        return "undecided" if result.target.ndim == 2 else None

    @classmethod
    def standing(cls, result: Result) -> str:
        """For a statistical quantity, the words that take the place of "certified"."""
        raise NotImplementedError

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        """Names and words to show beside the bounds."""
        return []
