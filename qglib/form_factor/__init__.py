"""The form factor K(τ), three ways.

eigenvalue_form_factor, peak_weight
    From a list of levels: K smoothed in τ, and the weight of a δ peak.
eigenphase_form_factor, sampled_class_amplitude
    From the traces of U, at sampled edge phases.
exact_form_factor, class_amplitude, class_amplitudes
    From the sum over all periodic orbits.
Estimate
    What the first two ways return: a value with its standard error.
"""

from qglib.form_factor.eigenphases import eigenphase_form_factor, sampled_class_amplitude
from qglib.form_factor.eigenvalues import eigenvalue_form_factor, peak_weight
from qglib.form_factor.estimate import Estimate
from qglib.form_factor.exact import class_amplitude, class_amplitudes, exact_form_factor

__all__ = [
    "Estimate",
    "class_amplitude",
    "class_amplitudes",
    "eigenphase_form_factor",
    "eigenvalue_form_factor",
    "exact_form_factor",
    "peak_weight",
    "sampled_class_amplitude",
]
