"""Large files keep every bit, and the work and the memory stay in proportion to the file."""

import contextlib
import sys
import tracemalloc

import numpy as np
import pytest
from marks import slow
from small_files import LIST, ROWS, saved

import qglib as qg

pytestmark = pytest.mark.filterwarnings("error")


def peak_memory(job):
    tracemalloc.start()
    try:
        with contextlib.suppress(ValueError):
            job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def calls(job):
    """The number of calls of functions, a measure of work that no other process disturbs."""
    events = []
    sys.setprofile(lambda *_: events.append(None))
    try:
        with contextlib.suppress(ValueError):
            job()
    finally:
        sys.setprofile(None)
    return len(events)


@pytest.mark.parametrize(
    "row", ["{1!r}", "{0};{1!r};2.5", "{0},{1!r},2", "{0}\t{1:.17E}\t2", "{1!r} GHz", '"{0}",{1!r}']
)
def test_a_long_list_keeps_every_bit_and_names_a_fault_within(tmp_path, row):
    levels = np.sort(np.random.default_rng(0).normal(size=6000))
    lines = [row.format(*pair).replace("E", "D") for pair in enumerate(levels.tolist())]
    lines = [line.replace(".", ",") for line in lines] if ";" in row else lines
    column = 1 if "{0}" in row else None
    assert np.array_equal(qg.read_levels(saved(tmp_path, "\n".join(lines)), column), levels)
    lines[2500] = lines[2500].replace("-", "-1-", 1)
    with pytest.raises(ValueError, match="line 2501: "):
        qg.read_levels(saved(tmp_path, "\n".join(lines)), column)


@pytest.mark.parametrize(
    ("unit", "fault", "message"),
    [
        ("", "1.5e999", "too large"),
        ("", "nan", "not a plain real number"),
        ("", "Run 2", "two lists"),
        (" GHz", "2.5 MHz", "unit"),
        (" GHz", "2.5", "unit"),
    ],
)
@pytest.mark.parametrize("place", [1999, 2100])
def test_a_fault_far_down_a_list(tmp_path, unit, fault, message, place):
    lines = [f"{j}.5{unit}" for j in range(3500)]
    lines[place] = fault
    with pytest.raises(ValueError, match=f"line {place + 1}: .*{message}"):
        qg.read_levels(saved(tmp_path, "\n".join(lines)))


def test_two_long_lists_with_a_blank_line_between_them(tmp_path):
    block = "".join(f"{j}.5\n" for j in range(2500))
    with pytest.raises(ValueError, match="line 2502: .* two lists"):
        qg.read_levels(saved(tmp_path, f"{block}\n{block}"))


def test_a_quoted_cell_may_run_from_one_batch_into_the_next(tmp_path):
    rows = [f'{j}.5,"one\ntwo\nthree"' for j in range(1500)]
    assert len(qg.read_levels(saved(tmp_path, "\n".join(["k,note", *rows])))) == 1500


@pytest.mark.parametrize(("end", "per_byte"), [("\n", 10), slow(" ", 30)])
def test_memory_keeps_to_its_estimate(tmp_path, end, per_byte):
    qg.read_levels(saved(tmp_path, LIST))  # compiles the patterns
    levels = [f"{j}.125" for j in range(100_000)]
    path = saved(tmp_path, end.join(levels))
    assert peak_memory(lambda: qg.read_levels(path)) < per_byte * path.stat().st_size
    assert qg.read_levels(path).tolist() == list(map(float, levels))


GROWING = {
    "brackets": lambda n: "(" * n + "\n" + ROWS,
    "nested edges": lambda n: (
        "<graphml><graph>" + "<edge>" * n + "</edge>" * n + "</graph></graphml>"
    ),
    "subtotals": lambda n: "A,B,1\nSubtotal,,1\n" * n,
    "columns of flux": lambda n: "from,to,length" + ",flux" * n + "\n" + ROWS * (n // 10),
}
COSTLY = ["subtotals", "columns of flux"]


@pytest.mark.parametrize("name", [slow(name) if name in COSTLY else name for name in GROWING])
def test_work_and_memory_grow_in_proportion(tmp_path, name):
    def read(size):
        path = saved(tmp_path, GROWING[name](size))
        return lambda: qg.read_graph(path)

    for measure in calls, peak_memory:
        assert measure(read(4000)) < 3 * measure(read(2000))


def test_entities_are_refused_before_they_are_expanded(tmp_path):
    doctype = f'<!DOCTYPE graphml [<!ENTITY x "{"x" * 100_000}">]>'
    path = saved(tmp_path, f"{doctype}<graphml>{'&x;' * 1000}</graphml>")
    with pytest.raises(ValueError, match="DOCTYPE"):
        qg.read_graph(path)
    assert peak_memory(lambda: qg.read_graph(path)) < 20 * path.stat().st_size


@pytest.mark.parametrize(("read", "size"), [(qg.read_graph, 51e6), (qg.read_levels, 401e6)])
def test_a_file_past_the_stated_size_is_not_opened(tmp_path, monkeypatch, read, size):
    monkeypatch.setattr(qg.limits, "memory", qg.limits.memory / 1000)
    path = saved(tmp_path, b"1" * int(size / 1000))
    with pytest.raises(ValueError, match="too large"):
        read(path)
    assert peak_memory(lambda: read(path)) < path.stat().st_size / 2


def test_a_very_long_row_is_read_or_refused_before_it_is_cut(tmp_path, monkeypatch):
    path = tmp_path / "data.txt"
    np.savetxt(path, np.arange(6000).reshape(2, -1) + 0.5, "%g")
    assert qg.read_levels(path, -1).tolist() == [2999.5, 5999.5]
    monkeypatch.setattr(qg.limits, "memory", 20 * path.stat().st_size)
    with pytest.raises(ValueError, match="cutting the lines .* too large"):
        qg.read_levels(path, -1)
