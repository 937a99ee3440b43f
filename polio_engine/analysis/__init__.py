"""Comparison, search, uncertainty, calibration and validation."""
