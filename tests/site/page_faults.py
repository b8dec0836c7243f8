"""What a reader would miss on a built page. test_controls.py shows that each fault is found."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pairs
from browser import open_typeset

ROOT = pairs.BOOK.parent
SITE = ROOT / "_build/html"
PAGES = sorted(page.stem for page in pairs.BOOK.glob("*.md"))
PHONE, PAPER, WIDE = 390, 672, 1400  # px; the paper is A4, within the margins of print.css
HEIGHT = 900
WIDEST_FIGURE = 8.2 * 220  # px: 8 inches and some padding. On a phone its type is then 6 px high
MARKS = {
    "a formula with an error": "mjx-assistive-mml merror",
    "an unknown macro": "mtext[mathcolor=red]",
    "a formula that is not set": "article .math:not(:has(mjx-container))",
    "an image without alt text": "article img:is(:not([alt]), [alt=''], [alt$='.png'])",
}
FOLDS = "article :is(section, .tag_hide-cell) > details"
FOLDED = "article :is(section > details > :not(summary), .tag_hide-cell .cell_output)"
TABLES = "article :is(div:has(> table), table, .cell_output)"
FORMULAS = "article :is(.formula, .math, mjx-container)"
# These are conditions on an element, `tag`.
SCROLLS = "tag.scrollWidth > tag.clientWidth + 2 && getComputedStyle(tag).overflowX != 'visible'"
HAS_HINT = "tag.matches('.scroll-hint + *') && tag.previousElementSibling.checkVisibility()"
HAS_DOLLAR = "[...tag.childNodes].some(node => node.nodeValue?.includes('$'))"
SETTLE = """async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    document.getAnimations().forEach(animation => animation.finish());
}"""


def find(tab, fault, selector, condition="true"):
    """Name the fault once for each element that has it."""
    script = f"""selector => [...document.querySelectorAll(selector)]
        .filter(tag => {condition}).map(tag => tag.alt || tag.textContent)"""
    return [f"{fault}: {text.strip():.60}" for text in tab.evaluate(script, selector)]


def show(tab, width, theme="light", media="screen"):
    """Change the reader's screen, and wait until the page has followed."""
    tab.set_viewport_size({"width": width, "height": HEIGHT})
    tab.emulate_media(media=media, color_scheme=theme)
    tab.wait_for_function(f"document.documentElement.dataset.theme == '{theme}'")
    tab.evaluate(SETTLE)


def unfold(tab):
    tab.locator(FOLDS).evaluate_all("folds => folds.forEach(fold => fold.open = true)")


def in_content(tab):
    for fault, selector in MARKS.items():
        yield from find(tab, fault, selector)
    prose = "article :not(pre *, pre, code *, code, script, mjx-container *)"
    yield from find(tab, "a stray dollar sign", prose, HAS_DOLLAR)
    yield from find(tab, "an empty image", "article img", "!tag.naturalWidth")
    yield from find(tab, "too wide a figure", "article img", f"tag.naturalWidth > {WIDEST_FIGURE}")
    for slider in tab.locator(".slider").all():
        slider.locator("input").press("Home")
        first = slider.locator("img").get_attribute("src")
        slider.locator("input").press("End")
        if slider.locator("img").get_attribute("src") == first:
            yield "a slider that does not move"


@functools.cache
def anchors(page):
    return re.findall(r' id="([^"]+)"', page.read_text("utf-8"))


def in_links(tab, page):
    links = "links => links.map(link => link.getAttribute('href'))"
    for address in tab.locator("a[href]").evaluate_all(links):
        parts = urlsplit(address)
        target = page.parent / unquote(parts.path) if parts.path else page
        if not parts.scheme and not target.is_file():
            yield f"a missing file: {address}"
        elif not parts.scheme and parts.fragment and unquote(parts.fragment) not in anchors(target):
            yield f"a missing anchor: {address}"


def in_print(tab):
    """The page must have its folds closed, as it has when it opens."""
    show(tab, PAPER, "dark", "print")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    yield from find(tab, "cut off on paper", f"{TABLES}, {FORMULAS}", SCROLLS)
    yield from find(tab, "still folded on paper", FOLDED, "!tag.checkVisibility()")
    yield from find(tab, "pale text on white paper", "html[data-theme=dark] h1")
    tab.evaluate("dispatchEvent(new Event('afterprint'))")


def on_screen(tab):
    unfold(tab)
    for width in PHONE, WIDE:
        show(tab, width)
        unmarked = f"{SCROLLS} && !({HAS_HINT})"
        yield from find(tab, f"scrolls with no hint at {width}", f"{TABLES}, {FORMULAS}", unmarked)
        yield from find(tab, f"a formula too wide at {width}", "article .formula", SCROLLS)
        overhang = "tag.scrollWidth > tag.clientWidth + 1"
        yield from find(tab, f"wider than a window of {width}", "html", overhang)
    yield from find(tab, "a table too wide for any screen", TABLES, SCROLLS)


def faults(tab, page):
    """A script, a style or a font that fails to load is logged as an error, and so is found.

    The page opens at a phone's width, since MathJax then sets its formulas a little wider than it
    does on a wide screen that is narrowed afterwards.
    """
    tab.goto("about:blank")  # or the last page would be laid out once more
    tab.set_viewport_size({"width": PHONE, "height": HEIGHT})
    errors = []
    tab.on("pageerror", lambda error: errors.append(error.message))
    tab.on("console", lambda entry: entry.type == "error" and errors.append(entry.text))
    open_typeset(tab, page)
    found = [*in_content(tab), *in_links(tab, page), *on_screen(tab)]
    return found + [f"a script error: {error}" for error in errors]
