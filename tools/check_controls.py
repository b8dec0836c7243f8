"""Show that tools/check_pages.py can fail: spoil a built page in many ways, and see each reported.

Usage: python tools/check_controls.py [SITE]. The default is _build/html, which is left as it is.

The specimen is the front page, with a text that has one of each thing that can go wrong. It must
pass as it is. Then it is spoiled in all the ways below, and each fault must be named.
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import machine
import nbformat
from browser import browser_page
from check_pages import page_faults
from matplotlib.figure import Figure
from page_checks import search
from page_checks.figures import PIXELS_PER_INCH
from take_home import ARCHIVE

SPECIMEN = f"""
<section><h1>A specimen</h1>
<p><span class="math">\\(x^2\\)</span> <a href="../{ARCHIVE}">qglib</a>
<a href="claims.html">claims</a></p>
<div class="math">\\[{" + ".join(12 * "x")}\\]</div>
<div class="cell_output"><img src="readable.png" alt="Three panels"></div>
<p class="figure-caption">A caption.</p>
<div class="pst-scrollable-table-container"><table class="table">
<thead><tr>{5 * "<th>value</th>"}</tr></thead>
<tbody><tr>{5 * "<td>1.17&nbsp;±&nbsp;0.00</td>"}</tr></tbody>
</table></div>
<div class="pst-scrollable-table-container"><table class="table">
<thead><tr>{6 * "<th>eigenphases</th>"}</tr></thead>
<tbody><tr>{6 * "<td>1</td>"}</tr></tbody>
</table></div>
<details><summary>Solution</summary><p>The answer.</p></details>
<div class="cell tag_hide-cell folded-numbers"><details class="hide above-input">
<summary id="label"><p class="collapsed">Show the numbers</p>
<p class="expanded">Hide the numbers</p></summary>
<div class="cell_output">0.521</div></details></div>
</section>
"""
DARK_CAPTION = "<style>p.figure-caption { color: var(--bs-secondary-color) !important }</style>"
NO_HINT = "<style>.scroll-hint { display: none !important }</style>"
NO_UNFOLDING = "<script>removeEventListener('beforeprint', prepareForPaper)</script>"
LABELS = "<style>div.cell details.hide[class], #label { display: block !important }</style>"
STILL_SLIDER = """<div class="slider"><img src="readable.png" alt="Three panels">
<label>step <input type="range"></label></div>"""

# What the checker must say, and the text of the specimen that is replaced to make it true.
END = "</section>"
SPOILS = {
    r"^dark 390 px, dark 1400 px: .*color-contrast.*caption": (END, DARK_CAPTION + END),
    r"390 px: a table scrolls with no sign": (END, NO_HINT + END),
    r"390 px: a formula scrolls with no sign": (END, NO_HINT + END),
    r"390 px: a value breaks over lines: 1.17 ± 0.00": ("&nbsp;", " "),
    r"4 panels in a row": (END, '<img src="crowded.png" alt="Seven panels">' + END),
    r"8.4 inches wide": (END, '<img src="wide.png" alt="One panel">' + END),
    r"script error: .*already": (END, 2 * "<script>const TWICE = 1</script>" + END),
    r"in print: a solution is missing": (END, NO_UNFOLDING + END),
    r"in print: a folded result is missing": (END, NO_UNFOLDING + END),
    r"in print: the dark theme": (END, NO_UNFOLDING + END),
    r"in print: \d+ dead labels": (END, LABELS + END),
    r"axe: button-name": (END, "<button></button>" + END),
    r"formula error": (END, r'<span class="math">\(x^2^2\)</span>' + END),
    r"unknown macro": (END, r'<span class="math">\(\nosuchmacro\)</span>' + END),
    r"stray dollar": ("The answer", "$x"),
    r"missing anchor": ("claims.html", "claims.html#nowhere"),
    r"missing file: .*none.pdf": (END, '<a href="../none.pdf">PDF</a>' + END),
    r"slider .* does not move": (END, STILL_SLIDER + END),
    r"does not say how to get qglib": (ARCHIVE, "index.html"),
    r"a button (with no repository|leads to no file)": (
        END,
        '<p class="take-home"><a href="https://example.org/">Binder</a></p>' + END,
    ),
}
FAULTS_OF_FILES = ["it has no outputs", "it has a dead link", "it is paired", "K5 misses"]


def draw(path: Path, inches: float, rows: int, columns: int, panels: int) -> None:
    figure = Figure((inches, 2 * rows), layout="constrained")
    for place in range(panels):
        figure.add_subplot(rows, columns, place + 1).spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=PIXELS_PER_INCH)


def write_page(page: Path, text: str) -> None:
    """Give the page another text. Its old anchors stay, for the links of its sidebar."""
    start, _, rest = page.read_text("utf-8").partition('<article class="bd-article">')
    old, _, end = rest.partition("</article>")
    anchors = "".join(f"<span{name}></span>" for name in re.findall(r' id="[^"]+"', old))
    page.write_text(f'{start}<article class="bd-article">{anchors}{text}</article>{end}', "utf-8")


def spoil_download(path: Path) -> None:
    notebook = nbformat.read(path, 4)
    notebook.metadata.jupytext = {}
    notebook.cells.append(nbformat.v4.new_markdown_cell("[The claims](claims.ipynb)"))
    for cell in notebook.cells:
        cell.get("outputs", []).clear()
    nbformat.write(notebook, path)


def spoil_search(path: Path) -> None:
    """Take the typed spelling out of the index."""
    text = path.read_text("utf-8")
    path.write_text(text.replace(json.dumps(search.TYPED.lower()), '"k555"'), "utf-8")


def check(site: Path) -> None:
    page = site / "book/index.html"
    draw(site / "book/readable.png", 7.8, rows=1, columns=3, panels=3)
    draw(site / "book/crowded.png", 7.8, rows=2, columns=4, panels=7)
    draw(site / "book/wide.png", 8.4, rows=1, columns=1, panels=1)
    with browser_page() as tab:
        write_page(page, SPECIMEN)
        if found := page_faults(tab, page):
            sys.exit("\n".join(["The specimen fails before it is spoiled:", *found]))
        spoiled = SPECIMEN
        for old, new in dict.fromkeys(SPOILS.values()):
            spoiled = spoiled.replace(old, new)
        write_page(page, spoiled)
        spoil_download(site / "_sources/book/index.ipynb")
        spoil_search(site / "searchindex.js")
        found = page_faults(tab, page) + search.faults(tab, site)
    expected = [*SPOILS, *FAULTS_OF_FILES]
    missed = [fault for fault in expected if not any(re.search(fault, line) for line in found)]
    if missed:
        sys.exit("\n".join(["The checker said:", *found, "It missed:", *missed]))
    print(f"The checker found all {len(expected)} faults of the spoiled page")


if __name__ == "__main__":
    machine.print_in_utf8()
    with tempfile.TemporaryDirectory() as scratch:
        built = Path(sys.argv[1] if sys.argv[1:] else "_build/html")
        if not (built / "book/index.html").is_file():
            sys.exit(f"no pages in {built}: run make book")
        check(shutil.copytree(built, Path(scratch, "html")).resolve())
