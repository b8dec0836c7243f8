"""What a printed page lacks, and what it shows to no purpose."""

import re

from playwright.sync_api import Page

from page_checks import layout

A4_TEXT = {"width": 672, "height": 986}  # in px, within the margins that print.css sets
FOLDED = {
    "solution": "article section > details > :not(summary)",
    "folded result": "article .tag_hide-cell .cell_output",
}
HIDDEN = """selector => [...document.querySelectorAll(selector)]
    .filter(tag => !tag.checkVisibility()).map(tag => tag.textContent.trim())"""


def faults(tab: Page) -> list[str]:
    """The page must have its folds closed, as it has when it opens."""
    tab.set_viewport_size(A4_TEXT)
    tab.emulate_media(media="print", color_scheme="dark")
    tab.wait_for_function("document.documentElement.dataset.theme == 'dark'")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    found = layout.faults(tab, may_scroll=set())
    for kind, selector in FOLDED.items():
        found += [f"a {kind} is missing: {text!r:.60}" for text in tab.evaluate(HIDDEN, selector)]
    if labels := re.findall(r"^(?:Show|Hide) the .*", tab.inner_text("article"), re.MULTILINE):
        found.append(f"{len(labels)} dead labels, such as {labels[0]!r}")
    if tab.get_attribute("html", "data-theme") == "dark":
        found.append("the dark theme's pale text goes on white paper")
    tab.evaluate("dispatchEvent(new Event('afterprint'))")
    tab.emulate_media(media="screen")
    return found
