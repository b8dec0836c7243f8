"""The checks of a page can fail: a copy of the front page is spoiled in every way they know."""

import shutil

import page_faults
from browser import browser_page, open_typeset

NO_UNFOLDING = "<script>removeEventListener('beforeprint', prepareForPaper)</script>"
WIDE_FORMULA = '<div class="formula"><span style="flex: none; width: 900px">x</span></div>'
SPOILS = {
    "a formula with an error": r'<span class="math">\(x^2^2\)</span>',
    "an unknown macro": r'<span class="math">\(\nosuchmacro\)</span>',
    "a formula that is not set": '<span class="math">x</span>',
    "a stray dollar sign": "<p>$x</p>",
    "an image without alt text": '<img src="none.png">',
    "an empty image": '<img src="none.png" alt="Nothing">',
    "too wide a figure": '<img src="wide.svg" alt="A strip">',
    "a slider that does not move": '<div class="slider"><img src="wide.svg"><input></div>',
    "a missing file": '<a href="../none.pdf">PDF</a>',
    "a missing anchor": '<a href="claims.html#nowhere">claims</a>',
    "a script error": "<script>const TWICE = 1; const TWICE = 2</script>",
    "cut off on paper": WIDE_FORMULA,
    "a formula too wide at 390": WIDE_FORMULA,
    "still folded on paper": "<section><details><summary>Solution</summary><p>1</p></details>",
    "pale text on white paper": NO_UNFOLDING,
    "scrolls with no hint at 390": "<style>.scroll-hint { display: none !important }</style>",
    "wider than a window of 390": "<style>body { min-width: 500px }</style>",
    "a table too wide for any screen": f'<div style="overflow:auto"><table><td>{300 * "x"}</table>',
}


def test_each_fault_of_a_spoiled_page_is_found(tmp_path):
    page = shutil.copytree(page_faults.SITE, tmp_path / "html") / "book/index.html"
    strip = '<svg xmlns="http://www.w3.org/2000/svg" width="1850" height="10"/>'
    page.with_name("wide.svg").write_text(strip, "utf-8")
    spoiled = page.read_text("utf-8").replace("</article>", f"{''.join(SPOILS.values())}</article>")
    page.write_text(spoiled, "utf-8")
    with browser_page() as tab:
        found = page_faults.faults(tab, page)
        open_typeset(tab, page)
        found += page_faults.in_print(tab)
    assert set(SPOILS) <= {fault.partition(":")[0] for fault in found}
    assert any("TWICE" in fault for fault in found)  # the missing image logs an error too
