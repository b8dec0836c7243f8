"""Open the built pages in headless Chromium, with no network, and report what a reader would miss.

Each page is seen in both themes, on a phone and on a wide screen, and as it prints.
tools/check_controls.py shows that the checks can fail.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import machine
from browser import browser_page, open_typeset
from page_checks import accessibility, downloads, figures, formulas, layout, links, printing, search
from playwright.sync_api import ConsoleMessage, Error, Page

THEMES = ["light", "dark"]
MAY_SCROLL = {390: {"table", "formula"}, 1400: {"formula"}}  # at each width in px
UNFOLD = """() => document.querySelectorAll("article :is(section, .tag_hide-cell) > details")
    .forEach(fold => fold.open = true)"""
SETTLE = """async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    document.getAnimations().forEach(animation => animation.finish());
}"""


@contextmanager
def script_errors(tab: Page) -> Iterator[list[str]]:
    """A list that gathers the errors that scripts throw or log."""
    errors = []

    def thrown(error: Error) -> None:
        errors.append(f"script error: {error.message}")

    def logged(message: ConsoleMessage) -> None:
        if message.type == "error":
            errors.append(f"script error: {message.text}")

    tab.on("pageerror", thrown)
    tab.on("console", logged)
    yield errors
    tab.remove_listener("pageerror", thrown)
    tab.remove_listener("console", logged)


def show(tab: Page, theme: str, width: int) -> None:
    """Change the reader's screen, and wait until the page has followed."""
    tab.set_viewport_size({"width": width, "height": 900})
    tab.emulate_media(color_scheme=theme)
    tab.wait_for_function(f"document.documentElement.dataset.theme == '{theme}'")
    tab.evaluate(SETTLE)


def screen_faults(tab: Page) -> list[str]:
    """Each fault once, with the screens that have it. Solutions and numbers are unfolded."""
    tab.evaluate(UNFOLD)
    screens: dict[str, list[str]] = {}
    for width, may_scroll in MAY_SCROLL.items():
        for theme in THEMES:
            show(tab, theme, width)
            found = layout.faults(tab, may_scroll) + accessibility.colour_faults(tab)
            if theme == THEMES[0]:
                found += accessibility.other_faults(tab)
            for fault in dict.fromkeys(found):
                screens.setdefault(fault, []).append(f"{theme} {width} px")
    return [f"{', '.join(where)}: {fault}" for fault, where in screens.items()]


def page_faults(tab: Page, page: Path) -> list[str]:
    with script_errors(tab) as errors:
        open_typeset(tab, page)
        found = formulas.faults(tab) + figures.faults(tab)
        found += links.faults(tab, page) + downloads.faults(tab, page)
        found += [f"in print: {fault}" for fault in printing.faults(tab)]
        found += screen_faults(tab)
    return errors + found


def search_faults(tab: Page, site: Path) -> list[str]:
    with script_errors(tab) as errors:
        found = search.faults(tab, site) + screen_faults(tab)
    return errors + found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="pages such as claims or search; default: all")
    parser.add_argument("--site", type=Path, default="_build/html")
    options = parser.parse_args()
    site = options.site.resolve()
    pages = {page.stem: page for page in sorted(site.glob("book/*.html"))}
    if not pages:
        sys.exit(f"no pages in {site}: run make book")
    known = [*pages, "search"]
    names = [Path(name).stem for name in options.names] or known
    if unknown := set(names) - set(known):
        sys.exit(f"no page is called {', '.join(sorted(unknown))}. There are {', '.join(known)}.")
    count = 0
    with browser_page() as tab:
        for name in names:
            found = page_faults(tab, pages[name]) if name in pages else search_faults(tab, site)
            count += len(found)
            for fault in found:
                print(f"{name}: {fault}", flush=True)
    print(f"{len(names)} pages, {count} faults")
    sys.exit(bool(count))


if __name__ == "__main__":
    machine.print_in_utf8()
    main()
