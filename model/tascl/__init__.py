"""The Python model of the two-staged adaptive SCL polar decoder."""

__version__ = "0.1.0"
