"""Random graphs and lists of levels, saved by csv, pandas, NumPy and networkx, and then damaged.

For a long campaign, run ``python tests/written_files.py 20000``. It prints the share of each
outcome, and the seed of any file that crashed a reader, or was read wrongly.
"""

import csv
import random
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

import qglib as qg

ODD_NAMES = [
    "Max",
    "min",
    "Nan",
    "Sum",
    "Total",
    "m",
    "in",
    "u",
    "New York",
    "O'Hare",
    "a,b",
    "x;y",
]
ODD_NAMES += ['5" pipe', "#1", "J$1_$2", "Łódź", "1a", "(0, 1)", "E1", "length", "5 % loss", "東京"]
NOTES = ["ok", "", "see log 2", "old, bent", 'a "b"', "two\nlines", "max", "m", "0+", "n/a", "#f0a"]
ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("u", "v"),
    ("a", "b"),
    ("i", "j"),
    ("Node 1", "Node 2"),
]
LENGTH_NAMES = ["length", "Length (m)", "L", "weight", "metres", "distance", "length_km", "Länge"]
LEVEL_NAMES = ["k", "f (GHz)", "energy", "E_n", "Frequency [Hz]", "level", "resonance energy"]


FAULTS = ("wrong", "crashed")


class Saved(NamedTuple):
    """The reader, its options, and what it should return."""

    reader: str
    options: dict
    expected: list


def _numbers(rng, count):
    """Positive numbers with at most six digits, which every format below keeps."""
    if rng.random() < 0.15:
        return [rng.randint(1, rng.choice([9, 999])) for _ in range(count)]
    digits = rng.choice([1, 2, 3, 3, 4])
    return [round(rng.uniform(0.5, rng.choice([3, 99])), digits) for _ in range(count)]


def _edges(rng):
    size = rng.randint(3, 12)
    first = rng.choice([0, 0, 1, 100])
    names = rng.choice(
        [
            range(first, first + size),
            range(first, first + size),
            rng.sample(range(10**9), size),
            "ABCDEFGHIJKL",
            [f"n{i}" for i in range(size)],
            rng.sample(ODD_NAMES, size),
        ]
    )
    parent = rng.choice([lambda i: i - 1, lambda i: 0, rng.randrange, rng.randrange])
    pairs = [(parent(i), i) for i in range(1, size)]  # a path, a star or any tree
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.choice([0, 1, 6]))]
    return [(names[u], names[v]) for u, v in pairs]


def _with_extras(rng, columns, count):
    start = rng.choice([0, 1, 1, 17])
    extras = {
        rng.choice(["id", "n", "row", "No."]): list(range(start, start + count)),
        rng.choice(["error", "width", "Q"]): _numbers(rng, count),
        rng.choice(["note", "kind"]): rng.choices(NOTES, k=count),
        "label": rng.sample(ODD_NAMES, count),
        "loss": [rng.choice([0.25, np.nan, "STABLE"]) for _ in range(count)],
        "pole": [complex(x, -0.01) for x in _numbers(rng, count)],
    }
    items = list(columns.items())
    for place, name in enumerate(extras):
        if rng.random() < (0.3 if place == 0 else 0.12):
            items.insert(0 if place == 0 else rng.choice([0, 9, 9]), (name, extras[name]))
    return dict(items)


def _by_csv(rng, path, columns, has_header):
    options = {
        "delimiter": rng.choice(",,;\t| "),
        "quoting": rng.choice([csv.QUOTE_MINIMAL] * 2 + [csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
        "lineterminator": rng.choice(["\r\n", "\n"]),
    }
    with path.open("w", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]), newline="") as file:
        writer = csv.writer(file, **options)
        if rng.random() < 0.2:
            writer.writerow([rng.choice(["Measured on 2024-05-01", "My data", "# run 3, cold"])])
        if has_header:
            writer.writerow(columns)
            if rng.random() < 0.2:
                writer.writerow(type(values[0]).__name__ for values in columns.values())
        writer.writerows(zip(*columns.values(), strict=True))
    return 0


def _by_pandas(rng, path, columns, has_header):
    frame = pd.DataFrame(columns)
    start = rng.choice([0, 0, 0, 1, 40])
    frame.index = range(start, start + len(frame))
    has_index = rng.random() < 0.6
    separator = rng.choice(",,,;\t ")
    is_whole_list = frame.shape[1] == 1 and not (frame.select_dtypes("number") % 1).any(axis=None)
    if not has_header and not is_whole_list and rng.random() < 0.3:  # or 0 would be a level
        frame.columns = range(len(columns))
        has_header = True
    frame.to_csv(
        path,
        sep=separator,
        header=has_header,
        index=has_index,
        index_label=rng.choice([None, None, False, "index"]),
        decimal="," if separator != "," and rng.random() < 0.3 else ".",
        float_format=rng.choice([None, None, "%.4f", "%.6e"]),
        na_rep=rng.choice(["", "NA"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_NONNUMERIC]),
    )
    return int(has_index)


