"""Random files with only such trimmings as the docs promise to read. None may be refused."""

import random

import numpy as np

TITLES = [
    "My cables",
    "Measured on 2024-05-01",
    "Run 2",
    "Sample B, second sweep",
    "Temperature 21.5 C",
    "A small ring network",
    "Lengths of the cables",
    "Energy levels",
    "166Er resonances (Liou et al., 1972)",
    "Größe: klein; Labor 3",
]
COMMENTS = ["# run 3, cold", "% from the log book", "! Fortran output", "// 2 of 5", "#comment"]
NOTES = ["Measured by hand", "End of data", "Source: log book 7, page 12"]
TOTALS = ["Total", "Sum", "Summe", "TOTAL:"]
EDGE_HEADERS = [
    ["from", "to", "length"],
    ["Source", "Target", "Weight"],
    ["u", "v", "L (m)"],
    ["von", "nach", "Länge [mm]"],
    ["a", "b", "distance"],
]
LEVEL_HEADERS = ["k", "f (GHz)", "E [µeV]", "Frequency", "energy"]
VERTICES = [
    range(12),
    range(101, 113),
    "ABCDEFGHIJKL",
    [f"n{i}" for i in range(12)],
    [
        "Köln",
        "Bonn",
        "Trier",
        "Mainz",
        "Ulm",
        "Kiel",
        "Jena",
        "Hof",
        "Gera",
        "Essen",
        "Celle",
        "Aue",
    ],
]


def save(seed, path):
    """Write the file of this seed. Return its edges, or None for levels, and its numbers."""
    rng = random.Random(seed)
    separator = rng.choice([",", ", ", ";", "\t", "|", " ", "   "])
    mark = "." if "," in separator else rng.choice(".,")
    digits = rng.choice([2, 4, 6])
    unit = rng.choice(["", "", "", " m" if seed % 2 else " GHz"])
    has_index = rng.random() < 0.3
    if seed % 2:
        names = rng.choice(VERTICES)
        size = rng.randint(4, 12)
        edges = [(names[rng.randrange(i)], names[i]) for i in range(1, size)]
        numbers = [round(rng.uniform(0.5, 90), digits) for _ in edges]
        rows = [[str(u), str(v)] for u, v in edges]
        header = rng.choice(EDGE_HEADERS)
    else:
        edges = None
        spacings = [rng.uniform(0.1, 3) for _ in range(rng.randint(100, 150))]
        numbers = (30 + np.cumsum(spacings)).round(digits).tolist()
        rows = [[] for _ in numbers]
        header = [rng.choice(LEVEL_HEADERS)]

    def cell(number):
        return f"{number:.{digits}f}".replace(".", mark) + unit

    rows = [[*row, cell(number)] for row, number in zip(rows, numbers, strict=True)]
    if has_index:
        rows = [[str(i), *row] for i, row in enumerate(rows, 1)]
        header = ["No.", *header]
    width = len(header)
    if rng.random() < 0.3:
        gap = [""] * (width - 2) if separator.strip(" ") else []
        if width > 1 or not separator.strip(" "):
            rows.append([rng.choice(TOTALS), *gap, cell(sum(numbers))])
    if has_index or rng.random() < 0.6:
        rows.insert(0, list(map(rng.choice([str, str.upper, str.lower]), header)))
    lines = [separator.join(row) for row in rows]
    for extra in rng.sample([*COMMENTS, "", "", separator * (width - 1)], rng.randint(0, 3)):
        lines.insert(rng.randint(0, len(lines)), extra)
    lines = rng.sample(TITLES, rng.randint(0, 2)) + lines + rng.sample(NOTES, rng.randint(0, 1))
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines).replace("Μ", "µ")
    path.write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return edges, numbers
