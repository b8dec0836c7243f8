"""Graphs and levels from files. A file is read rightly, or refused with its line and the cause.

The modules follow a table from its bytes to its numbers, and each answers one question.

1. `text`: which lines does the file have?
2. `separator` and `rows`: which separator cuts them into cells?
3. `table`: where do the data start, and what are the columns called?
4. `edge_table` and `levels`: which columns are meant?
5. `records`: which rows are data, and which are titles, notes or totals?
6. `numerals`: which number does a cell hold?

`names` knows the usual names of columns and totals. `graphml` reads the one other format, and
`graphs` builds the graph from either.
"""

from qglib.files.graphs import read_graph
from qglib.files.levels import read_levels

__all__ = ["read_graph", "read_levels"]
