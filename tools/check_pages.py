"""Open each built page in headless Chromium, with no network, and report what a reader would miss.

Usage: python tools/check_pages.py [FOLDER]. The default is _build/html.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from matplotlib.image import imread

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--virtual-time-budget=30000",
    "--dump-dom",
]


def render(page: Path) -> BeautifulSoup:
    """Return the page as it stands after its scripts have run."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        sys.exit("chromium is not on PATH")
    sandbox = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [browser, *FLAGS, *sandbox, f"--user-data-dir={profile}", page.as_uri()]
        result = subprocess.run(command, capture_output=True, check=True, timeout=300)
    return BeautifulSoup(result.stdout.decode(), "html.parser")


def formula_faults(dom: BeautifulSoup) -> list[str]:
    """Formulas that MathJax rejected, did not reach, or set with an unknown macro."""
    faults = [f"formula error: {tag.get('data-mjx-error')}" for tag in dom.select("mjx-merror")]
    faults += [f"unknown macro: {tag.text}" for tag in dom.select("mtext[mathcolor=red]")]
    raw = [tag for tag in dom.select("article .math") if not tag.select("mjx-container")]
    faults += [f"formula not rendered: {tag.text:.60}" for tag in raw]
    for text in dom.select_one("article").find_all(string=lambda text: "$" in text):
        if not text.find_parent(["pre", "code", "script", "mjx-container"]):
            faults.append(f"stray dollar sign: {text:.60}")
    return faults


def file_faults(page: Path, pages: dict[Path, BeautifulSoup]) -> list[str]:
    """Images, scripts, styles, links and anchors that lead nowhere."""
    faults = []
    for tag in pages[page].select("a[href], img[src], script[src], link[rel=stylesheet]"):
        address = tag.get("href") or tag["src"]
        parts = urlsplit(address)
        anchor = unquote(parts.fragment)
        target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
        if parts.scheme or parts.netloc:
            if tag.name != "a" and parts.scheme not in ("data", "file"):
                faults.append(f"needs the network: {address}")
        elif not target.is_file():
            faults.append(f"missing file: {address}")
        elif tag.name == "img" and (tag.get("alt", "").endswith(".png") or not imread(target).size):
            faults.append(f"image empty or without alt text: {address}")
        elif anchor and target in pages and not pages[target].find(id=anchor):
            faults.append(f"missing anchor: {address}")
    return faults


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else "_build/html").resolve()
    paths = sorted(folder.glob("book/*.html"))
    if not paths:
        sys.exit(f"no pages in {folder}: run make book")
    with ThreadPoolExecutor(2) as pool:
        pages = dict(zip(paths, pool.map(render, paths), strict=True))
    found = [
        f"{page.name}: {fault}"
        for page in paths
        for fault in formula_faults(pages[page]) + file_faults(page, pages)
    ]
    formulas = sum(len(dom.select("mjx-container")) for dom in pages.values())
    print(*found, f"{len(paths)} pages, {formulas} formulas, {len(found)} faults", sep="\n")
    sys.exit(bool(found))
