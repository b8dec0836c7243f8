"""What the tools must know of the machine that they run on."""

import io
import os
import sys
from pathlib import Path

FILES_PER_KERNEL = 32  # the sockets and pipes that its client holds open
FILES_IN_RESERVE = 48


def kernel_count() -> int:
    """One for each core, as far as the limit on open files allows. A Mac's limit is 256."""
    cores = os.cpu_count() or 1
    if sys.platform == "win32":
        return cores
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if limit == resource.RLIM_INFINITY:
        return cores
    room = (limit - FILES_IN_RESERVE) // FILES_PER_KERNEL
    return max(min(cores, room), 1)


def python_in(environment: Path) -> Path:
    """The interpreter of a virtual environment."""
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def print_in_utf8() -> None:
    """Let this process and its children print τ and K₅, which Windows' code pages lack."""
    os.environ["PYTHONIOENCODING"] = "utf-8"
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
