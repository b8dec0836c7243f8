"""The look that all figures share."""

from typing import Any

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.typing import ColorType

#: The Okabe-Ito palette, which colour-blind readers can tell apart.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "purple": "#CC79A7",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "black": "#000000",
}

STYLE: Any = {
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.figsize": (6.8, 3.8),
    "legend.fontsize": "small",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
}


def use_style() -> None:
    """Set matplotlib's defaults to those of the book.

    See Also
    --------
    qglib.plotting.notebook.set_up

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from qglib import plotting
    >>> with plt.rc_context():  # without this, the style stays
    ...     plotting.use_style()
    """
    plt.rcParams.update(STYLE)


def ink() -> ColorType:
    """The colour of text in the present style, which is black unless that is a dark one."""
    return plt.rcParams["text.color"]


def paper() -> ColorType:
    """The colour of the background in the present style."""
    return plt.rcParams["figure.facecolor"]


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    return plt.subplots()[1] if ax is None else ax
