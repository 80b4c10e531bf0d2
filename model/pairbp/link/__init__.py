"""Constellations, channels and error-rate sweeps."""