def _by_numpy(rng, path, columns, has_header):
    if any(isinstance(x, str | complex) for values in columns.values() for x in values):
        return _by_csv(rng, path, columns, has_header)
    separator = rng.choice([" ", " ", ",", "\t", ", "])
    np.savetxt(
        path,
        np.array(list(columns.values())).T,
        fmt=rng.choice(["%.18e", "%.10g", "%16.6f"]),
        delimiter=separator,
        header=rng.choice([separator, separator, " "]).join(columns) if has_header else "",
        comments=rng.choice(["# ", "# ", "", "% "]),
        encoding="utf-8",
    )
    return 0


def _save_table(rng, path, columns, name, argument):
    """Save the columns among others, and return the options that a user might pass."""
    columns = _with_extras(rng, columns, len(columns[name]))
    has_header = rng.random() < 0.7
    shift = rng.choice([_by_csv, _by_pandas, _by_numpy])(rng, path, columns, has_header)
    by_number = {argument: list(columns).index(name) + shift}
    return rng.choice([{}, {}, {argument: name} if has_header else by_number, by_number])


def _by_networkx(rng, path, edges, lengths):
    name = rng.choice(["weight", "length"])
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(*e, x) for e, x in zip(edges, lengths, strict=True)], name)
    rng.choice(
        [
            lambda: nx.write_graphml(graph, path, named_key_ids=rng.random() < 0.5),
            lambda: nx.write_edgelist(graph, path, delimiter=rng.choice(" \t"), data=[name]),
            lambda: nx.to_pandas_edgelist(graph).to_csv(path, index=rng.random() < 0.5),
            lambda: rng.choice([nx.write_edgelist, nx.write_gml, nx.write_gexf])(graph, path),
        ]
    )()
    return {}


def save(seed, path):
    """Write the file of this seed."""
    rng = random.Random(seed)
    if seed % 2:
        levels = sorted(_numbers(rng, rng.randint(3, 20)))
        if rng.random() < 0.2:
            rng.shuffle(levels)
        name = rng.choice(LEVEL_NAMES)
        options = _save_table(rng, path, {name: levels}, name, "column")
        return Saved("read_levels", options, sorted(levels))
    edges = _edges(rng)
    lengths = _numbers(rng, len(edges))
    if rng.random() < 0.2:
        options = _by_networkx(rng, path, edges, lengths)
    else:
        name = rng.choice(LENGTH_NAMES)
        columns = dict(zip(rng.choice(ENDS), zip(*edges, strict=True), strict=True))
        options = _save_table(rng, path, columns | {name: lengths}, name, "length")
    expected = sorted((str(u), str(v), x) for (u, v), x in zip(edges, lengths, strict=True))
    return Saved("read_graph", options, expected)


def damage(seed, path):
    """Cut the file short, or change, drop, repeat or insert a few bytes."""
    rng = random.Random(seed)
    data = bytearray(path.read_bytes())
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(data))
        end = rng.choice([at, at + 1, at + 1, at + rng.randint(2, 30), len(data)])
        marks = [*b"\"',;|\t \n\r#%.-+eE09()[]{}<>/=\0\xff"]
        junk = bytes(rng.choices(marks, k=rng.randint(1, 3)))
        data[at:end] = rng.choice([b"", junk, junk, data[at:end] * 2, rng.randbytes(2)])
    path.write_bytes(data)


def outcome(saved, path):
    """Return "right", "refused", or one of `FAULTS`. A warning counts as a crash."""
    with warnings.catch_warnings(action="error"):
        try:
            result = getattr(qg, saved.reader)(path, **saved.options)
        except Exception as error:
            is_message = type(error) is ValueError and str(error).startswith(path.name)
            return "refused" if is_message else "crashed"
    if saved.reader == "read_graph":
        edges = zip(result.edges, result.lengths, strict=True)
        result = sorted((str(u), str(v), x) for (u, v), x in edges)
    return "right" if list(result) == saved.expected else "wrong"


def campaign(seeds, path):
    """Return the outcome of each seed's file, sound and damaged, and the longest time for one."""
    sound, damaged = {}, {}
    longest = 0.0
    for seed in seeds:
        saved = save(seed, path)
        sound[seed] = outcome(saved, path)
        damage(seed, path)
        start = time.process_time()
        damaged[seed] = outcome(saved, path)
        longest = max(longest, time.process_time() - start)
    return sound, damaged, longest


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(*map(int, sys.argv[1:]))
        sound, damaged, longest = campaign(seeds, Path(folder, "data.txt"))
    for kind, count in Counter(sound.values()).most_common():
        print(f"{kind:15} {count:7} {count / len(sound):8.2%}")
    print("damaged and refused:", list(damaged.values()).count("refused"))
    print("damaged and crashed:", [seed for seed in seeds if damaged[seed] == "crashed"])
    print(f"longest time for a damaged file: {longest:.2f} s")
    if faults := [seed for seed in seeds if sound[seed] in FAULTS]:
        sys.exit(f"faults at the seeds {faults}")
