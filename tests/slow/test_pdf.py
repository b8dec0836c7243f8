"""The PDF stands on its own. Run make pdf first."""

import re

import pytest
from page_faults import SITE
from pypdf import PdfReader
from take_home import PDF


@pytest.fixture(scope="module")
def book():
    return PdfReader(SITE / PDF)


@pytest.fixture(scope="module")
def pages(book):
    return [" ".join(page.extract_text().split()) for page in book.pages]


def test_each_bookmark_names_its_chapter_once_and_opens_it(book, pages):
    chapters = [entry for entry in book.outline if not isinstance(entry, list)]
    assert len(chapters) > 20
    for entry in chapters:
        page = pages[book.get_destination_page_number(entry)]
        assert page.replace(" ", "").startswith(entry.title.replace(" ", "")), entry.title


def test_it_shows_the_imports_and_asks_for_no_slider(pages):
    assert "import qglib as qg" in pages[0]
    assert not re.search("(?i)the slider|this slider|play it", " ".join(pages))


def test_an_exercise_gives_the_page_of_its_solution_which_leads_back(pages):
    links = [
        (number, int(target))
        for number, page in enumerate(pages, 1)
        for target in re.findall(r"Solution, p\. ?(\d+)", page)
    ]
    assert len(links) > 20
    for number, target in links:
        assert re.search(rf"Exercise( \d)?, p\. ?{number}\b", pages[target - 1]), number
