"""Print the built book as one PDF, and link to it from the pages.

Usage: python tools/pdf.py [SITE]. The default is _build/html. It needs Chromium, Chrome or Edge.

The pages are joined into one, which book/_static/print.css lays out. The reference of the package
and the folded checks stay out, and the solutions go to the end. Only a print tells on which page
each heading falls, so it is printed again with those numbers, until they are right.
"""

import ast
import copy
import io
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

from browser import browser_page, open_typeset
from bs4 import BeautifulSoup, Tag
from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit
from take_home import PDF
from take_home.offers import with_pdf

WHOLE = """\
<!DOCTYPE html>
<html lang="en" data-theme="light">
<head><meta charset="utf-8"><title>{title}</title>{assets}</head>
<body><main class="bd-main"><div class="bd-content"><div class="bd-article-container">
<article class="bd-article whole-book">
<div class="title-page"><h1>{title}</h1><p>{subtitle}</p><p>{author}</p>
<p>The solutions to the exercises are at the end. The code for the plots, the numerical checks and
the reference of the package are on the web pages.
The code that is printed here needs these imports:</p>
<pre>{imports}</pre>
</div>
<div class="contents-page"><h1>Contents</h1>{contents}</div>
{chapters}
</article></div></div></main></body></html>
"""
ENTRY = """\
<a class="to-{level}" href="#{target}">\
<span>{title}</span><span class="dots"></span><span class="page">0</span></a>
"""
TO_SOLUTION = """ \
<a id="exercise-{name}" href="#solution-{name}" style="white-space: nowrap">\
Solution, p. <span class="page">000</span></a>"""
TO_EXERCISE = """\
<a id="solution-{name}" href="#exercise-{name}">{title}, p. <span class="page">000</span></a>"""
LEFT_OUT = ".take-home, .headerlink, .toctree-wrapper, .folded-code > details, .folded-numbers"
FOOTER = '<div style="width: 100%; font-size: 9px; text-align: center" class="pageNumber"></div>'
NUMBER_LINKS = """pages => {
    for (const number of document.querySelectorAll("a > .page"))
        number.textContent = pages[number.parentNode.hash.slice(1)];
}"""
HEADINGS = """entries => entries.map(entry =>
    [entry.className, entry.hash.slice(1), entry.firstChild.textContent])"""


def parse(page: Path) -> BeautifulSoup:
    return BeautifulSoup(page.read_text("utf-8"), "html.parser")


def parts(front: BeautifulSoup) -> dict[str, list[str]]:
    """The names of the pages under each caption of the sidebar, after the front page."""
    names = {"": ["index"]}
    for caption in front.select(".bd-docs-nav .caption"):
        links = caption.find_next_sibling("ul").select("a")
        pages = [Path(link["href"]).stem for link in links]
        names[caption.text] = [page for page in pages if page != "api"]
    return names


def chapter(page: Path, names: list[str]) -> Tag:
    """The text of a page, with ids and links that hold when the pages `names` are joined."""
    article = parse(page).select_one("article")
    for tag in article.select(LEFT_OUT):
        tag.decompose()
    for tag in article.select("[id]"):
        tag["id"] = f"{page.stem}--{tag['id']}"
    for link in article.select("a[href]"):
        address = urlsplit(link["href"])
        name = address.path.removesuffix(".html") or page.stem
        if address.scheme:
            continue
        if name not in names:
            link.unwrap()
        elif address.fragment:
            link["href"] = f"#{name}--{unquote(address.fragment)}"
        else:
            link["href"] = f"#{name}"
    article.name = "div"
    article.attrs = {"class": "chapter", "id": page.stem}
    return article


def imports(pages: list[Path]) -> str:
    """The chapters' import statements, which are folded away. Each name is imported once."""
    modules: set[str] = set()
    names: dict[str, set[str]] = {}
    for page in pages:
        for cell in parse(page).select(".cell_input pre"):
            for statement in ast.parse(cell.text).body:
                if isinstance(statement, ast.Import):
                    modules.add(ast.unparse(statement))
                elif isinstance(statement, ast.ImportFrom):
                    names.setdefault(statement.module, set()).update(
                        map(ast.unparse, statement.names)
                    )
    taken = [f"from {module} import {', '.join(sorted(names[module]))}" for module in sorted(names)]
    return "\n".join([*sorted(modules), *taken])


