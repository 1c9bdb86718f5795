"""The commands that compute a quantity. `outcomes` runs them and prints what comes."""

from enum import StrEnum
from typing import Annotated, Any

from typer import Option

import stabcat

from .options import Seed, States, TimeLimit, with_computing_options
from .outcomes import compute, is_one_state

_MEASURES = stabcat.measures()

Gap = Annotated[float, Option(metavar="G", help="Certify when upper - lower <= G * upper.")]
Confidence = Annotated[
    float, Option(metavar="C", help="For counts: the probability with which the bounds hold.")
]
Exact = Annotated[
    bool, Option("--exact", help="Also prove it in exact arithmetic; exit with 1 if that fails.")
]


class Method(StrEnum):
    auto = "auto"
    basis = "basis"
    sweep = "sweep"
    search = "search"


class RobustnessMethod(StrEnum):
    auto = "auto"
    basis = "basis"
    search = "search"


@with_computing_options
def solve(
    states: States,
    method: Annotated[Method, Option(help="How to find the states that matter.")] = Method.auto,
    gap: Gap = _MEASURES["extent"].gap,
    time_limit: TimeLimit = None,
    exact: Exact = False,
    **options: Any,
) -> None:
    """The extent of a state or a gate, with a decomposition and proven bounds.

    Example: stabcat solve ccz dicke:4,2 t^3
    """
    options.update(method=method.value, gap=gap, time_limit=time_limit, exact=exact)
    compute(stabcat.solve, states, options)


@with_computing_options
def fidelity(
    states: States,
    time_limit: TimeLimit = None,
    exact: Exact = False,
    **options: Any,
) -> None:
    """The stabiliser fidelity, and the closest stabiliser state.

    Example: stabcat fidelity haar:4,0
    """
    options.update(time_limit=time_limit, exact=exact)
    compute(stabcat.fidelity, states, options)


@with_computing_options
def robustness(
    states: States,
    generalised: Annotated[
        bool,
        Option("--generalised", "--generalized", help="The counterpart of the extent instead."),
    ] = False,
    method: Annotated[
        RobustnessMethod, Option(help="basis is the whole program over the catalogue.")
    ] = RobustnessMethod.auto,
    gap: Gap = _MEASURES["robustness"].gap,
    time_limit: TimeLimit = None,
    exact: Exact = False,
    confidence: Confidence = 0.95,
    systematic: Annotated[
        float,
        Option(metavar="E", help="For counts: how far each basis's probabilities may be off."),
    ] = 0.0,
    seed: Annotated[
        int, Option(metavar="I", help="For counts: splits the shots. Fix it before looking.")
    ] = 0,
    **options: Any,
) -> None:
    """The robustness of magic of a state or a channel, or a bound from counts.

    Example: stabcat robustness t^3 --noise depolarising:0.1
    """
    options.update(method=method.value, generalised=generalised, gap=gap, time_limit=time_limit)
    options.update(confidence=confidence, systematic=systematic, seed=seed)
    compute(stabcat.robustness, states, {"exact": exact, **options})


@with_computing_options
def entropy(
    states: States,
    alpha: Annotated[float, Option(metavar="A", help="The Renyi index, from 0 up.")] = 2.0,
    time_limit: TimeLimit = None,
    confidence: Confidence = 0.95,
    **options: Any,
) -> None:
    """The stabiliser Renyi entropy in bits, of a pure or mixed state.

    Example: stabcat entropy haar:12,0 --alpha 2
    """
    options.update(alpha=alpha, time_limit=time_limit, confidence=confidence)
    compute(stabcat.entropy, states, options)


@with_computing_options
def nullity(states: States, **options: Any) -> None:
    """The stabiliser nullity, and the generators of the state's stabiliser group.

    Example: stabcat nullity "ghz:12*t"
    """
    compute(stabcat.nullity, states, options)


@with_computing_options
def rank(
    states: States,
    target: Annotated[
        int | None, Option(metavar="K", help="Stop at K terms; exit with 1 if they are not found.")
    ] = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    exact: Exact = False,
    **options: Any,
) -> None:
    """A short exact decomposition, which bounds the stabiliser rank from above.

    Example: stabcat rank t^3 --target 3
    """
    options.update(target=target, time_limit=time_limit, seed=seed, exact=exact)

    def missed(name: str, result: Any) -> str | None:
        if target is None or result.value <= target:
            return None
        hope = "none exists" if result.lower > target else "try more --time-limit or another --seed"
        which = "" if is_one_state(states, options) else f"{name}: "
        return f"{which}Found {result.value:.0f} terms and missed the target of {target}; {hope}."

    compute(stabcat.rank, states, options, fault=missed)


@with_computing_options
def sparsify(
    states: States,
    error: Annotated[
        float, Option(metavar="D", help="The distance allowed in the 2-norm, between 0 and 1.")
    ],
    seed: Seed = 0,
    **options: Any,
) -> None:
    """A short approximate decomposition, of at most 1 + extent/D^2 terms.

    Example: stabcat sparsify t^4 --error 0.3
    """
    options.update(error=error, seed=seed)
    compute(stabcat.sparsify, states, options)
