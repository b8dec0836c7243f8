"""Headless Chromium, driven by Playwright, that reaches nothing beyond this machine."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
COMMANDS = [
    "chromium-headless-shell",  # Chromium without its windows, which is quicker
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "microsoft-edge",
    "msedge",
]
MAC_APPLICATIONS = ["Chromium", "Google Chrome", "Microsoft Edge"]
WINDOWS_FOLDERS = ["PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"]
WINDOWS_PROGRAMS = [
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
]


def find_browser() -> str:
    """The program that QGLIB_BROWSER names, or else Chromium, Chrome or Edge in a usual place."""
    if chosen := os.environ.get("QGLIB_BROWSER"):
        return shutil.which(chosen) or sys.exit(f"QGLIB_BROWSER is {chosen}, which is no program")
    places = [*COMMANDS]
    for folder in Path("/Applications"), Path.home() / "Applications":
        places += [str(folder / f"{name}.app/Contents/MacOS/{name}") for name in MAC_APPLICATIONS]
    for folder in filter(None, map(os.environ.get, WINDOWS_FOLDERS)):
        places += [str(Path(folder, program)) for program in WINDOWS_PROGRAMS]
    for place in places:
        if program := shutil.which(place):
            return program
    sys.exit("Found no Chromium, Chrome or Edge. Install one, or set QGLIB_BROWSER to its path.")


@contextmanager
def browser_page() -> Iterator[Page]:
    program = find_browser()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def open_typeset(tab: Page, page: Path) -> None:
    """Open a page of the site, and wait for its formulas and their fonts."""
    tab.goto(page.as_uri())
    if tab.locator("article .math").count():
        tab.wait_for_function("window.MathJax?.startup?.promise")
        tab.evaluate("MathJax.startup.promise")
    tab.evaluate("document.fonts.ready")
