"""Scenario documents and table import and export."""
