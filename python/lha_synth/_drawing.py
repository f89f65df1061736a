"""A region's polygons and lines on matplotlib's axes. Only this module needs matplotlib."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ._records import Record

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("drawing a region needs matplotlib: pip install matplotlib", name=error.name) from error

OPACITY = 0.3


def draw(shape: Record, names: Sequence[str | None], ax: Axes | None, color: str | None, label: str | None) -> Axes:
    ax = pyplot.gca() if ax is None else ax
    color = color or f"C{len(ax.patches)}"
    # One path for all pieces leaves no seams between them.
    polygons = [Path(np.vstack([corners, corners[:1]]), closed=True) for corners in map(_floats, shape["areas"])]
    area = Path.make_compound_path(*polygons)
    # Only the window counts for the limits, since an unbounded region goes on far beyond it.
    ax.add_artist(PathPatch(area, facecolor=color, alpha=OPACITY, linewidth=0, label=label))
    for kind, line, fill in [("included", "solid", color), ("excluded", "dashed", "white")]:
        parts = [_floats(corners) for corners in shape[kind]]
        segments = LineCollection([it for it in parts if len(it) == 2], colors=color, linestyles=line)
        ax.add_collection(segments, autolim=False)
        for [[x, y]] in (it for it in parts if len(it) == 1):
            ax.plot(x, y, "o", markersize=4, color=color, markerfacecolor=fill)
    window = _floats(shape["window"])
    ax.update_datalim(window.T)
    ax.margins(0)
    ax.autoscale_view()
    ax.set(xlabel=_plain(names[0]), ylabel=_plain(names[1]))
    if names[1] is None:
        ax.set_yticks([])
    return ax


def _floats(pairs: Sequence[Sequence[str]]) -> NDArray[np.float64]:
    return np.array([[float(Fraction(value)) for value in pair] for pair in pairs])


def _plain(name: str | None) -> str:
    """A name that matplotlib does not take for a formula."""
    return (name or "").replace("$", r"\$")
