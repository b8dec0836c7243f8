"""Figures that are empty, that do not move, or that a phone shows too small to read."""

import io
from collections import Counter
from urllib.request import urlopen

import numpy as np
from PIL import Image
from playwright.sync_api import Page

PIXELS_PER_INCH = 220  # of the book's figures
WIDEST_INCHES = 8.0  # on a phone, the 10-point type of such a figure is 6 px high
SLACK_INCHES = 0.2  # a notebook pads its figures
MOST_PANELS = 3  # in a row
SHORTEST_AXIS = PIXELS_PER_INCH // 3
DARK = 100  # of 255

# A figure that fails to load has no width.
PICTURES = """() => [...document.querySelectorAll("article img")].map(
    image => ({ address: image.src, alt: image.alt, loaded: image.naturalWidth > 0 }))"""


def starts_of_lines(dark: np.ndarray) -> np.ndarray:
    """The pixels from which a dark line runs to the right, for at least the shortest axis."""
    count = np.pad(dark, ((0, 0), (1, SHORTEST_AXIS - 1))).cumsum(axis=1)
    return count[:, SHORTEST_AXIS:] - count[:, :-SHORTEST_AXIS] == SHORTEST_AXIS


def panels_in_a_row(picture: Image.Image) -> int:
    """The most panels on one line. A panel is a corner with an axis to the right, and one up."""
    dark = np.asarray(picture.convert("RGB")).max(axis=2) < DARK
    upwards = starts_of_lines(dark[::-1].T).T[::-1]
    corners = starts_of_lines(dark) & upwards
    rows, _ = np.nonzero(corners[:, 1:] & ~corners[:, :-1])  # a corner is several pixels wide
    return max(Counter(rows).values(), default=0)


def picture_faults(address: str, alt: str, loaded: bool) -> list[str]:
    if not loaded or not alt or alt.endswith(".png"):
        return [f"image empty or without alt text: {address[-60:]}"]
    if not address.startswith(("file:", "data:image/png")):
        return []
    with urlopen(address) as file:
        picture = Image.open(io.BytesIO(file.read()))
    found = []
    if (panels := panels_in_a_row(picture)) > MOST_PANELS:
        found.append(f"{panels} panels in a row, and a phone can show {MOST_PANELS}: {alt:.60}")
    if (inches := picture.width / PIXELS_PER_INCH) > WIDEST_INCHES + SLACK_INCHES:
        found.append(f"{inches:.1f} inches wide, and a phone can show {WIDEST_INCHES}: {alt:.60}")
    return found


def slider_faults(tab: Page) -> list[str]:
    """Sliders whose picture does not follow the keys."""
    found = []
    for slider in tab.locator(".slider").all():
        pictures = set()
        for key in "Home", "End":
            slider.locator("input").press(key)
            slider.locator("img").evaluate("image => image.decode()")
            pictures.add(slider.locator("img").get_attribute("src"))
        if len(pictures) == 1:
            found.append(f"the slider {slider.inner_text().strip()!r} does not move")
    return found


def faults(tab: Page) -> list[str]:
    found = [fault for picture in tab.evaluate(PICTURES) for fault in picture_faults(**picture)]
    return found + slider_faults(tab)
