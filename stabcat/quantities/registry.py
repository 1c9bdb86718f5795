"""The class of each quantity, by its saved name. Each is loaded on first use."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError
from .measures import MEASURES
from .quantity import Proved, Quantity

if TYPE_CHECKING:
    from ..result_store.result import Result
    from .searches import Searches


class _Unknown(Quantity):
    """A quantity that a later release saved. Its results can be listed, shown and exported."""

    relation = r"\approx"

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        raise InputError(
            f"This version of stabcat cannot check the result {result.id}, as it does not know "
            f"the quantity {cls.name!r}; upgrade stabcat."
        )


@cache
def quantity_named(name: str) -> type[Quantity]:
    """
    >>> quantity_named("extent").title
    'Stabiliser extent'
    """
    if name not in MEASURES:
        return type("Unknown", (_Unknown,), {"name": name, "title": f"Quantity {name!r}"})
    return getattr(import_module(f".{name}", __package__), name.title().replace("_", ""))


def check_known(name: str) -> None:
    if name not in MEASURES:
        raise InputError(f"The quantity is one of {', '.join(MEASURES)}, not {name!r}.")
