"""How qglib compiles its kernels."""

import ast
import functools
import pickle
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from qglib._support import display

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]  # the folder that holds the package
_MARK = "_qglib_"  # between a kernel's name and the checksum of its sources


def _source(module: str) -> Path | None:
    path = _ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py"]), None)


@functools.cache
def _imports(source: Path) -> set[Path]:
    """The package's files from which this one takes a name."""

    def found() -> Iterator[Path | None]:
        for statement in ast.parse(source.read_bytes()).body:
            if isinstance(statement, ast.ImportFrom) and str(statement.module).startswith("qglib"):
                module = str(statement.module)
                for taken in statement.names:
                    yield _source(f"{module}.{taken.name}") or _source(module)

    return set(filter(None, found()))


def sources(module: str) -> set[Path]:
    """The file of a module, and all that it imports from the package, directly or not."""
    reached: set[Path] = set()
    new = set(filter(None, [_source(module)]))
    while new:
        reached |= new
        new = set().union(*map(_imports, new)) - reached
    return reached


@functools.cache
def _checksum(module: str) -> int:
    """numba watches a kernel's own file, but not the functions, constants and tuples it imports."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(sources(module))))


class _Announcer(event.Listener):
    """Says once why a first call is slow. numba sends no event for a kernel found in its cache."""

    announced = False

    def on_start(self, start: Any) -> None:
        name = getattr(start.data["dispatcher"], "__qualname__", "")
        if _MARK in name and not self.announced:
            self.announced = True
            display.tell("qglib is compiling its kernels, which can take a minute. They are kept.")

    def on_end(self, end: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: F) -> F:
    """Compile an entry point: cached, without the GIL, with NumPy's rules for division by zero."""
    if numba.config.DISABLE_JIT:
        return cast(F, _refuse_uncompiled)
    function.__qualname__ += f"{_MARK}{_checksum(function.__module__):08x}"  # its name in the cache
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return numba.njit(**options)(function)
    dispatcher.compile = functools.partial(
        _compile, dispatcher.compile, dispatcher.stats.cache_path
    )
    return dispatcher


def _refuse_uncompiled(*arguments: Any) -> NoReturn:
    raise RuntimeError(
        "qglib's kernels run only when numba compiles them: "
        "unset NUMBA_DISABLE_JIT and start Python again"
    )


def _compile(load_or_compile: Callable[[Any], Any], folder: str, signature: Any) -> Any:
    try:
        return load_or_compile(signature)
    except (EOFError, pickle.UnpicklingError) as error:
        raise OSError(
            f"a file of compiled code is damaged, as by a full disk: delete the folder {folder}, "
            "and qglib will compile it again"
        ) from error


def inline(function: F) -> F:
    """Compile a helper of kernels that allocates nothing. Constant arguments specialise it."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(forceinline=True, error_model="numpy", **options)(function)


def also_compiled(function: F) -> F:
    """Let kernels call a function that stays plain Python for all other callers."""
    return register_jitable(forceinline=True, error_model="numpy")(function)
