"""Downloads that a page lacks or that are incomplete, and buttons that lead nowhere."""

import re
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pairs
from markdown_it import MarkdownIt
from nbformat import NotebookNode
from playwright.sync_api import Page
from take_home import ARCHIVE, PDF
from take_home.repository import MAIN, NOTEBOOKS, address_from_environment

ROOT = pairs.BOOK.parent
IN_A_BRANCH = re.compile(rf"/({MAIN}|{NOTEBOOKS})(?:/|\?urlpath=lab/tree/)([^?#]+)")
LINKS = "links => links.map(link => link.getAttribute('href'))"


def addresses(notebook: NotebookNode) -> Iterator[str]:
    """Where the links of a notebook lead, in its prose and in its tables."""
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell in pairs.code_cells(notebook):
        texts += [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
    for block in MarkdownIt().parse("\n\n".join(texts)):
        yield from (part.attrs["href"] for part in block.children or [] if part.type == "link_open")


def notebook_faults(notebook: NotebookNode, name: str, beside: Collection[str]) -> list[str]:
    """The chapter `name` must be whole, executed and unpaired, and link only to what is there."""
    found = []
    cells = [cell for cell in pairs.code_cells(notebook) if cell.get("id") != "colab"]
    chapter = pairs.code_cells(pairs.read(pairs.BOOK / f"{name}.md"))
    if [cell.source for cell in cells] != [cell.source for cell in chapter]:
        found.append("its code is not the chapter's")
    if "jupytext" in notebook.metadata:
        found.append("it is paired with a source file")
    if cells and not any(cell.outputs for cell in cells):
        found.append("it has no outputs")
    for parts in map(urlsplit, addresses(notebook)):
        if parts.path and not parts.scheme and unquote(parts.path) not in beside:
            found.append(f"it has a dead link to {parts.path}")
    return list(dict.fromkeys(found))


def button_faults(tab: Page, site: Path) -> list[str]:
    """A button for the web needs the repository's address, and a file that its branch will have."""
    buttons = tab.locator(".article-header-buttons a[href^=http], .take-home a[href^=http]")
    repository = address_from_environment()
    if not repository:
        return [f"a button with no repository: {link}" for link in buttons.evaluate_all(LINKS)]
    found = [] if buttons.count() else ["no button leads to the repository"]
    name = urlsplit(repository).path
    for link in buttons.evaluate_all(LINKS):
        if link == repository:
            continue
        place = IN_A_BRANCH.fullmatch(
            unquote(link).partition(name)[2].removeprefix("/blob").removesuffix("?plain=1")
        )
        branches = {MAIN: ROOT, NOTEBOOKS: zipfile.Path(site / ARCHIVE, f"{Path(ARCHIVE).stem}/")}
        if not place or not (branches[place[1]] / place[2]).exists():
            found.append(f"a button leads to no file of the repository: {link}")
    return found


def faults(tab: Page, page: Path) -> list[str]:
    site = page.parents[1]
    found = button_faults(tab, site)
    if not tab.locator(f"article a[href$='{ARCHIVE}']").count():
        found.append("the page does not say how to get qglib")
    if (site / PDF).exists() and not tab.locator(f"a[href$='{PDF}']").count():
        found.append("the page does not offer the PDF")
    if pairs.BOOK / f"{page.stem}.md" not in pairs.chapters():
        return found
    links = tab.locator("a.btn-download-notebook-button").evaluate_all(LINKS)
    if not links:
        return [*found, "no notebook to download"]
    notebook = nbformat.read(page.parent / links[0], 4)
    return found + [f"the download: {fault}" for fault in notebook_faults(notebook, page.stem, [])]
