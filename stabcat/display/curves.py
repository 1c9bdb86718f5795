"""Which points of a plot belong on one curve. A line claims that they do, so it needs a reason."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from ..quantities.registry import quantity_named
from ..result_store.result import UNCHECKED
from ..result_store.summaries import Summary
from ..runtime.reporting import note
from .plot_names import Names, Value, check_name, names_of, natural_order
from .result_columns import defining_settings

# Values this close, relatively, are one point on paper: two runs of an eigensolver, say.
_SAME_ON_PAPER = 1e-5
# These count the points of a scan.
_COUNTING = ("state", "index", "circuit")
# Among names that part the points equally well, a user's own parameter says the most.
_PREFERENCE = {"index": 1, "label": 2, "state": 3, "n": 4, "source": 5, "project": 6, "circuit": 7}

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class Point(NamedTuple):
    x: Value
    value: float
    lower: float
    upper: float
    certified: bool


class Curve(NamedTuple):
    """`names` tell it from the other curves of its quantity; one that it lacks is None."""

    quantity: str
    names: dict[str, Value | None]
    points: list[Point]
    is_joined: bool


class _Entry(NamedTuple):
    x: Value
    names: Names
    summary: Summary


class _Series(NamedTuple):
    names: dict[str, Value | None]
    entries: list[_Entry]


def curves_of(summaries: Sequence[Summary], x: str, by: str | None) -> list[Curve]:
    """A curve for each quantity, defining setting and value of `by`, and each series in those."""
    described = [names_of(summary) for summary in summaries]
    check_name("--x", x, described)
    pairs = zip(described, summaries, strict=True)
    entries = [_Entry(names[x], names, summary) for names, summary in pairs if x in names]
    if by is not None:
        check_name("--by", by, [entry.names for entry in entries])
    if left_out := len(summaries) - len(entries):
        note(f"Left out {left_out:,} of {len(summaries):,} results, for having no {x!r}.")

    def asked(entry: _Entry) -> tuple[str, tuple[tuple[str, Value | None], ...]]:
        settings = [
            (name if name not in entry.summary.parameters else f"own_{name}", value)
            for name, value in sorted(defining_settings(entry.summary).items())
        ]
        free = (
            pair for pair in settings if (x, entry.x) != (pair[0].removeprefix("own_"), pair[1])
        )
        chosen = [] if by is None else [(by, entry.names.get(by))]
        return entry.summary.quantity, (*chosen, *free)

    curves, unasked = [], set[str]()
    for (quantity, names), group in grouped(entries, asked).items():
        for series in _series_in(_Series(dict(names), group), x):
            unasked |= series.names.keys() - dict(names).keys()
            curves.append(_curve(quantity, series))
    if unasked:
        note(f"These results also differ in {', '.join(sorted(unasked))}, so each has its curve.")
    if not all(curve.is_joined for curve in curves):
        note(
            f"Different states share a value of {x!r}, so their points are not joined; "
            "--by or a filter can tell them apart."
        )
    return curves


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _series_in(whole: _Series, x: str) -> list[_Series]:
    parts = _split(whole, x)
    if len(parts) > 1:
        parts = _without_copies(parts)
    return parts if len(parts) > 1 else [whole]


def _split(series: _Series, x: str) -> list[_Series]:
    """Part it by the name that makes the fewest series, and those again, while any name does."""
    entries = series.entries
    if len(entries) < 2:
        return [series]
    states = {(entry.x, entry.summary.target_digest) for entry in entries}
    is_crowded = len(states) >= 1.5 * len({entry.x for entry in entries})
    known = dict.fromkeys(name for entry in entries for name in entry.names if name != x)
    candidates = []
    for name in known:
        if len({entry.names.get(name) for entry in entries}) > 1:
            parts = grouped(entries, lambda entry, name=name: entry.names.get(name))  # type: ignore[misc]
            if _are_series(name, parts, is_crowded):
                candidates.append((name, parts))
    if not candidates:
        return [series]
    name, parts = min(candidates, key=lambda found: (len(found[1]), _PREFERENCE.get(found[0], 0)))
    smaller = (_Series(series.names | {name: value}, part) for value, part in parts.items())
    return [final for part in smaller for final in _split(part, x)]


def _are_series(name: str, parts: dict[Value | None, list[_Entry]], is_crowded: bool) -> bool:
    """Whether a name stays the same along curves, and does not just change from point to point."""
    lengths = [len({entry.x for entry in part}) for part in parts.values()]
    if sum(length for length in lengths if length > 1) < lengths.count(1):
        return False
    is_a_number = name != "n" and not any(isinstance(value, str) for value in parts)
    # Two scans share their indices, and an energy may repeat: that makes many very short parts.
    return is_crowded or not (is_a_number or name in _COUNTING) or len(parts) <= max(lengths)


def _without_copies(every: list[_Series]) -> list[_Series]:
    """A series that only repeats states of another, as under a second project, joins that one."""
    kept: list[tuple[_Series, set[tuple[Value, str]]]] = []
    holders: dict[tuple[Value, str], list[int]] = defaultdict(list)
    for series in sorted(every, key=lambda series: -len(series.entries)):
        states = {(entry.x, entry.summary.target_digest) for entry in series.entries}
        places = holders[next(iter(states))]
        if whole := next((kept[place][0] for place in places if states <= kept[place][1]), None):
            whole.entries.extend(series.entries)
            continue
        for state in states:
            holders[state].append(len(kept))
        kept.append((series, states))
    return [series for series, _ in kept]


def _curve(quantity: str, series: _Series) -> Curve:
    states = grouped(series.entries, lambda entry: (entry.x, entry.summary.target_digest))
    points = [tightest(x, [entry.summary for entry in same]) for (x, _), same in states.items()]
    points.sort(key=lambda point: natural_order(point.x))
    is_joined = all(map(_coincide, grouped(points, lambda point: point.x).values()))
    return Curve(quantity, series.names, points, is_joined)


def _coincide(points: list[Point]) -> bool:
    values = [point.value for point in points]
    return max(values) - min(values) <= _SAME_ON_PAPER * max(1, abs(values[0]))


def tightest(x: Value, results: list[Summary]) -> Point:
    """Every bound on one state holds, so the best two may come from different results."""
    if quantity_named(results[0].quantity).is_statistical:
        # The best of several confidence bounds would hold with less confidence, so take the first.
        first = results[0]
        return Point(
            x, first.value, first.lower, first.value if first.upper is None else first.upper, False
        )
    results = [result for result in results if result.checked != UNCHECKED] or results
    best = min(results, key=lambda result: result.upper - result.lower)
    upper = min(result.upper for result in results)
    lower = min(upper, max(result.lower for result in results))
    certified = any(result.certified and result.checked != UNCHECKED for result in results)
    return Point(x, min(max(best.value, lower), upper), lower, upper, certified)
