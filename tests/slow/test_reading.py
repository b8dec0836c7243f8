"""Each page prints whole, and axe finds no poor contrast, no unnamed control, and the like."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from browser import browser_page, open_typeset
from page_faults import PAGES, PHONE, SITE, WIDE, in_print, show, unfold

RUN = """async () => {
    // MathJax draws a formula with hundreds of empty elements, in the colour of the text around it.
    const { violations } = await axe.run({ exclude: ["mjx-container"] }, { preload: false });
    // axe does not read MathML, as screen readers do, and so takes a formula for an empty text.
    const isFormula = ({ target }) => document.querySelector(target).querySelector("math");
    return violations.flatMap(({ id, help, nodes }) => nodes
        .filter(node => !(id.startsWith("empty-") && isFormula(node)))
        .map(node => `${id}: ${help}: ${node.html}`));
}"""


@pytest.mark.parametrize("name", PAGES)
def test_page(name):
    with browser_page() as tab:
        open_typeset(tab, SITE / f"book/{name}.html")
        assert list(in_print(tab)) == []
        tab.evaluate(Axe().axe_script)
        unfold(tab)
        for width, theme in (PHONE, "dark"), (WIDE, "light"):
            show(tab, width, theme)
            assert tab.evaluate(RUN) == [], f"at {width} px, in the {theme} theme"
