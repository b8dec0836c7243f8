"""The time to read a million levels, over that of numpy.loadtxt on the plainest form of them."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from baseline import seconds

import qglib as qg

FORMS = {  # a row from the index and the level, and the end of a row
    "one to a line": ("{1!r}", "\n"),
    "with an index": ("{0},{1!r}", "\n"),
    "with a unit": ("{1!r} GHz", "\n"),
    "on one line": ("{1!r}", " "),
    "with a quoted index, as from R": ('"{0}",{1!r}', "\n"),
    "with a label": ("TM{0} {1!r}", "\n"),
}


def report():
    print("Reading a million levels, over the time of numpy.loadtxt on a plain list")
    levels = np.cumsum(np.random.default_rng(0).exponential(size=10**6)).tolist()
    with tempfile.TemporaryDirectory() as folder:
        plain, path = Path(folder, "plain.txt"), Path(folder, "levels.txt")
        plain.write_text("\n".join(map(repr, levels)), "utf-8")
        for name, (row, end) in FORMS.items():
            path.write_text(end.join(map(row.format, range(len(levels)), levels)), "utf-8")
            baseline = seconds(partial(np.loadtxt, plain))
            print(f"  {name:32} {seconds(partial(qg.read_levels, path), 2) / baseline:5.1f}")
