"""A Sphinx extension that lets a displayed formula wrap, and sets its number beside it as text.

MathJax 3 breaks no lines. So a formula is cut into pieces, which the browser wraps like words.
It is cut at each \\qquad and at each end of a line of its source, unless a group is open there.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

TAG = re.compile(r"\\tag\{(.+?)\}")
CUT = re.compile(r"(\s*\\qquad\s*|\n)")
OPENS = re.compile(r"(?<!\\)\{|\\begin\b|\\left\b")
CLOSES = re.compile(r"(?<!\\)\}|\\end\b|\\right\b")


def pieces(tex: str) -> list[nodes.inline]:
    result = []
    text = ""
    parts = CUT.split(tex.strip())
    for part, cut in zip(parts[::2], [*parts[1::2], ""], strict=True):
        text += part
        if len(OPENS.findall(text)) > len(CLOSES.findall(text)):
            text += cut
            continue
        runs_on = "{}" if cut == "\n" else ""  # this keeps the spaces round a sign at the cut
        formula = nodes.math("", rf"\displaystyle {text}{runs_on}")
        result.append(nodes.inline("", "", formula, classes=["spaced"] if "qquad" in cut else []))
        text = runs_on
    return result


def wrap(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for block in list(doctree.findall(nodes.math_block)):
        body = nodes.inline("", "", *pieces(TAG.sub("", block.astext())), classes=["pieces"])
        tags = TAG.findall(block.astext())
        numbers = [nodes.inline("", f"({tag})", classes=["number"]) for tag in tags]
        block.replace_self(nodes.container("", body, *numbers, classes=["formula"], is_div=True))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", wrap)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
