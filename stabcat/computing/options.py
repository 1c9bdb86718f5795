"""The keywords that every computing function takes, and what follows from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from ..errors import InputError
from ..runtime.locations import PathLike
from ..runtime.workers import thread_count
from ..targets.keep import Keep
from ..targets.noise import is_range, noise_sequences
from ..targets.step import Step


class Options(TypedDict, total=False):
    """docs/python.md explains them. One that is left out is off, except for `save`."""

    fresh: bool
    save: bool
    project: str | None
    label: Any
    parameters: Mapping[str, Any] | None
    each: bool
    each_column: bool
    endian: str | None
    read_as: str | None
    repair: bool
    gate: bool
    keep: str | Sequence[int] | None
    noise: str | Sequence[str] | None
    threads: int | None
    scheduler: Any
    home: PathLike | None
    db: str | None


def check_options(options: Options) -> None:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"There is no keyword argument {min(unknown)!r}.")
    thread_count(options.get("threads"))
    if options.get("each") and options.get("each_column"):
        raise InputError("--each reads rows and --each-column columns; give only one of them.")
    if options.get("gate") and reads_stacks(options):
        raise InputError("With --gate a stack is one channel's Kraus matrices; leave out --each.")


def reads_stacks(options: Options) -> bool:
    return bool(options.get("each") or options.get("each_column"))


def is_scan(options: Options) -> bool:
    """Whether one input stands for many states."""
    return reads_stacks(options) or any(map(is_range, _noises(options)))


def steps_asked(options: Options) -> list[tuple[Step, ...]]:
    """`keep` and then each noise in turn, for every combination of their strengths."""
    keep = [] if options.get("keep") is None else [Keep.parse(options["keep"])]
    return [(*keep, *noises) for noises in noise_sequences(_noises(options))]


def _noises(options: Options) -> Sequence[object]:
    noise = options.get("noise")
    return noise if isinstance(noise, list | tuple) else [noise] * (noise is not None)
