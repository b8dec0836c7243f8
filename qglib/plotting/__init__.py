"""Figures. This is the only part of qglib that imports matplotlib."""
