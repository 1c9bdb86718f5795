"""Making exact arithmetic, whose single steps can take minutes, see a deadline."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from ...fields.cyclotomic import FieldTooLarge
from ...proofs.exact.proof import NotProved
from ...runtime.deadline import Deadline
from ...runtime.helper_processes import call_until

Outcome = TypeVar("Outcome")

_CUT_SHORT = "The exact arithmetic was cut short."
# A process costs about a second to start. So a step of a few seconds gets one only near the limit.
_SOON_SECONDS = 60.0


def require_time(deadline: Deadline | None) -> None:
    if deadline is not None and deadline.expired:
        raise NotProved(_CUT_SHORT)


def in_time(
    deadline: Deadline | None, load: float, step: Callable[..., Outcome], *task: Any
) -> Outcome:
    """Take a step, in a process that the deadline can end if it may be long.

    `load` is its size in units of the largest that is sure to be quick.
    """
    require_time(deadline)
    if deadline is None or load <= (1 if deadline.remaining < _SOON_SECONDS else 4):
        return step(*task)
    outcome = call_until(deadline, _outcome_or_failure, step, task)
    if isinstance(outcome, Exception):
        raise outcome
    if outcome is None:
        raise NotProved(_CUT_SHORT)
    return outcome


def _outcome_or_failure(step: Callable[..., Outcome], task: tuple[Any, ...]) -> Outcome | Exception:
    try:
        return step(*task)
    except (NotProved, FieldTooLarge) as failure:
        return failure
