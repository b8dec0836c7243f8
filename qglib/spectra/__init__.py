"""Eigenvalues and eigenfunctions. The solver counts the levels exactly, so it loses none.

spectrum, spectrum_between, spectrum_blocks
    The positive wavenumbers: by index, in a window, or a block at a time.
counting_function
    How many of them lie below k.
negative_eigenvalues, zero_multiplicity
    The rest of the spectrum.
energies
    The lowest levels of any sign, in one list.
eigenfunctions, Eigenfunction
    The states at one level.
"""

from qglib.spectra._energies import energies
from qglib.spectra.eigenfunction import Eigenfunction, eigenfunctions
from qglib.spectra.solver import (
    counting_function,
    negative_eigenvalues,
    spectrum,
    spectrum_between,
    spectrum_blocks,
    zero_multiplicity,
)

__all__ = [
    "Eigenfunction",
    "counting_function",
    "eigenfunctions",
    "energies",
    "negative_eigenvalues",
    "spectrum",
    "spectrum_between",
    "spectrum_blocks",
    "zero_multiplicity",
]
