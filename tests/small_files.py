"""The small graph and the short list that the readers' tests write in many ways."""

from pathlib import Path

INPUTS = Path(__file__).parent / "inputs"
EDGES = (("A", "B"), ("C", "A"), ("B", "C"), ("C", "B"))
LENGTHS = [1.137, 1.583, 0.921, 1.291]
ROWS = "A,B,1.137\nC,A,1.583\nB,C,0.921\nC,B,1.291\n"
SPACED = ROWS.replace(",", " ")
LEVELS = [1.0131, 1.0342, 1.0719, 1.0866]
LIST = "1.0342\n1.0131\n1.0719\n1.0866\n"
TABLE = "1\t1.0131\t2.1\n2\t1.0342\t1.8\n3\t1.0719\t2.4\n4\t1.0866\t2.0\n"


def saved(folder, content):
    path = folder / "data.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def each_edge(pattern):
    """A row for each edge, from its two vertices, its length and its index."""
    rows = zip(EDGES, LENGTHS, strict=True)
    return "".join(pattern.format(*edge, x, i) + "\n" for i, (edge, x) in enumerate(rows))


def each_level(pattern):
    """A row for each level, from the level and its number."""
    return "".join(pattern.format(k, j) + "\n" for j, k in enumerate(LEVELS, 1))
