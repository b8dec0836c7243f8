"""The built pages, in headless Chromium with no network. Run make book first."""

import re

import page_faults
import pytest
from browser import browser_page
from page_faults import PAGES, SITE
from take_home import ARCHIVE


@pytest.fixture(scope="module")
def tab():
    with browser_page() as page:
        yield page


@pytest.mark.parametrize("name", PAGES)
def test_page(tab, name):
    assert page_faults.faults(tab, SITE / f"book/{name}.html") == []
    assert tab.locator(f"article a[href$='{ARCHIVE}']").count(), "it does not offer qglib"


def own_text(name):
    """The words of a page, without the titles of other pages."""
    page = (SITE / f"book/{name}.html").read_text("utf-8")
    article = page.partition("<article")[2].partition("</article>")[0]
    return re.sub(r"<[^>]*>", " ", article.partition('class="toctree-wrapper')[0])


def test_search_finds_a_subscript_as_it_is_typed(tab):
    expected = {name for name in PAGES if re.search(r"\bK₅\b", own_text(name))}
    tab.goto(f"{(SITE / 'search.html').as_uri()}?q=K5")
    tab.locator(".search-summary", has_text=re.compile("finished|did not match")).wait_for()
    found = re.findall(r"book/(\w+)\.html", tab.inner_html("ul.search"))
    assert expected and expected <= set(found)
