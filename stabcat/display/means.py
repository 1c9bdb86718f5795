"""Means over the samples of an ensemble, each with its standard error."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev
from typing import NamedTuple

from ..errors import InputError
from ..result_store.summaries import Summary
from ..runtime.reporting import note
from .curves import Curve, Point, grouped, tightest
from .plot_names import Names, Value, check_name, names_of, natural_order
from .result_columns import Columns, defining_settings, spread

# These only count the states of a file.
_PLACE = re.compile(r"index([0-9]+|_.*)?|column")
# Besides the parameters and settings, these change what a value is the value of.
_DEFINING = ("quantity", "n", "keep", "channel", "gate")


class Mean(NamedTuple):
    """`names` are those that all its samples share. One sample alone has no `error`."""

    names: Names
    mean: float
    error: float | None
    samples: int
    uncertified: int


def means_of(
    summaries: Sequence[Summary], over: str, apart: Sequence[str | None] = ()
) -> list[Mean]:
    """A mean for each group of results that differ only in `over`. `apart` parts them too."""
    if over == "quantity":
        raise InputError("--mean-over takes a parameter, since different quantities have no mean.")
    # The size of a core varies from one sample to the next, so n is that of the input.
    whole = [row._replace(n=row.input_qubits or row.n) for row in summaries]
    described = [(names_of(row), row) for row in whole]
    if described:
        check_name("--mean-over", over, [names for names, _ in described])
    entries = [(names, row) for names, row in described if over in names]
    if left_out := len(described) - len(entries):
        note(f"Left out {left_out:,} of {len(described):,} results, for having no {over!r}.")

    def group_of(entry: tuple[Names, Summary]) -> frozenset[tuple[str, Value]]:
        names, row = entry
        own = (name for name in row.parameters if not _PLACE.fullmatch(name))
        defining = (*_DEFINING, *defining_settings(row))
        parting = {*own, *defining, *(f"own_{name}" for name in defining), *apart} - {over}
        return frozenset(pair for pair in names.items() if pair[0] in parting)

    means = []
    for shared, group in grouped(entries, group_of).items():
        samples = grouped(group, lambda entry: (entry[0][over], entry[1].target_digest))
        points = [tightest(0, [row for _, row in same]) for same in samples.values()]
        values = [point.value for point in points]
        error = stdev(values) / sqrt(len(values)) if len(values) > 1 else None
        names = {name: value for name, value in group[0][0].items() if (name, value) in shared}
        uncertified = sum(not point.certified for point in points)
        means.append(Mean(names, fmean(values), error, len(values), uncertified))
    _note_doubts(means)
    order = list(dict.fromkeys(name for mean in means for name in mean.names))
    order.sort(key=lambda name: name not in _DEFINING)
    return sorted(means, key=lambda mean: [natural_order(mean.names.get(name)) for name in order])


def _note_doubts(means: list[Mean]) -> None:
    if doubtful := sum(bool(mean.uncertified) for mean in means):
        note(f"Values that are not certified enter {doubtful:,} of these {len(means):,} means.")
    if len(means) > 1 and all(mean.samples == 1 for mean in means):
        names = ", ".join(_varying([mean.names for mean in means]))
        note(f"Each mean has just one sample, since the results also differ in {names}.")


def _varying(described: list[Names]) -> list[str]:
    every = dict.fromkeys(name for names in described for name in names)
    return [name for name in every if len({names.get(name) for names in described}) > 1]


def _own(names: Names, name: str) -> Value | None:
    """A parameter may have taken the name."""
    return names.get(f"own_{name}", names.get(name))


def mean_columns(means: list[Mean]) -> Columns:
    first = {name: [_own(mean.names, name) for mean in means] for name in ("quantity", "n")}
    last: Columns = {name: [getattr(mean, name) for mean in means] for name in Mean._fields[1:]}
    last["certified"] = [not mean.uncertified for mean in means]
    others = [
        {
            name: value
            for name, value in mean.names.items()
            if name.removeprefix("own_") not in first or f"own_{name}" in mean.names
        }
        for mean in means
    ]
    return first | spread(others, "param_", first.keys() | last.keys()) | last


def mean_curves(summaries: Sequence[Summary], x: str, by: str | None, over: str) -> list[Curve]:
    """The bar of a point spans one standard error to each side."""
    for option, name in {"--x": x, "--by": by}.items():
        if name == over:
            raise InputError(f"--mean-over averages {over!r} away, so {option} needs another name.")
        if name is not None:
            check_name(option, name, [*map(names_of, summaries)])
    means = [mean for mean in means_of(summaries, over, (x, by)) if x in mean.names]
    if not means:
        raise InputError(f"None of these results has both {x!r} and {over!r}.")
    curves = []
    for quantity, alike in grouped(means, lambda mean: _own(mean.names, "quantity")).items():
        parting = [name for name in _varying([mean.names for mean in alike]) if name not in (x, by)]
        # What only follows x, as the kept qubits follow n, makes no curves.
        along = len({mean.names[x] for mean in alike})
        parting = [
            name
            for name in parting
            if len({(mean.names[x], mean.names.get(name)) for mean in alike}) > along
        ]
        parting = [by, *parting] if by else parting
        keyed = [(tuple((name, mean.names.get(name)) for name in parting), mean) for mean in alike]
        for names, group in grouped(keyed, lambda pair: pair[0]).items():
            points = sorted(
                (_point(mean, x) for _, mean in group), key=lambda p: natural_order(p.x)
            )
            curves.append(Curve(str(quantity), dict(names), points, is_joined=True))
    return curves


def _point(mean: Mean, x: str) -> Point:
    error = mean.error or 0.0
    return Point(
        mean.names[x], mean.mean, mean.mean - error, mean.mean + error, not mean.uncertified
    )
