"""What does not fit: tables and formulas that are cut off, and values that break over lines."""

from playwright.sync_api import Page

# Each box that hides a part of a table or formula, and whether a hint says so.
CUT_OFF = """() => {
    const boxes = "div:has(> table), table, .cell_output, .math, mjx-container";
    return [...document.querySelectorAll(`article :is(${boxes})`)]
        .filter(box => box.checkVisibility() && box.scrollWidth > box.clientWidth + 2)
        .filter(box => getComputedStyle(box).overflowX != "visible")
        .map(box => ({
            kind: box.closest(".math") ? "formula" : "table",
            hint: Boolean(box.previousElementSibling?.matches(".scroll-hint")
                && box.previousElementSibling.checkVisibility()),
            text: box.textContent,
        }));
}"""
BROKEN_VALUES = r"""main => {
    const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
    const found = [];
    while (texts.nextNode()) {
        const text = texts.currentNode;
        for (const value of text.data.matchAll(/[\d.,]+\s±\s[\d.,]+/g)) {
            const range = new Range();
            range.setStart(text, value.index);
            range.setEnd(text, value.index + value[0].length);
            const lines = new Set([...range.getClientRects()].map(box => Math.round(box.top)));
            if (lines.size > 1 && !text.parentElement.closest("pre")) found.push(value[0]);
        }
    }
    return found;
}"""
OVERHANG = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def faults(tab: Page, may_scroll: set[str]) -> list[str]:
    """`may_scroll` holds "table" or "formula", if these may be too wide when a hint says so."""
    found = []
    for cut in tab.evaluate(CUT_OFF):
        kind, start = cut["kind"], " ".join(cut["text"].split())[:60]
        if kind not in may_scroll:
            found.append(f"a {kind} is wider than the page: {start}")
        elif not cut["hint"]:
            found.append(f"a {kind} scrolls with no sign of it: {start}")
    for value in tab.locator("main").evaluate(BROKEN_VALUES):
        found.append(f"a value breaks over lines: {value}")
    if (overhang := tab.evaluate(OVERHANG)) > 1:
        found.append(f"the page is {overhang} px wider than the window")
    return found
