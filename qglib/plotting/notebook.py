"""What a chapter shows besides its plots: tables, and figures that the reader can move.

Both work in a notebook and on a web page, with no kernel and no network.
"""

from __future__ import annotations

import base64
import html
import io
import json
import numbers
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from qglib.form_factor.estimate import Estimate
from qglib.plotting.style import use_style

__all__ = ["set_up", "slider", "table"]

_SHARPNESS = 2  # pixels of a frame for each pixel of the page
_FRAME_COLOURS = 64  # a small palette makes a frame a third of the size
_NEARLY_FULL = 250  # the palette averages white with its neighbours, which would grey the page

_MARKUP = re.compile(
    r"""
    (?P<kept> \\. | (?P<ticks>`+)(?!`) .+? (?<!`)(?P=ticks)(?!`) | `+ | <https?://[^\s<>]+> )
    | (?P<formula> \$ [^$`]+ \$ )
    | <(?=[\w/!?]) | &(?=\#?\w+;)  # what would open a tag or an entity of HTML
    """,
    re.VERBOSE,
)

# The first frame is a plain image, so a viewer that removes scripts still shows a figure. Such a
# viewer also removes the style that hides the advice.
_SLIDER = """\
<div class="slider" style="text-align: center">
<img src="{first}" alt="{alt}" width="{width}" style="max-width: 100%; height: auto"><br>
<label style="width: 100%">{label}
<input type="range" min="0" max="{last}" value="{start}" autocomplete="off"
 style="width: 35%; vertical-align: middle" data-frames='{frames}'
 oninput="this.closest('div').querySelector('img').src
  = JSON.parse(this.dataset.frames)[this.value]"></label>
<style>.slider .advice {{ display: none }}</style>
<p class="advice">To wake this slider, run all cells.</p>
</div>"""


def set_up() -> None:
    """Use the book's style and, in a notebook, draw figures for high-density screens.

    See Also
    --------
    qglib.plotting.use_style

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from qglib.plotting.notebook import set_up
    >>> with plt.rc_context():  # without this, the style stays
    ...     set_up()
    """
    if "ipykernel" in sys.modules:
        plt.close(plt.figure())  # the first figure starts the backend, which resets the format
        if "inline" in plt.get_backend():
            from matplotlib_inline.backend_inline import set_matplotlib_formats

            set_matplotlib_formats("retina")
    use_style()


@dataclass(frozen=True, repr=False)
class _Table:
    markdown: str

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return self.markdown


