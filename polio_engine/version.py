"""The release number, shown on every output."""

__version__ = "1.0.0"
