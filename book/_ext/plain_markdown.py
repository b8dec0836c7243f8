"""A Sphinx extension that turns the chapters' plain Markdown into the features of a book.

The chapters use no MyST in their prose, so that they read well as notebooks too. Here

- a link to NAME.ipynb#A-heading leads to that section of the page NAME;
- a link to the bibliography leads to the entry whose label is the link's text;
- "eq. (2.3)" and "Fig. 1.1" lead to the formula with that tag and the figure with that caption;
- so does a link with such a title, as in [text](NAME.ipynb#A-heading "Fig. 1.1"), and a search;
- a quotation that opens with a bold title becomes a box;
- a paragraph that opens with a bold "Fig" becomes a caption;
- a folded cell is labelled as code, as numbers or as a solution.
"""

import re
from pathlib import Path
from urllib.parse import unquote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

BOOK = Path(__file__).resolve().parents[1]
NUMBER = r"[A-Z\d]\.\d+"
TAG = re.compile(rf"\\tag\{{({NUMBER})\}}")
CAPTION = re.compile(rf"^\*\*Fig\. ({NUMBER})", re.MULTILINE)
LABEL = re.compile(r"^- \*\*(.+?)\*\*", re.MULTILINE)
PAGE = re.compile(r"(?:(?:\.\./)?(?P<page>\w+)\.(?:ipynb|md))?(?:#(?P<anchor>.+))?")
MENTION = re.compile(
    rf"(?:[Ee]qs?\.\s|(?<=\)\sand\s)|(?<=\)\sto\s)|(?<=\),\s))\((?P<eq>{NUMBER})\)"
    rf"|(?:Figs?\.\s|(?<=Figs\.\s\w\.\d\sand\s))(?P<fig>{NUMBER})"
)
SPELLINGS = {
    "fig": ["Fig. {}", "Fig {}", "Figure {}"],
    "eq": ["eq. ({})", "eq. {}", "eq {}", "equation {}"],
}
WARNINGS = re.compile("correction|caveat|misprint", re.IGNORECASE)
FOLDS = {"code": "the code", "numbers": "the numbers", "solution": "the solution in code"}

logger = logging.getLogger(__name__)
pages: dict[str, str] = {}  # for the id of each formula, figure and reference, the page it is on


def find_targets(app: Sphinx) -> None:
    for path in BOOK.glob("*.md"):
        text = path.read_text("utf-8")
        names = [f"eq-{number}" for number in TAG.findall(text)]
        names += [f"fig-{number}" for number in CAPTION.findall(text)]
        names += LABEL.findall(text) if path.stem == "bibliography" else []
        pages.update(dict.fromkeys(map(nodes.make_id, names), path.stem))


def address(name: str, where: nodes.Element) -> str:
    target = nodes.make_id(name)
    if target not in pages:
        logger.warning(f"no formula, figure or reference is called {name!r}", location=where)
    return f"{pages.get(target, 'index')}.html#{target}"


def address_of_mention(mention: re.Match[str], where: nodes.Element) -> str:
    return address(f"{mention.lastgroup}-{mention[mention.lastgroup]}", where)


def redirect_links(doctree: nodes.document) -> None:
    for link in doctree.findall(nodes.reference):
        match = PAGE.fullmatch(link.get("refuri", "?"))
        if not match:
            continue
        link["internal"] = True
        if match["page"] == "bibliography" and re.search(r"\d{4}", link.astext()):
            link["refuri"] = address(link.astext(), link)
            continue
        if mention := MENTION.fullmatch(link.get("reftitle", "")):
            link["refuri"] = address_of_mention(mention, link)
            continue
        link["refuri"] = f"{match['page']}.html" if match["page"] else ""
        anchor = unquote(match["anchor"] or "")
        if anchor.startswith("qglib."):  # an entry of the API page
            link["refuri"] += f"#{anchor}"
        elif anchor:
            link["refuri"] += f"#{nodes.make_id(anchor)}"


