"""Images, scripts, styles, links and anchors that lead nowhere."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from playwright.sync_api import Page

ADDRESSES = """() => {
    const tags = document.querySelectorAll("a[href], img[src], script[src], link[rel=stylesheet]");
    return [...tags].map(tag => [tag.matches("a"), tag.getAttribute(tag.src ? "src" : "href")]);
}"""


def faults(tab: Page, page: Path) -> list[str]:
    found = []
    ids: dict[Path, list[str]] = {}
    for is_link, address in tab.evaluate(ADDRESSES):
        parts = urlsplit(address)
        target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
        if parts.scheme or parts.netloc:
            if not is_link and parts.scheme not in ("data", "file"):
                found.append(f"needs the network: {address}")
        elif not target.is_file():
            found.append(f"missing file: {address}")
        elif parts.fragment and target.suffix == ".html":
            if target not in ids:
                ids[target] = re.findall(r' id="([^"]+)"', target.read_text("utf-8"))
            if unquote(parts.fragment) not in ids[target]:
                found.append(f"missing anchor: {address}")
    return found
