"""How the curves of a plot are told apart: by a legend if they are few, or else a colour bar."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..quantities.measures import MEASURES
from .curves import Curve
from .figures import BLUE, GREEN, ORANGE, PINK, SKY, VERMILION
from .plot_names import Value, natural_order
from .result_columns import parameter_text
from .terminal import printable

_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, "black", "0.55")
_MARKERS = "os^DvPX<"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)), (0, (3, 4)))
_SHADES = [*map(to_hex, colormaps["viridis"](np.linspace(0, 0.9, 64)))]  # its end is too pale
_SELF_EXPLAINING = ("quantity", "state", "source", "channel", "label", "project", "circuit")
_LONGEST_TEXT = 40
_NAMES_ON_A_BAR = 8

Pairs = tuple[tuple[str, Value | None], ...]


class Style(NamedTuple):
    colour: str
    marker: str
    dashes: Any

    def handle(self, label: str) -> Line2D:
        line = {"color": self.colour, "marker": self.marker, "linestyle": self.dashes}
        return Line2D([], [], label=label, markersize=3.5, linewidth=1, **line)


class Styles:
    """Colour follows one name, and dashes follow the others. A few odd curves get a colour each.

    Markers differ too, which survives printing in black and white.
    """

    def __init__(self, curves: Sequence[Curve], by: str | None) -> None:
        values = defaultdict(set)
        for curve in curves:
            for name, value in curve.names.items():
                values[name].add(value)
        self._name = by or max(values, key=lambda name: len(values[name]), default="")
        self._is_flat = False
        keys = set(map(self._key, curves))
        grid = len({first for first, _ in keys}) * len({rest for _, rest in keys})
        if len(keys) <= len(_COLOURS) and (
            len(keys) < grid or len({rest for _, rest in keys}) == 1
        ):
            self._is_flat = True
            keys = set(map(self._key, curves))
        self._firsts = _places({first for first, _ in keys})
        self._others = _places({rest for _, rest in keys})
        self.has_bar = len(self._firsts) > len(_COLOURS)
        scaled = values[self._name] - {None}
        self._is_numeric = not any(isinstance(value, str) for value in scaled)
        ends: Any = scaled if self._is_numeric and scaled else self._firsts.values()
        self._range = float(min(ends)), float(max(ends))

    @property
    def repeats(self) -> bool:
        """Whether some curves have to share a style."""
        return len(self._others) > len(_DASHES)

    def _key(self, curve: Curve) -> tuple[Pairs, Pairs]:
        """The names that its colour stands for, and the others."""
        pairs = tuple(curve.names.items())
        first = tuple(pair for pair in pairs if self._is_flat or pair[0] == self._name)
        return first, tuple(pair for pair in pairs if pair not in first)

    def of(self, curve: Curve) -> Style:
        first, rest = self._key(curve)
        return self._style(first, self._others[rest] % len(_DASHES))

    def _style(self, first: Pairs, other: int) -> Style:
        place = self._firsts[first]
        if not self.has_bar:
            return Style(
                _COLOURS[place], _MARKERS[place if self._is_flat else other], _DASHES[other]
            )
        colour = _COLOURS[-1]
        if self._is_on_the_bar(first):
            (low, high), number = self._range, first[0][1] if self._is_numeric else place
            share = (float(number or 0) - low) / ((high - low) or 1)
            colour = _SHADES[min(int(share * len(_SHADES)), len(_SHADES) - 1)]
        return Style(colour, _MARKERS[other], _DASHES[other])

    def _is_on_the_bar(self, first: Pairs) -> bool:
        return self.has_bar and bool(first) and first[0][1] is not None

    def handles(self) -> list[Line2D]:
        """The entries of the legend."""
        coloured = [first for first in self._firsts if first and not self._is_on_the_bar(first)]
        if self._is_flat:
            return [self._style(first, 0).handle(_words(first)) for first in coloured]
        plain = [
            self._style(first, 0)._replace(marker="").handle(_words(first)) for first in coloured
        ]
        return plain + [
            Style("0.2", marker, dashes).handle(_words(rest) or "the others")
            for rest, marker, dashes in zip(self._others, _MARKERS, _DASHES, strict=False)
            if rest or len(self._others) > 1
        ]

    def add_colour_bar(self, figure: Figure) -> None:
        scale = ScalarMappable(Normalize(*self._range), ListedColormap(_SHADES))
        bar = figure.colorbar(scale, ax=figure.axes, aspect=30, label=short_text(self._name))
        if not self._is_numeric:
            named = [first for first in self._firsts if self._is_on_the_bar(first)]
            shown = named[:: -(-len(named) // _NAMES_ON_A_BAR)]
            labels = [short_text(first[0][1], 16) for first in shown]
            bar.set_ticks([self._firsts[first] for first in shown], labels=labels)


def short_text(value: Value | None, longest: int = _LONGEST_TEXT) -> str:
    text = printable(parameter_text(value if value is not None else ""))
    return text if len(text) <= longest else f"{text[: longest // 3]}...{text[-longest // 2 :]}"


def _words(pairs: Pairs) -> str:
    """
    >>> _words((("state", "ccz"), ("n", 3), ("keep", None)))
    'ccz, n = 3, no keep'
    """

    def word(name: str, value: Value | None) -> str:
        if value is None:
            return f"no {short_text(name)}"
        if name == "quantity" and value in MEASURES:
            return str(value).replace("_", " ")
        if name in _SELF_EXPLAINING and isinstance(value, str):
            return short_text(value)
        return f"{short_text(name)} = {short_text(value)}"

    return ", ".join(word(*pair) for pair in pairs)


def _places(keys: set[Pairs]) -> dict[Pairs, int]:
    ordered = sorted(keys, key=lambda pairs: [(name, natural_order(of)) for name, of in pairs])
    return {key: place for place, key in enumerate(ordered)}
