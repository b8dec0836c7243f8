"""Runs inside a kernel that several chapters share, and hides each chapter from the next.

Importing this module notes the settings of a new kernel, and `restore` brings them back.
"""

import dataclasses
import os
import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
from IPython import get_ipython
from matplotlib_inline.backend_inline import set_matplotlib_formats

import qglib

plt.close(plt.figure())  # the first figure starts the backend, which has settings of its own

FOLDER = os.getcwd()
ENVIRONMENT = dict(os.environ)
IMPORT_PATH = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
WARNING_FILTERS = list(warnings.filters)
NUMPY_ERRORS = np.geterr()
NUMPY_PRINTING = np.get_printoptions()
STYLE = plt.rcParams.copy()
LIMITS = dataclasses.asdict(qglib.limits)


def restore() -> None:
    os.chdir(FOLDER)
    os.environ.clear()
    os.environ.update(ENVIRONMENT)
    sys.path[:] = IMPORT_PATH

    warnings.resetwarnings()  # this also forgets which warnings were already shown
    warnings.filters[:] = WARNING_FILTERS

    np.seterr(**NUMPY_ERRORS)
    np.set_printoptions(**NUMPY_PRINTING)

    plt.close("all")
    plt.rcParams.update(STYLE)
    set_matplotlib_formats("png")

    for name, value in LIMITS.items():
        setattr(qglib.limits, name, value)
    get_ipython().reset()
