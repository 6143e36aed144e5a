"""The reports' plots, drawn by Matplotlib."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANEL_INCHES = (5.5, 3.2)
RULE_STYLE: dict[str, Any] = {"color": "0.55", "linestyle": "--", "linewidth": 1}


def _plain(text: str) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _draw_series(ax: Axes, series: Mapping[str, Any]) -> None:
    x, y, margin = (np.array(series[key], dtype=float) for key in ("x", "y", "margin"))
    label = _plain(series["name"]) or None
    match series["mark"]:
        case "dots":
            ax.errorbar(x, y, margin if np.any(margin > 0) else None, fmt="o", ms=3, label=label)
        case "bars":
            ax.bar(x, y, 0.9 * np.diff(x).min() if len(x) > 1 else 0.01, label=label)
        case "strokes":
            ax.plot(x, y, linewidth=4, solid_capstyle="butt", label=label)
        case _:
            ax.plot(x, y, linewidth=1.2, label=label)


def _set_axis(ax: Axes, name: str, axis: Mapping[str, Any]) -> None:
    from matplotlib.ticker import MaxNLocator

    ruler = ax.xaxis if name == "x" else ax.yaxis
    ax.set(**{f"{name}label": _plain(axis["label"])})
    if axis["scale"] == "logarithmic":
        ax.set(**{f"{name}scale": "log"})
    elif axis["scale"] == "notes":
        ruler.set_major_locator(MaxNLocator(8, integer=True))
        ruler.set_major_formatter(lambda number, _: _core.note_name(round(number)))
    for rule in axis["rules"]:
        draw = ax.axvline if name == "x" else ax.axhline
        draw(rule["at"], label=_plain(rule["label"]) or None, **RULE_STYLE)
    low, high = ax.get_xlim() if name == "x" else ax.get_ylim()
    padding = max(axis["least_span"] - (high - low), 0) / 2
    low = low - padding if axis["low"] is None else axis["low"]
    high = high + padding if axis["high"] is None else axis["high"]
    if low < high:
        ax.set(**{f"{name}lim": (low, high)})


class Plot:
    """One chart of a report. `series` holds its numbers."""

    def __init__(self, description: Mapping[str, Any]) -> None:
        self._description = description
        self.title: str = description["title"]
        self.series: list[dict[str, Any]] = description["series"]

    def __repr__(self) -> str:
        return f"<Plot {self.title!r}>"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws on `ax`, or on a new figure."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=PANEL_INCHES, layout="constrained").add_subplot()
        x, y, backdrop = (self._description[key] for key in ("x", "y", "backdrop"))
        if backdrop:
            from matplotlib.image import imread

            picture = imread(io.BytesIO(base64.b64decode(backdrop.partition(",")[2])))
            ax.imshow(picture, extent=(x["low"], x["high"], y["low"], y["high"]), aspect="auto")
        for series in self.series:
            _draw_series(ax, series)
        _set_axis(ax, "x", x)
        _set_axis(ax, "y", y)
        ax.set_title(_plain(self.title), fontsize="medium")
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize="x-small")
        return ax

    def _repr_png_(self) -> bytes | None:
        return Plots([self._description])._repr_png_()


class Plots(list[Plot]):
    """Several charts. Jupyter shows them side by side."""

    def __init__(self, descriptions: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(map(Plot, descriptions))

    def named(self, start: str = "") -> Plot:
        """The first whose title starts so, in any letter case."""
        for plot in self:
            if plot.title.lower().startswith(start.lower()):
                return plot
        raise LookupError(f"no plot {start!r}; there are {[plot.title for plot in self]}")

    def figure(self) -> Figure:
        """All of them, two abreast."""
        from matplotlib.figure import Figure

        columns = 2 if len(self) > 1 else 1
        rows = max(math.ceil(len(self) / columns), 1)
        width, height = PANEL_INCHES
        figure = Figure((width * columns, height * rows), layout="constrained")
        for number, plot in enumerate(self, 1):
            plot.plot(figure.add_subplot(rows, columns, number))
        return figure

    def _repr_png_(self) -> bytes | None:
        if not self:
            return None
        png = io.BytesIO()
        self.figure().savefig(png, format="png", dpi=90)
        return png.getvalue()


class Plotted:
    """A result that has charts."""

    plots: Plots

    def plot(self, ax: Axes | None = None, *, title: str = "") -> Axes:
        """Draws the first of `plots` whose title starts with `title`, on `ax` or a new figure."""
        return self.plots.named(title).plot(ax)
