"""A Sphinx extension that puts the downloads on the site, and offers them on each page."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import pairs
from jupyter_cache import get_cache
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from take_home import ARCHIVE, PDF, archive, offers
from take_home.notebooks import REFERENCE, standalone
from take_home.repository import Repository, address_from_environment


def repository(app: Sphinx) -> Repository | None:
    return Repository(app.config.repository_address) if app.config.repository_address else None


def is_chapter(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata[page]


def offer(app: Sphinx, page: str, template: str, context: dict, doctree: Any) -> None:
    if doctree is None:  # the search, the index and the listings of code
        return
    about = Path(page).name, is_chapter(app, page), repository(app)
    context["header_buttons"][:0] = offers.buttons(*about)
    context["body"] += offers.box(*about)


def withdraw_pdf(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """A new build outdates the PDF. Delete it, and have every page written without its links."""
    pdf = Path(app.outdir, PDF)
    if not pdf.exists():
        return []
    pdf.unlink()
    return sorted(env.found_docs)


def executed(app: Sphinx) -> dict[str, NotebookNode]:
    """Each chapter with the outputs that its page shows, by the name of its notebook."""
    settings = app.env.mystnb_config
    cache = get_cache(settings.execution_cache_path)
    notebooks = {}
    for page in sorted(app.env.found_docs):
        if is_chapter(app, page):
            as_sphinx_read_it = nbformat.read(Path(settings.output_folder, f"{page}.ipynb"), 4)
            record = cache.match_cache_notebook(as_sphinx_read_it)
            notebook = pairs.read(Path(app.env.doc2path(page)))
            pairs.copy_outputs(cache.get_cache_bundle(record.pk).nb, notebook)
            notebooks[f"{Path(page).name}.ipynb"] = notebook
    return notebooks


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    with ThreadPoolExecutor(1) as background:
        wheel = background.submit(archive.build_wheel, Path(app.srcdir))
        notebooks = executed(app)
        files = {REFERENCE: archive.reference()}
        beside = [*notebooks, REFERENCE]
        for name, notebook in notebooks.items():
            files[name] = nbformat.writes(standalone(notebook, name, beside, repository(app)))
            single = standalone(notebook, name, [], repository(app))
            nbformat.write(single, Path(app.outdir, "_sources/book", name))
        archive.write(Path(app.outdir, ARCHIVE), app.config.html_title, files, wheel.result())


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("repository_address", address_from_environment(), "html")
    app.connect("env-updated", withdraw_pdf)
    app.connect("html-page-context", offer, priority=600)  # after the theme's own buttons
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
