"""Saved values against a parameter, at the size of a journal's column."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from ..quantities.quantity import Quantity
from ..quantities.registry import quantity_named
from ..result_store.summaries import Summary
from ..runtime.reporting import note
from .curve_styles import Style, Styles, short_text
from .curves import Curve, curves_of, grouped
from .means import mean_curves
from .plot_names import Value, natural_order

_COLUMN_INCHES, _PANEL_INCHES, _LEGEND_ROW_INCHES = 3.4, 2.0, 0.16
_LETTERS_ACROSS = 56
_MOST_MARKERS = 60  # on one curve; more would merge into a thick line
_MOST_TICKS = 24
_PAPER: Any = {
    **dict.fromkeys(("font.size", "axes.labelsize"), 9),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 8),
    **dict.fromkeys(("xtick.direction", "ytick.direction"), "in"),
    **dict.fromkeys(("axes.formatter.useoffset", "axes.formatter.use_mathtext"), False),
    "text.usetex": False,
    "axes.linewidth": 0.6,
}


def study_figure(
    summaries: Sequence[Summary], x: str, by: str | None, mean_over: str | None = None
) -> Figure:
    """Each quantity gets a panel of its own, unless `by` puts them side by side."""
    is_mean = mean_over is not None
    curves = (
        curves_of(summaries, x, by)
        if mean_over is None
        else mean_curves(summaries, x, by, mean_over)
    )
    panels = grouped(curves, lambda curve: "" if by == "quantity" else curve.quantity)
    styles = Styles(curves, by)
    if styles.repeats:
        note("There are more kinds of curve than styles of line; a filter would leave fewer.")
    handles = [*styles.handles(), *_uncertified_handles(curves, is_mean)]
    longest = max((len(str(handle.get_label())) for handle in handles), default=0)
    columns = max(1, min(len(handles), _LETTERS_ACROSS // (longest + 7)))
    height = 0.5 + _PANEL_INCHES * len(panels) + _LEGEND_ROW_INCHES * -(-len(handles) // columns)
    with rc_context(_PAPER):
        figure = Figure(figsize=(_COLUMN_INCHES, height), layout="constrained", dpi=150)
        every = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        position = _prepare_x(every[-1], x, curves)
        for axes, shown in zip(every, panels.values(), strict=True):
            _prepare_y(axes, {curve.quantity for curve in shown}, mean_over)
            # Curves of one style share their lines, so that thousands draw as quickly as one.
            for style, alike in grouped(shown, styles.of).items():
                _draw(axes, alike, style, position, is_crowded=styles.has_bar)
        if styles.has_bar:
            styles.add_colour_bar(figure)
        if handles:
            labels = [
                textwrap.fill(str(entry.get_label()), _LETTERS_ACROSS - 8) for entry in handles
            ]
            layout = {"ncols": columns, "columnspacing": 1.2, "labelspacing": 0.3, "borderpad": 0}
            # Labels are set afterwards, since a legend would drop one that starts with _.
            legend = figure.legend(
                handles, ["?"] * len(handles), loc="outside upper center", frameon=False, **layout
            )
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)
        for text in figure.findobj(Text):
            text.set_parse_math(False)
    return figure


def _prepare_x(axes: Axes, name: str, curves: list[Curve]) -> Callable[[Value], float] | None:
    """Label the axis. If its values are words, returns where each goes."""
    axes.set_xlabel(short_text(name))
    values = {point.x for curve in curves for point in curve.points}
    if not any(isinstance(value, str) for value in values):
        whole = all(isinstance(value, int) for value in values)
        axes.xaxis.set_major_locator(
            MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
        )
        return None
    places = {value: place for place, value in enumerate(sorted(values, key=natural_order))}
    named = list(places)[:: -(-len(places) // _MOST_TICKS)]
    labels = [short_text(value, 16) for value in named]
    fits = len(labels) * (max(map(len, labels)) + 1) < _LETTERS_ACROSS - 12
    axes.set_xticks([places[value] for value in named], labels, rotation=0 if fits else 90)
    axes.set_xlim(-0.5, len(places) - 0.5)
    return places.__getitem__


def _prepare_y(axes: Axes, names: set[str], mean_over: str | None) -> None:
    quantities = [quantity_named(name) for name in names]
    title = textwrap.fill(quantities[0].title, 28) if len(names) == 1 else "value"
    axes.set_ylabel(title + f",\nmean over {short_text(mean_over, 18)}" * (mean_over is not None))
    axes.tick_params(top=True, right=True, width=0.6, length=3)
    if mean_over is None and all(quantity.is_whole for quantity in quantities):
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _draw(
    axes: Axes,
    curves: list[Curve],
    style: Style,
    position: Callable[[Value], float] | None,
    is_crowded: bool,
) -> None:
    rows, joined, marked = [], [], []
    for curve in curves:
        own = [((position or float)(point.x), *point[1:]) for point in curve.points]
        is_line = curve.is_joined and position is None and len(own) > 1
        rows += own
        marked += [not is_line or (len(own) <= _MOST_MARKERS and not is_crowded)] * len(own)
        joined += [*(row[:2] for row in own), (np.nan, np.nan)] if is_line else []
    x, value, lower, upper, certified = np.array(rows, float).T
    if joined:
        axes.plot(*np.array(joined[:-1]).T, color=style.colour, linestyle=style.dashes, linewidth=1)
    # A bar thinner than a line would only cost time and bytes.
    wide = upper - lower > 1e-4 * (upper.max() - lower.min())
    if wide.any():
        ends = np.stack([lower, upper, np.full_like(x, np.nan)], axis=1)[wide].ravel()
        axes.plot(np.repeat(x[wide], 3), ends, "_-", color=style.colour, lw=0.7, ms=3, mew=0.7)
    size = 2.5 if is_crowded or len(x) > 4 * _MOST_MARKERS else 3.5
    dots: Any = {
        "linestyle": "",
        "marker": style.marker,
        "color": style.colour,
        "markeredgewidth": 0.7,
    }
    if (filled := (certified == 1) & marked).any():
        axes.plot(x[filled], value[filled], markersize=size - 0.5, **dots)
    if (hollow := certified == 0).any():
        axes.plot(x[hollow], value[hollow], markersize=size + 1, mfc="white", zorder=3, **dots)


def _doubt(quantity: type[Quantity]) -> str:
    if quantity.is_statistical:
        return "statistical bound"
    return "upper bound only" if quantity.counts_terms else "not certified"


def _uncertified_handles(curves: list[Curve], is_mean: bool) -> list[Line2D]:
    doubtful = {
        _doubt(quantity_named(curve.quantity))
        for curve in curves
        if not all(point.certified for point in curve.points)
    }
    label = min(doubtful) if len(doubtful) == 1 else "not certified"
    label = "includes uncertified values" if is_mean and label == "not certified" else label
    hollow = Line2D(
        [], [], ls="", marker="o", ms=4.5, mew=0.7, color="0.2", mfc="white", label=label
    )
    return [hollow] if doubtful else []