def _entry(value: Any, style: str) -> str:
    """One value as text on one line. `style` formats floats, and both parts of a complex number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, Estimate):
        return _with_error(value, style)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return f"{int(value):,}".replace("-", "−")
    if isinstance(value, float | np.floating):
        return _real(value, style)
    if isinstance(value, complex | np.complexfloating):
        imaginary = _real(value.imag, style)
        sign = "−" if imaginary.startswith("−") else "+"
        return f"{_real(value.real, style)} {sign} {imaginary.lstrip('+−')}i"
    line = " ".join(str(value).splitlines())
    return _MARKUP.sub(_not_as_html, line).replace("|", r"\|")


def _not_as_html(found: re.Match[str]) -> str:
    if found["formula"]:  # TeX ignores the space, and a viewer without TeX then sees no tag
        return re.sub(r"<(?=[\w/!?])", "< ", found["formula"])
    return found["kept"] or "\\" + found[0]


def _real(value: Any, style: str) -> str:
    """A rounded zero has no sign."""
    text = format(value, style or ".3f")
    if not any(digit in text.partition("e")[0] for digit in "123456789") and value > -np.inf:
        text = text.removeprefix("-")
    return text.replace("-", "−")


def _with_error(estimate: Estimate, style: str) -> str:
    if np.size(estimate.value) != 1:
        raise ValueError(
            f"an entry holds an Estimate of {np.size(estimate.value)} values: give each its own "
            "entry, as map(Estimate, *estimate) does"
        )
    value, error = (1.0 * np.asarray(part).item() for part in estimate)
    text = _entry(value, style)
    if isinstance(value, complex):
        text = f"({text})"
    return f"{text} ± {_entry(error, style)}"


def table(
    header: Sequence[str], rows: Iterable[Iterable[Any]], formats: str | Sequence[str] = ".3f"
) -> object:
    """Lay out values as a table.

    Parameters
    ----------
    header : sequence of str
        The title of each column.
    rows : iterable of iterable
        The entries. Text may hold Markdown and formulas, but is never read as HTML. It is put on
        one line. A bool is "yes" or "no", None is blank, and a `qglib.Estimate` is
        "value ± error".
    formats : str or sequence of str
        One format for all floats and complex numbers, or one for each column.

    Returns
    -------
    object
        A notebook shows it as a table if it is the last expression of a cell. It prints as
        Markdown.

    See Also
    --------
    slider

    Examples
    --------
    >>> from qglib.plotting.notebook import table
    >>> table(["law", "ratio"], [("GOE", 0.5307)], ".2f")
    | law | ratio |
    | :-- | --: |
    | GOE | 0.53 |
    """
    styles = [formats] * len(header) if isinstance(formats, str) else list(formats)
    if len(styles) != len(header):
        raise ValueError(f"need one format per column: got {len(styles)} for {len(header)}")
    body = [list(row) for row in rows]
    for row in body:
        if len(row) != len(header):
            raise ValueError(f"the table has {len(header)} columns, but the row {row} does not")
    alignments = [
        ":--" if all(isinstance(row[column], str) for row in body) else "--:"
        for column in range(len(header))
    ]
    lines = [[_entry(title, "") for title in header], alignments]
    lines += [list(map(_entry, row, styles)) for row in body]
    return _Table("\n".join(f"| {' | '.join(line)} |" for line in lines))


@dataclass(frozen=True, repr=False)
class _Slider:
    markup: str
    frames: int

    def _repr_html_(self) -> str:
        return self.markup

    def __repr__(self) -> str:
        return f"<A figure with {self.frames} frames>"


def _frame(figure: Figure) -> str:
    """The figure as the address of an inline PNG."""
    pixels = io.BytesIO()
    figure.savefig(pixels, format="raw", dpi=_SHARPNESS * figure.dpi)
    size = (figure.get_size_inches() * _SHARPNESS * figure.dpi).astype(int).tolist()
    picture = Image.frombytes("RGBA", size, pixels.getvalue()).convert("RGB")
    png = io.BytesIO()
    picture = picture.quantize(_FRAME_COLOURS, Image.Quantize.FASTOCTREE)
    palette = picture.getpalette() or []
    picture.putpalette([255 if value > _NEARLY_FULL else value for value in palette])
    picture.save(png, format="png")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def slider(
    figure: Figure,
    draw: Callable[[Any], object],
    values: Sequence[Any],
    *,
    label: str,
    alt: str,
    start: int = 0,
) -> object:
    """Give a figure a slider, which steps through frames that are drawn in advance.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure. It is closed afterwards.
    draw : callable
        The call ``draw(value)`` fills the figure's axes, which are cleared first.
    values : sequence
        One for each frame.
    label : str
        The name of the slider.
    alt : str
        The picture in words.
    start : int
        The index of the frame that is shown first.

    Returns
    -------
    object
        A notebook shows it if it is the last expression of a cell.

    See Also
    --------
    table

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> from qglib.plotting.notebook import slider
    >>> figure, ax = plt.subplots(figsize=(2, 1))
    >>> slider(figure, ax.axhline, [0, 1], label="height", alt="A level line")
    <A figure with 2 frames>
    """
    if not 0 <= start < len(values):
        raise ValueError(f"start must be the index of one of the {len(values)} values, got {start}")
    frames = []
    for value in values:
        for ax in figure.axes:
            ax.clear()
        draw(value)
        frames.append(_frame(figure))
        # The axes must stand still. The engine "none" would have each frame drawn twice.
        with plt.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
    plt.close(figure)
    markup = _SLIDER.format(
        first=frames[start],
        alt=html.escape(alt),
        width=round(figure.get_figwidth() * figure.dpi),
        label=html.escape(label),
        last=len(frames) - 1,
        start=start,
        frames=json.dumps(frames),
    )
    return _Slider(markup, len(frames))
