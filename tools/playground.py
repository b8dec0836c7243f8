"""A reader's own copies of the chapters, in a folder that git ignores."""

import shutil
from pathlib import Path

import nbformat
import pairs

COPIED_FROM = "copied_from"  # in a copy's metadata: a digest of the chapter's code at that time


def _is_outdated(copy: Path, code: str) -> bool:
    try:
        return nbformat.read(copy, 4).metadata.get(COPIED_FROM, code) != code
    except (ValueError, nbformat.ValidationError):  # the file is the reader's, whatever it holds
        return False


def fill(folder: Path) -> None:
    """Copy the chapters that `folder` lacks. A file that is there is never written."""
    (folder / "notebooks").mkdir(parents=True, exist_ok=True)
    for page in set(pairs.BOOK.glob("*.md")) - set(pairs.chapters()):  # chapters link to these
        if not (folder / page.name).exists():
            shutil.copy(page, folder)
    outdated = []
    for chapter in pairs.chapters():
        original = pairs.notebook_path(chapter)
        notebook = pairs.unpaired(nbformat.read(original, 4))
        copy = folder / "notebooks" / original.name
        if not copy.exists():
            notebook.metadata[COPIED_FROM] = pairs.digest(notebook)
            nbformat.write(notebook, copy)
        elif _is_outdated(copy, pairs.digest(notebook)):
            outdated.append(copy.name)
    print(f"Your copies are in {folder / 'notebooks'}. Rename or delete one to get it anew.")
    if outdated:
        print(f"The book has changed since these were copied: {', '.join(outdated)}")
