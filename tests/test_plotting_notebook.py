"""Tables and sliders."""

import base64
import io
import json
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

import qglib as qg
from qglib.plotting.notebook import slider, table


@pytest.mark.parametrize(
    "value, text",
    [
        (np.True_, "yes"),
        (False, "no"),
        (None, ""),
        (np.int64(-1234567), "−1,234,567"),
        (10**25, "10" + 8 * ",000"),
        (-0.004, "0.00"),
        (-0.006, "−0.01"),
        (-np.inf, "−inf"),
        (np.nan, "nan"),
        (Fraction(3, 16), "3/16"),
        (qg.Estimate(np.array(0.5), np.array(0.026)), "0.50 ± 0.03"),
        (qg.Estimate(2, 1), "2.00 ± 1.00"),
        (qg.Estimate(np.complex128(0.5 - 2j), np.float64(0.026)), "(0.50 − 2.00i) ± 0.03"),
        (np.complex64(-1 - 0.001j), "−1.00 + 0.00i"),
        (np.array(0.126), "0.13"),
        ("a|b", r"a\|b"),
        ("a\nb\r\nc\u2028d", "a b c d"),
    ],
)
def test_entries(value, text):
    assert table(["x"], [[value]], ".2f")._repr_markdown_().splitlines()[2] == f"| {text} |"


def test_a_table_loses_no_column():
    with pytest.raises(ValueError, match="2 columns"):
        table(["x", "y"], [[1, 2, 3]])
    with pytest.raises(ValueError, match="one format per column"):
        table(["x", "y"], [[1, 2]], [".1f"])


def test_a_title_stays_on_its_line():
    assert str(table(["a\nb"], [[np.eye(2, dtype=int)]])).count("\n") == 2


def test_an_estimate_of_many_values_and_the_advice():
    estimate = qg.Estimate(np.array([1.0, 2.0]), np.array([0.1, 0.2]))
    with pytest.raises(ValueError, match=r"2 values.*map\(Estimate, \*estimate\)"):
        table(["x"], [[estimate]])
    shown = table(["x", "y"], [map(qg.Estimate, *estimate)], ".1f")
    assert str(shown).endswith("| 1.0 ± 0.1 | 2.0 ± 0.2 |")


def test_each_frame_shows_its_value():
    figure, ax = plt.subplots(figsize=(2, 1.5), dpi=55)
    colours = [(1, 0, 0), (0, 0, 1), (0, 0, 0)]
    result = slider(figure, ax.set_facecolor, colours, label="a < b", alt='a "square"', start=1)
    page = BeautifulSoup(result._repr_html_(), "html.parser")
    frames = json.loads(page.input["data-frames"])
    for frame, colour in zip(frames, colours, strict=True):
        pixels = plt.imread(io.BytesIO(base64.b64decode(frame.partition(",")[2])))
        assert pixels.shape[:2] == (165, 220)
        assert pixels[80, 110, :3] == pytest.approx(colour, abs=0.02)
    assert page.img["src"] == frames[1]
    assert page.img["alt"] == 'a "square"'
    with pytest.raises(ValueError, match="start"):
        slider(figure, ax.set_facecolor, colours, label="", alt="", start=3)


def test_a_frame_does_not_show_the_one_before():
    figure, ax = plt.subplots(figsize=(2, 1.5), dpi=55)
    result = slider(figure, ax.axhline, [0.2, 0.7, 0.2], label="height", alt="a line")
    frames = json.loads(BeautifulSoup(result._repr_html_(), "html.parser").input["data-frames"])
    assert frames[0] == frames[2] != frames[1]


@pytest.mark.parametrize("layout", ["figure.autolayout", "figure.constrained_layout.use"])
def test_the_axes_stand_still_when_a_label_grows(layout):
    with plt.rc_context({layout: True}):
        places = []
        for labels in ["one line"], ["one line", "two\nlines"]:
            figure, ax = plt.subplots(figsize=(2, 1.5), dpi=55)
            slider(figure, ax.set_xlabel, labels, label="text", alt="empty axes")
            places.append(ax.get_position().bounds)
    assert places[0] == places[1]


def rendered(text):
    """The header's cell and the entry's, as a viewer shows them that knows HTML but no TeX."""
    markup = MarkdownIt("commonmark").enable("table").render(repr(table([text], [[text]])))
    return BeautifulSoup(markup, "html.parser").select("th, td")


@pytest.mark.parametrize(
    "text", ["a<b>c", "R&amp;D", "&#60;", "<script>", "</table>", "<!-- a -->", "a < b & c", "`<i>"]
)
def test_text_is_not_read_as_html(text):
    for cell in rendered(text):
        assert cell.get_text() == text and not cell.find()


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("**a** `<b>&amp;`", "<strong>a</strong> <code>&lt;b&gt;&amp;amp;</code>"),
        ("<https://a.org>", '<a href="https://a.org">https://a.org</a>'),
        ("$a<b>c$", "$a&lt; b&gt;c$"),
        (r"\<b>", "&lt;b&gt;"),
    ],
)
def test_markdown_and_formulas_keep_working(text, html):
    assert [cell.decode_contents() for cell in rendered(text)] == [html, html]
