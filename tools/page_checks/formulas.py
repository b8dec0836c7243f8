"""Formulas that MathJax rejected, did not reach, or set with an unknown macro."""

from playwright.sync_api import Page

STRAY_DOLLARS = """article => {
    const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    const found = [];
    while (texts.nextNode()) {
        const { data, parentElement } = texts.currentNode;
        if (data.includes("$") && !parentElement.closest("pre, code, script, mjx-container"))
            found.push(data);
    }
    return found;
}"""
MARKS = {
    "formula error": "mjx-assistive-mml merror",
    "unknown macro": "mtext[mathcolor=red]",
    "formula not rendered": "article .math:not(:has(mjx-container))",
}
TEXTS = "selector => [...document.querySelectorAll(selector)].map(tag => tag.textContent)"


def faults(tab: Page) -> list[str]:
    texts = {fault: tab.evaluate(TEXTS, selector) for fault, selector in MARKS.items()}
    texts["stray dollar sign"] = tab.locator("article").evaluate(STRAY_DOLLARS)
    return [f"{fault}: {text:.60}" for fault in texts for text in texts[fault]]