def opening_title(paragraph: nodes.Node) -> nodes.strong | None:
    """The bold words with which a paragraph opens."""
    parts = [child for child in paragraph.children if child.astext()]
    if isinstance(paragraph, nodes.paragraph) and parts and isinstance(parts[0], nodes.strong):
        return parts[0]
    return None


def previous(node: nodes.Element) -> nodes.Element:
    return node.parent[max(node.parent.index(node) - 1, 0)]


def mark(doctree: nodes.document, node: nodes.Element, kind: str, number: str) -> None:
    """Give a formula or a figure its id, and enter it in the index of the search."""
    target = nodes.make_id(f"{kind}-{number}")
    node["ids"].append(target)
    entries = [("single", name.format(number), target, "main", None) for name in SPELLINGS[kind]]
    doctree.append(addnodes.index(entries=entries))


def mark_targets(doctree: nodes.document, page: str) -> None:
    for formula in doctree.findall(nodes.math_block):
        for number in TAG.findall(formula.astext()):
            mark(doctree, formula, "eq", number)
    for paragraph in doctree.findall(nodes.paragraph):
        title = opening_title(paragraph)
        if title and page == "bibliography":
            paragraph["ids"].append(nodes.make_id(title.astext()))
        elif title and title.astext().startswith("Fig"):
            paragraph["classes"].append("figure-caption")
            for number in CAPTION.findall(f"**{title.astext()}"):
                mark(doctree, previous(paragraph), "fig", number)
            title["is_caption"] = True


def link_mentions(doctree: nodes.document) -> None:
    for parent in list(doctree.findall(nodes.TextElement)):
        in_prose = isinstance(parent, nodes.paragraph | nodes.emphasis | nodes.strong)
        if not in_prose or isinstance(parent.parent, nodes.reference) or parent.get("is_caption"):
            continue
        children = []
        text = ""  # a line break splits a mention over several nodes
        for child in [*parent.children, None]:
            if isinstance(child, nodes.Text):
                text += child.astext()
            else:
                children += with_links(text, parent)
                children += [] if child is None else [child]
                text = ""
        parent[:] = children


def with_links(text: str, where: nodes.Element) -> list[nodes.Node]:
    parts: list[nodes.Node] = []
    done = 0
    for match in MENTION.finditer(text):
        target = address_of_mention(match, where)
        parts.append(nodes.Text(text[done : match.start()]))
        parts.append(nodes.reference("", match[0], refuri=target, internal=True))
        done = match.end()
    return [*parts, nodes.Text(text[done:])]


def make_boxes(doctree: nodes.document) -> None:
    for quotation in list(doctree.findall(nodes.block_quote)):
        if title := opening_title(quotation[0]):
            quotation[0].remove(title)
            words = title.astext().removesuffix(".")
            heading = nodes.paragraph("", words, classes=["admonition-title"])
            kind = "warning" if WARNINGS.search(words) else "note"
            box = nodes.container("", heading, *quotation.children, is_div=True)
            box["classes"] = ["admonition", kind]
            quotation.replace_self(box)


def fold_kind(cell: nodes.container) -> str:
    if cell["hide_mode"] != "all":
        return "code"
    if "</details>" in previous(cell).astext():
        return "solution"
    return "numbers" if cell[-1].get("nb_element") == "cell_code_output" else "code"


def name_folds(doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.container):
        if "hide_mode" in cell:
            kind = fold_kind(cell)
            cell["classes"].append(f"folded-{kind}")
            cell["prompt_show"] = f"Show {FOLDS[kind]}"
            cell["prompt_hide"] = f"Hide {FOLDS[kind]}"
    for image in doctree.findall(nodes.image):
        image.attributes.pop("height", None)  # so that a narrow screen does not squeeze it


def dress(app: Sphinx, doctree: nodes.document) -> None:
    redirect_links(doctree)
    mark_targets(doctree, Path(app.env.docname).name)
    make_boxes(doctree)
    link_mentions(doctree)
    name_folds(doctree)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", find_targets)
    app.connect("doctree-read", dress)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
