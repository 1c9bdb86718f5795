"""The measures of magic, for one state or a batch. docs/python.md explains the shared keywords.

With `each`, `each_column` or a range of noise, the functions for one state return a list of
outcomes, as `scan` yields them; see docs/scans.md.

With `exact`, the result is also proved in exact arithmetic, and has the proof as its `exact`. If
that fails, a `ProofError` has the reason, and the numerical result as its `result`.
"""

from __future__ import annotations

from typing import Any, Unpack, cast

from ..computing.options import Options
from ..errors import InputError
from ..proofs.gap import DEFAULT_GAP, MIXED_GAP
from ..quantities.approximate_rank import ApproximateRank
from ..quantities.entropy import Entropy
from ..quantities.extent import Extent
from ..quantities.fidelity import Fidelity
from ..quantities.nullity import Nullity
from ..quantities.rank import Rank
from ..quantities.registry import quantity_named
from .scanning import Job, each_form, measure

_FOR_COUNTS = {"confidence": 0.95, "systematic": 0.0, "seed": 0}


def _changed(**settings: Any) -> dict[str, Any]:
    """Only these are worth a note if the input is not counts."""
    return {
        name: value
        for name, value in settings.items()
        if value != _FOR_COUNTS[name] or isinstance(value, bool)
    }


@measure
def solve(
    state: Any,
    method: str = "auto",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    exact: bool = False,
    **options: Unpack[Options],
) -> Job:
    """The stabiliser extent, with a decomposition that attains it and a witness that proves it.

    The result is certified when its bounds are within the relative `gap`. If `time_limit`
    seconds pass first it is not, but its bounds still hold. docs/methods/extent.md has the methods.
    With `gate`, it is the extent of a gate as a sum over Cliffords; see docs/gates.md.

    >>> result = solve("ccz", fresh=True, save=False)
    >>> result.closed_form, result.certified
    ('16/9', True)
    """
    kind = quantity_named("gate_extent") if options.get("gate") else Extent
    return Job(cast(Any, kind)(method, gap, time_limit, exact=bool(exact)), state, options)


@measure
def fidelity(
    state: Any, *, time_limit: float | None = None, exact: bool = False, **options: Unpack[Options]
) -> Job:
    """The largest squared overlap with a stabiliser state, which is the result's one term.

    For a mixed state it is the largest <s|rho|s>.

    If `time_limit` seconds pass first, the result has the closest state found and a proven
    upper bound, and is not certified.

    >>> round(fidelity("ccz", fresh=True, save=False).value, 9)
    0.5625
    """
    return Job(Fidelity(time_limit, exact=bool(exact)), state, options)


@measure
def robustness(
    state: Any,
    method: str = "auto",
    *,
    generalised: bool = False,
    gap: float = MIXED_GAP,
    time_limit: float | None = None,
    exact: bool = False,
    confidence: float = 0.95,
    systematic: float = 0.0,
    seed: int = 0,
    **options: Unpack[Options],
) -> Job:
    """The robustness of magic of a pure or mixed state, or its generalised robustness.

    The terms weigh projectors, and the witness is a Hermitian matrix. The value is 1 exactly for
    mixtures of stabiliser states. `gap` and `time_limit` are as for `solve`.

    With `gate`, it is the channel robustness. From measured counts it is a lower bound that holds
    with that `confidence`, if each basis's probabilities are off by at most `systematic` in total
    variation; `seed` splits the shots, and must be fixed before looking. See docs/counts.md.

    >>> round(robustness("t", noise="depolarising:0.1", fresh=True, save=False).value, 5)
    1.27279
    """
    if generalised and options.get("gate"):
        raise InputError("A channel has no generalised robustness here; leave out --generalised.")
    name = "generalised_robustness" if generalised else "robustness"
    kind: Any = quantity_named("channel_robustness" if options.get("gate") else name)
    statistics = _changed(confidence=confidence, systematic=systematic, seed=seed)
    of_counts: Any = ("measured_robustness", statistics | {"time_limit": time_limit})
    if generalised or exact:
        of_counts = f"--{'exact' if exact else 'generalised'} needs a state's numbers"
    quantity = kind(method, gap, time_limit, exact=bool(exact), of_counts=of_counts)
    return Job(quantity, state, options)


@measure
def entropy(
    state: Any,
    *,
    alpha: float = 2.0,
    time_limit: float | None = None,
    confidence: float = 0.95,
    **options: Unpack[Options],
) -> Job:
    """The stabiliser Renyi entropy of a pure or mixed state, in bits. The result has no terms.

    From measured counts it is an interval with that `confidence`, and with `gate` it is that of the
    Choi state.

    >>> round(2 ** entropy("t^2", fresh=True, save=False).value, 9)
    1.777777778
    """
    of_counts: Any = ("measured_entropy", _changed(confidence=confidence))
    if alpha != 2:
        of_counts = "they give an entropy only for --alpha 2"
    return Job(Entropy(alpha, time_limit, of_counts=of_counts), state, options)


@measure
def nullity(state: Any, **options: Unpack[Options]) -> Job:
    """The number of qubits less that of the independent Paulis that stabilise the state.

    >>> result = nullity("t*ghz:2", fresh=True, save=False)
    >>> result.value, len(result.provenance["generators"])
    (1, 2)
    """
    return Job(Nullity(), state, options)


@measure
def rank(
    state: Any,
    *,
    target: int | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    exact: bool = False,
    **options: Unpack[Options],
) -> Job:
    """A short exact decomposition, whose number of terms bounds the stabiliser rank from above.

    The search ends at `target` terms, after `time_limit` seconds, or when it has proved that no
    shorter decomposition exists; only then is the result `certified`. A missed target is no
    error here: compare `value` with it. Unless `fresh`, the search goes on from saved results.

    >>> result = rank("t^3", fresh=True, save=False)
    >>> len(result.terms), result.certified
    (3, True)
    """
    return Job(Rank(target, time_limit, seed, exact=bool(exact)), state, options)


@measure
def sparsify(state: Any, error: float, *, seed: int = 0, **options: Unpack[Options]) -> Job:
    """A decomposition within `error` in the 2-norm, of at most 1 + extent / error^2 terms.

    The distance that it reaches is `provenance["error"]`.

    >>> len(sparsify("t^3", 0.7, fresh=True, save=False).terms)
    1
    """
    return Job(ApproximateRank(error, seed), state, options)


solve_each = each_form(solve)
fidelity_each = each_form(fidelity)
robustness_each = each_form(robustness)
entropy_each = each_form(entropy)
nullity_each = each_form(nullity)
rank_each = each_form(rank)
sparsify_each = each_form(sparsify)
