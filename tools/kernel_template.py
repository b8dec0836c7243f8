"""Import what every chapter imports, and then fork new kernels from that state.

The imports take a new kernel two seconds, which is a third of a typical chapter. This process
runs no chapter itself, so each kernel still starts with nothing from another.

`forking` is the other end. Each line that it sends holds a folder and a kernel's arguments, and
the answer is the id of that kernel's process.
"""

import gc
import importlib
import json
import os
import signal
import sys

import numba
from ipykernel.kernelapp import IPKernelApp

SHARED = ["ipykernel.debugger", "qglib.plotting.notebook"]


def prepare() -> None:
    if not sys.flags.safe_path:
        del sys.path[0]  # this script's folder, which a reader's kernel does not search
    # A kernel would set this before any cell could import matplotlib.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    for name in SHARED:
        importlib.import_module(name)
    numba.njit(lambda: 0)()  # numba loads most of itself at the first call
    gc.freeze()  # a search for garbage would make each kernel copy all this memory


def fork_on_request() -> tuple[str, list[str]]:
    """Return only in a new process, with its request. This one ends when the requests do."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # leave no trace of a kernel that has ended
    for request in sys.stdin:
        if child := os.fork():
            print(child, flush=True)
        else:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return json.loads(request)
    sys.exit()


def become_kernel(folder: str, arguments: list[str]) -> None:
    os.setsid()  # so that stopping the kernel stops what it has started, and nothing else
    os.chdir(folder)
    with open(os.devnull, "r+b") as nowhere:  # the requests and answers are not the kernel's
        for stream in sys.stdin, sys.stdout:
            os.dup2(nowhere.fileno(), stream.fileno())
    IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())


if __name__ == "__main__":
    prepare()
    become_kernel(*fork_on_request())
