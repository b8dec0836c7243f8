"""Notices and progress bars, which appear only if a person is watching."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TextIO, TypeVar

from tqdm import tqdm

Result = TypeVar("Result")

_BAR_DELAY = 2.0  # seconds before a progress bar appears


def _watched_stream() -> TextIO | None:
    """Where a person would see a notice: in a terminal, or a notebook that could ask for input.

    A notebook gives stderr a pink ground, which would stay when a bar has gone.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):  # book builds and nbval run their cells with input forbidden
        request: Any = shell.kernel.get_parent()  # type: ignore[union-attr]
        return sys.stdout if request.get("content", {}).get("allow_stdin") else None
    return sys.stderr if sys.stderr is not None and sys.stderr.isatty() else None


def tell(notice: str) -> None:
    """Print `notice`, if a person is watching."""
    if stream := _watched_stream():
        print(notice, file=stream, flush=True)


class _Bar(tqdm):
    """A bar without tqdm's monitor thread and process lock, which would fix the start method."""

    monitor_interval = 0
    _lock = threading.RLock()


def progress(
    items: Iterable[Result],
    total: int,
    label: str,
    unit: str = "steps",
    size: Callable[[Result], int] = lambda item: 1,
) -> Iterator[Result]:
    """Yield `items`, with a progress bar if they take long and a person is watching.

    The bar counts to `total`, and an item is worth `size(item)` of its `unit`.
    """
    stream = _watched_stream()
    if stream is None:
        yield from items
        return
    style = {"unit": f" {unit}", "unit_scale": total >= 10_000, "leave": False, "miniters": 1}
    with _Bar(desc=label, total=total, delay=_BAR_DELAY, file=stream, **style) as bar:
        for item in items:
            bar.update(size(item))
            yield item
