"""The ways through the built pages end where they should. The site is served on loopback."""

import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from browser import browser_page
from page_faults import PHONE, SITE, WIDE, show
from playwright.sync_api import expect


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    """A browser lets the search fetch its excerpts only from a server."""
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def tab():
    with browser_page() as page:
        yield page


def search(tab, site, words):
    tab.goto(f"{site}/search.html?q={words}")
    tab.locator(".search-summary", has_text="finished").wait_for()
    return tab.locator("ul.search li")


@pytest.mark.parametrize(
    "words, place",
    [("Fig. 5.3", "5_2_peak.html#fig-5-3"), ("eq. (4.6)", "4_high_energy.html#eq-4-6")],
)
def test_a_number_finds_its_figure_or_formula_first(tab, site, words, place):
    assert search(tab, site, words).first.locator("a").get_attribute("href") == f"book/{place}"


def test_a_hit_opens_with_its_word_marked_and_its_excerpt_has_no_menu(tab, site):
    hits = search(tab, site, "Kramers")
    expect(hits.locator(".context")).to_have_count(hits.count())
    assert not re.search(r"\.ipynb|\.zip|\\", " ".join(hits.all_inner_texts()))
    hits.locator("a[href$='three_classes.html']").click()
    expect(tab.locator("article .highlighted:visible").first).to_be_in_viewport()


def test_the_search_field_is_in_view_on_the_last_page(tab, site):
    tab.set_viewport_size({"width": WIDE, "height": 600})
    tab.goto(f"{site}/book/bibliography.html")
    tab.locator(".bd-sidebar-primary").evaluate("bar => bar.scrollTop = bar.scrollHeight")
    expect(tab.locator(".search-button-field")).to_be_in_viewport(ratio=1)


def test_a_claim_leads_to_its_figure_and_a_name_to_its_entry(tab, site):
    tab.goto(f"{site}/book/claims.html")
    claim = tab.get_by_role("link", name="Fig. 5.1: K₇ has no peak")
    assert claim.get_attribute("href") == "5_1_diagonal.html#fig-5-1"
    tab.goto(f"{site}/book/own_graph.html")
    name = tab.get_by_role("link", name="plotting.summary", exact=True)
    assert name.get_attribute("href") == "api.html#qglib.plotting.summary"


def test_a_tap_closes_the_drawer_of_contents(tab, site):
    tab.goto(f"{site}/book/primer.html")
    show(tab, PHONE)
    tab.locator(".secondary-toggle").click()
    tab.locator("dialog[open]").get_by_role("link", name="Unfolding").click()
    expect(tab.locator("dialog[open]")).to_have_count(0)
    expect(tab.locator("#unfolding h2")).to_be_in_viewport()


def test_a_slider_plays_and_stops_and_keeps_the_focus(tab, site):
    tab.goto(f"{site}/book/index.html")
    tab.clock.install()
    button, slider = tab.locator(".slider button"), tab.locator(".slider input")
    expect(tab.locator(".slider .advice")).to_be_hidden()
    button.press("Enter")
    tab.clock.run_for(500)
    tab.keyboard.press("Enter")
    frame = slider.input_value()
    tab.clock.run_for(5000)
    assert 0 < int(frame) < int(slider.get_attribute("max")) and slider.input_value() == frame
    expect(button).to_be_focused()
