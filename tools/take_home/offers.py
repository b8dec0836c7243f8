"""How a page offers the downloads: buttons in its header, and a box after its text."""

from typing import Any

from take_home import ARCHIVE, INSTRUCTIONS, PDF
from take_home.repository import Repository

Button = dict[str, Any]  # as sphinx-book-theme's templates take it

LOGOS = {"Binder": "_static/images/logo_binder.svg", "Colab": "_static/images/logo_colab.png"}
PLACE_FOR_PDF = "<!-- the PDF -->"
ARCHIVE_IN_MENU = f'<li><a href="../{ARCHIVE}"'
PDF_IN_MENU = f"""\
<li><a href="../{PDF}" class="btn btn-sm dropdown-item"><span class="btn__icon-container">\
<i class="fas fa-book"></i></span><span class="btn__text-container">The book (.pdf)</span></a></li>
"""
BOX = """
<div class="admonition tip take-home d-print-none" id="take-it-home">
<p class="admonition-title">Take it home</p>
<p>One archive holds <a href="../{archive}">all the notebooks, and qglib</a>. Unpack it, and type
this in its folder, in a virtual or conda environment with Python 3.11 or later.</p>
<div class="highlight"><pre>{instructions}</pre></div>
{launchers}{pdf}
</div>
"""


def link(text: str, url: str, icon: str) -> Button:
    return {"type": "link", "text": text, "url": url, "icon": icon}


def group(label: str, tooltip: str, icon: str, buttons: list[Button]) -> Button:
    return {"type": "group", "label": label, "tooltip": tooltip, "icon": icon, "buttons": buttons}


def buttons(name: str, is_chapter: bool, repository: Repository | None) -> list[Button]:
    """The menus of the page book/`name`."""
    downloads = [
        link("All, with qglib (.zip)", f"../{ARCHIVE}", "fas fa-file-zipper"),
        {
            "type": "javascript",
            "text": "Print this page",
            "javascript": "window.print()",
            "icon": "fas fa-print",
        },
    ]
    if is_chapter:
        single = link("This chapter (.ipynb)", f"../_sources/book/{name}.ipynb", "fas fa-code")
        downloads.insert(0, single | {"label": "download-notebook-button"})
    menus = [group("download-buttons", "Download", "fas fa-download", downloads)]
    if repository is None:
        return menus
    sources = [
        link("Repository", repository.address, "fas fa-code-branch"),
        link("This page's source", repository.file(f"book/{name}.md?plain=1"), "fas fa-code"),
    ]
    menus.insert(0, group("source-buttons", "Source", "fas fa-code-branch", sources))
    if is_chapter:
        launchers = repository.launchers(f"{name}.ipynb").items()
        services = [link(service, url, LOGOS[service]) for service, url in launchers]
        menus.insert(0, group("launch-buttons", "Run this chapter", "fas fa-rocket", services))
    return menus


def box(name: str, is_chapter: bool, repository: Repository | None) -> str:
    """The HTML that ends the page book/`name`."""
    online = ""
    if repository and is_chapter:
        launchers = repository.launchers(f"{name}.ipynb").items()
        links = " or ".join(f'<a href="{url}">{service}</a>' for service, url in launchers)
        online = f"<p>Or install nothing, and run this chapter on {links}.</p>"
    commands = "\n".join(INSTRUCTIONS)
    return BOX.format(archive=ARCHIVE, instructions=commands, launchers=online, pdf=PLACE_FOR_PDF)


def with_pdf(page: str) -> str:
    """The HTML of a built page, with links to the PDF."""
    if PLACE_FOR_PDF not in page:
        return page
    sentence = f'<p>To read on paper, take <a href="../{PDF}">the whole book as a PDF</a>.</p>'
    page = page.replace(PLACE_FOR_PDF, sentence)
    return page.replace(ARCHIVE_IN_MENU, PDF_IN_MENU + ARCHIVE_IN_MENU)
