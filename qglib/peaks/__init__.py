"""The peaks of the form factor at τ = m/2: their amplitudes, and how these fall with m."""

from qglib.peaks.amplitude import peak_amplitude
from qglib.peaks.decay import peak_decay

__all__ = ["peak_amplitude", "peak_decay"]
