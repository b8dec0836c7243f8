"""What axe finds: poor contrast, controls without a name, and the like."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page

COLOUR_RULES = ["color-contrast", "link-in-text-block"]
OPTIONS = {"resultTypes": ["violations"], "preload": False}
RUN = """async ([include, options]) => {
    // MathJax draws a formula with hundreds of empty elements, in the colour of the text around it.
    const { violations } = await axe.run({ include, exclude: ["mjx-container"] }, options);
    // axe does not read MathML, as screen readers do, and so takes a formula for an empty text.
    const isFormula = ({ target }) => document.querySelector(target).querySelector("math");
    return violations.flatMap(({ id, help, nodes }) => {
        const node = nodes.find(node => !(id.startsWith("empty-") && isFormula(node)));
        return node ? `${help} (axe: ${id}): ${node.html}` : [];
    });
}"""
# To measure every word of a page takes axe seconds. So it gets the first and the last text of each
# new look: its tag, colours and type, the backgrounds and opacities under it, and the screen.
SAMPLES = """known => {
    const grounds = new Map(), first = new Map(), last = new Map();
    for (const tag of document.querySelectorAll("body, body :not(mjx-container *)")) {
        const style = getComputedStyle(tag);
        const clear = style.backgroundColor == "rgba(0, 0, 0, 0)" && style.opacity == "1";
        const own = clear ? "" : style.backgroundColor + style.opacity;
        grounds.set(tag, (grounds.get(tag.parentElement) ?? "") + own);
        const hasWord = [...tag.childNodes].some(node => /\\w\\w/.test(node.nodeValue ?? ""));
        if (!hasWord || !tag.checkVisibility({ visibilityProperty: true })) continue;
        const { left, right, width } = tag.getBoundingClientRect();
        if (width <= 1 || left < 0 || right > innerWidth) continue;
        const type = [style.color, style.fontSize, style.fontWeight, style.textDecorationLine];
        const around = getComputedStyle(tag.parentElement).color;
        const look = [tag.tagName, ...type, around, grounds.get(tag), innerWidth].join();
        if (known.includes(look)) continue;
        if (!first.has(look)) first.set(look, tag);
        last.set(look, tag);
    }
    return { looks: [...first.keys()], tags: [...new Set([...first.values(), ...last.values()])] };
}"""

passed_looks: list[str] = []


def run(tab: Page, elements: object, options: dict) -> list[str]:
    if not tab.evaluate("'axe' in window"):
        tab.evaluate(Axe().axe_script)
    found = tab.evaluate(RUN, [elements, OPTIONS | options])
    return [" ".join(fault.split())[:220] for fault in found]


def colour_faults(tab: Page) -> list[str]:
    samples = tab.evaluate_handle(SAMPLES, passed_looks)
    looks = samples.get_property("looks").json_value()
    found = run(tab, samples.get_property("tags"), {"runOnly": COLOUR_RULES}) if looks else []
    if not found:
        passed_looks.extend(looks)
    return found


def other_faults(tab: Page) -> list[str]:
    """Those that are the same in both themes."""
    return run(tab, ["html"], {"rules": {rule: {"enabled": False} for rule in COLOUR_RULES}})