def take_solutions(text: Tag) -> str:
    """Take the solutions out of a chapter, and return them under its title. Link both ways."""
    solutions = []
    folds = [fold for fold in text.select("section > details") if fold.summary.text == "Solution"]
    for number, fold in enumerate(folds, 1):
        name = f"{text['id']}--{number}"
        title = f"Exercise {number}" if len(folds) > 1 else "Exercise"
        link = TO_SOLUTION.format(name=name)
        fold.find_previous_sibling("p").append(BeautifulSoup(link, "html.parser"))
        link = TO_EXERCISE.format(name=name, title=title)
        fold.summary.string.replace_with(BeautifulSoup(link, "html.parser"))
        code = fold.find_next_sibling()
        solutions.append(fold.extract())
        if code and "folded-solution" in code.get("class", []):
            solutions.append(code.extract())
    if not solutions:
        return ""
    return f"<section><h3>{text.h1.text}</h3>{''.join(map(str, solutions))}</section>"


def entries(text: Tag) -> str:
    """A chapter's lines in the table of contents."""
    lines = []
    for heading in text.select("h1, h2"):
        target = text["id"] if heading.name == "h1" else heading.parent["id"]
        title = copy.copy(heading)
        for link in title.select("a"):
            link.unwrap()
        lines.append(ENTRY.format(level=heading.name, target=target, title=title.decode_contents()))
    return "".join(lines)


def join_pages(folder: Path) -> str:
    front = parse(folder / "index.html")
    book = parts(front)
    names = [name for part in book.values() for name in part]
    chapters = {name: chapter(folder / f"{name}.html", names) for name in names}
    solutions = "".join(map(take_solutions, chapters.values()))
    last_chapter = f'<div class="chapter" id="solutions"><h1>Solutions</h1>{solutions}</div>'
    chapters["solutions"] = BeautifulSoup(last_chapter, "html.parser").div
    book[list(book)[-1]].append("solutions")
    contents = ""
    for caption, part in book.items():
        contents += f"<h2>{caption}</h2>" if caption else ""
        contents += "".join(entries(chapters[name]) for name in part)
    scripts = "[src*=documentation_options], [src*='book.js'], [src*=mathjax]"
    assets = front.head.select(f"link[rel=stylesheet], script:is({scripts})")
    assets += front.head.find_all("script", string=lambda text: "window.MathJax" in str(text))
    return WHOLE.format(
        title=front.select_one(".logo__title").text,
        subtitle=front.select_one(".extra_footer").text,
        author=front.select_one(".component-author").text,
        assets="".join(map(str, assets)),
        imports=imports([folder / f"{name}.html" for name in names]),
        contents=contents,
        chapters="".join(map(str, chapters.values())),
    )


def print_pdf(tab: Page) -> PdfReader:
    content = tab.pdf(
        format="A4",
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=FOOTER,
        tagged=True,
    )
    return PdfReader(io.BytesIO(content))


def page_numbers(pdf: PdfReader) -> dict[str, int]:
    """For each id that a link leads to, the page that it is on."""
    targets = pdf.named_destinations.items()
    return {name.lstrip("/"): pdf.get_destination_page_number(place) + 1 for name, place in targets}


def with_bookmarks(pdf: PdfReader, headings: list[list[str]]) -> PdfWriter:
    """Chromium's own bookmarks double the title of a heading that opens a page."""
    writer = PdfWriter(pdf, incremental=True)
    places = {name.lstrip("/"): place for name, place in pdf.named_destinations.items()}
    parent = None
    for level, target, title in headings:
        place = places[target]
        page = pdf.get_destination_page_number(place)
        entry = {"title": title, "page_number": page, "fit": Fit.xyz(top=place.top)}
        if level == "to-h1":
            parent = writer.add_outline_item(**entry, is_open=False)
        else:
            writer.add_outline_item(**entry, parent=parent)
    return writer


def main(site: str = "_build/html") -> None:
    folder = Path(site, "book").resolve()
    if not (folder / "index.html").is_file():
        sys.exit(f"no pages in {site}: run make book")
    whole = folder / "whole-book.html"  # beside the pages, so that it finds their figures
    try:
        whole.write_text(join_pages(folder), "utf-8")
        with browser_page() as tab:
            tab.set_default_timeout(900_000)
            open_typeset(tab, whole)
            numbers: dict[str, int] = {}
            while (found := page_numbers(pdf := print_pdf(tab))) != numbers:
                tab.evaluate(NUMBER_LINKS, numbers := found)
            headings = tab.locator(".contents-page a").evaluate_all(HEADINGS)
            with_bookmarks(pdf, headings).write(folder.parent / PDF)
    finally:
        whole.unlink(missing_ok=True)
    for page in folder.glob("*.html"):
        page.write_text(with_pdf(page.read_text("utf-8")), "utf-8", newline="\n")
    print(f"Wrote {len(pdf.pages)} pages to {folder.parent / PDF}")


if __name__ == "__main__":
    main(*sys.argv[1:])
