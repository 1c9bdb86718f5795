"""`scan`, and what makes a measure's function serve both one state and many."""

# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import wraps
from typing import Any, Literal, NamedTuple, ParamSpec, Protocol, cast, overload

from ..computing.batches import compute, compute_each
from ..computing.ledger import Outcome
from ..computing.options import Options
from ..errors import InputError
from ..quantities.quantity import Quantity
from ..result_store.result import Result

Arguments = ParamSpec("Arguments")


class Job(NamedTuple):
    quantity: Quantity
    states: Any
    options: Options


class MeasureFunction(Protocol[Arguments]):
    """Only its value shows whether a noise is a range, so there `Any` spares callers narrowing."""

    @overload
    def __call__(self, *given: Any, each: Literal[True], **options: Any) -> list[Outcome]: ...
    @overload
    def __call__(self, *given: Any, each_column: Literal[True], **rest: Any) -> list[Outcome]: ...
    @overload
    def __call__(self, *given: Any, each: bool, **options: Any) -> Result | Any: ...
    @overload
    def __call__(self, *given: Any, each_column: bool, **options: Any) -> Result | Any: ...
    @overload
    def __call__(self, *given: Any, noise: Sequence[str], **options: Any) -> Result | Any: ...
    @overload
    def __call__(self, *given: Arguments.args, **options: Arguments.kwargs) -> Result: ...


_JOBS: dict[Any, Callable[..., Job]] = {}


def measure(job_of: Callable[Arguments, Job]) -> MeasureFunction[Arguments]:
    """Turn a function that describes a job into one that does it, and that `scan` takes."""

    @wraps(job_of)
    def function(*given: Any, **options: Any) -> Any:
        return compute(*job_of(*given, **options))

    signature = inspect.signature(job_of).replace(return_annotation="Result | list[Outcome]")
    function.__signature__ = signature  # type: ignore[attr-defined]
    _JOBS[function] = job_of
    return cast(Any, function)


def scan(
    function: Callable[..., Any], states: Iterable[Any], *given: Any, **options: Any
) -> Iterator[Outcome]:
    """Yield what a measure such as `solve` gives for each state, or the error that it would raise.

    There is one outcome a state, in the order of `states`, so `zip` pairs them. Each result is
    saved as soon as it is known, a repeated state is computed once, and `time_limit` is for each
    state. With a scheduler, every state is one task. A failure of the cluster is raised.

    `label` may be a list with one for each state. Or `states` may map labels to states.

    >>> from stabcat import solve
    >>> extent, error = scan(solve, ["t", "dicke:2,3"], fresh=True, save=False, method="search")
    >>> round(extent.value, 6), type(error).__name__
    (1.171573, 'InputError')
    """
    if not callable(function) or function not in _JOBS:
        raise InputError(
            "scan takes one of stabcat's measures first, as in scan(stabcat.solve, states)."
        )
    return compute_each(*_JOBS[function](states, *given, **options))


def each_form(function: Any) -> Callable[..., Iterator[Outcome]]:
    """`scan` with its first argument given, as a released `_each` function."""

    @wraps(function)
    def each(states: Iterable[Any], *given: Any, **options: Any) -> Iterator[Outcome]:
        return scan(function, states, *given, **options)

    first, *others = inspect.signature(function).parameters.values()
    parameters = [first.replace(name="states"), *others]
    each.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    each.__annotations__ = {k: v for k, v in function.__annotations__.items() if k != "return"}
    each.__name__ = each.__qualname__ = f"{function.__name__}_each"
    each.__doc__ = f"The same as `scan({function.__name__}, states, ...)`."
    return each
