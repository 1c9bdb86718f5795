"""Many saved results at once, as a table or a plot. docs/studies.md has examples."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..display.listing import selected_summaries
from ..display.result_columns import data_columns
from ..display.result_data import MEAN_TYPES, arrow_table
from ..result_store.summaries import Summary
from ..runtime.locations import PathLike

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure


def summaries(
    *,
    quantity: str | None = None,
    n: int | None = None,
    project: str | None = None,
    label: str | None = None,
    home: PathLike | None = None,
    db: str | None = None,
) -> list[Summary]:
    """What `results` finds, as named tuples without terms or witnesses, which is far quicker."""
    filters = {"quantity": quantity, "n": n, "project": project, "label": label}
    return selected_summaries(filters, home, db)


def table(
    *,
    quantity: str | None = None,
    n: int | None = None,
    project: str | None = None,
    label: str | None = None,
    home: PathLike | None = None,
    db: str | None = None,
    mean_over: str | None = None,
) -> pa.Table:
    """What `results` finds, with the columns of the SQL view `results` and one for each parameter.

    A parameter that is named like another column gets the prefix `param_`.

    With `mean_over`, a row is instead the `mean` over that parameter, with its standard `error`
    and its number of `samples`, of which some may be `uncertified`.
    """
    filters = {"quantity": quantity, "n": n, "project": project, "label": label}
    found = selected_summaries(filters, home, db)
    if mean_over is None:
        return arrow_table(data_columns(found))
    from ..display.means import mean_columns, means_of

    return arrow_table(mean_columns(means_of(found, mean_over)), MEAN_TYPES)


def plot(
    x: str,
    output: PathLike | None = None,
    *,
    by: str | None = None,
    quantity: str | None = None,
    n: int | None = None,
    project: str | None = None,
    label: str | None = None,
    home: PathLike | None = None,
    db: str | None = None,
    mean_over: str | None = None,
) -> Figure:
    """Draw what `results` finds against the parameter `x`, with a curve for each value of `by`.

    Either may also be "n", "label", "project", "quantity" or "state". Bars show the bounds, and
    points that are not certified are hollow. The figure is also saved if `output` is given, in
    the format that its suffix names.

    With `mean_over`, each point is the mean over that parameter, and its bar the standard error.
    """
    from ..display.figures import PRINT_DPI, save_figure
    from ..display.study_plot import study_figure

    filters = {"quantity": quantity, "n": n, "project": project, "label": label}
    figure = study_figure(selected_summaries(filters, home, db, required=True), x, by, mean_over)
    if output is not None:
        save_figure(figure, output, PRINT_DPI)
    return figure
