"""A Sphinx extension that links each name of qglib in the prose to its entry on the API page."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

API = Path(__file__).resolve().parents[1] / "api.md"
ENTRY = re.compile(r"\[`(\w+)`\]\(#(qglib[\w.]+)\)")  # in the table that opens that page
CALL = re.compile(r"(?:qg\.|plotting\.)?(\w+)(?:\(.*\))?", re.DOTALL)


def link_names(app: Sphinx, doctree: nodes.document) -> None:
    if Path(app.env.docname).name == API.stem:
        return
    entries = dict(ENTRY.findall(API.read_text("utf-8")))
    for code in list(doctree.findall(nodes.literal)):
        call = CALL.fullmatch(code.astext())
        if call and call[1] in entries and isinstance(code.parent, nodes.paragraph):
            address = f"{API.stem}.html#{entries[call[1]]}"
            code.replace_self(
                nodes.reference("", "", code.deepcopy(), refuri=address, internal=True)
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", link_names, priority=600)  # after plain_markdown's own links
    return {"parallel_read_safe": True, "parallel_write_safe": True}
