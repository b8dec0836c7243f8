"""Pages that the search misses, when a name with a subscript is typed on a keyboard."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Page

PRINTED, TYPED = "K₅", "K5"


def faults(tab: Page, site: Path) -> list[str]:
    expected = set()
    for page in site.glob("book/*.html"):
        article = page.read_text("utf-8").partition("<article")[2].partition("</article>")[0]
        article = article.partition('class="toctree-wrapper')[0]  # titles of other pages
        if re.search(rf"\b{PRINTED}\b", re.sub(r"<[^>]*>", " ", article)):
            expected.add(page.name)
    if not expected:
        return [f"no page says {PRINTED}, so the search is not tested"]
    tab.goto(f"{(site / 'search.html').as_uri()}?q={TYPED}")
    tab.locator(".search-summary", has_text=re.compile("finished|did not match")).wait_for()
    results = tab.locator("ul.search a").evaluate_all("links => links.map(link => link.href)")
    missed = expected - {Path(urlsplit(address).path).name for address in results}
    return [f"a search for {TYPED} misses {name}, which says {PRINTED}" for name in sorted(missed)]
